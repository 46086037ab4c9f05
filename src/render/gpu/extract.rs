//! Copies to the render world the poses that changed, and nothing else.

use std::{ops::Range, sync::Arc};

use bevy::{ecs::entity::EntityHashMap, math::Affine3A, prelude::*, render::Extract};

use super::PackedSkin;
use crate::render::{drawing::Drawing, sight::Sight};

/// Every body that the GPU deforms, by its entity in the main world.
#[derive(Resource, Default, Deref, DerefMut)]
pub(super) struct ExtractedBodies(EntityHashMap<ExtractedBody>);

pub(super) struct ExtractedBody {
    pub skin: Arc<PackedSkin>,
    /// Followed by the columns of its bones, if it has any.
    pub control_vectors: Vec<Vec4>,
    /// In the order of the skin's layouts.
    pub parts: Vec<ExtractedPart>,
    /// Its vertex buffers do not hold this pose yet.
    pub is_stale: bool,
    pub is_in_sight: bool,
}

pub(super) struct ExtractedPart {
    pub mesh: AssetId<Mesh>,
    pub rest_vertices: Range<usize>,
    pub mesh_from_model: Affine3A,
    /// Its place in the body's control vectors.
    pub first_bone: Option<usize>,
}

pub(super) fn extract_bodies(
    mut bodies: ResMut<ExtractedBodies>,
    changed: Extract<Query<(Entity, Ref<Drawing>, &Sight), Or<(Changed<Drawing>, Changed<Sight>)>>>,
    mut removed: Extract<RemovedComponents<Drawing>>,
) {
    for entity in removed.read() {
        bodies.remove(&entity);
    }
    for (entity, drawing, sight) in &changed {
        let Some(skin) = &drawing.rig().packed else {
            bodies.remove(&entity);
            continue;
        };
        let body = bodies.entry(entity).or_insert_with(|| ExtractedBody {
            skin: skin.clone(),
            control_vectors: Vec::new(),
            parts: Vec::new(),
            is_stale: true,
            is_in_sight: true,
        });
        body.is_in_sight = sight.is_seen;
        body.is_stale |= drawing.is_changed();
        body.skin = skin.clone();
        if !body.is_in_sight {
            continue;
        }

        let (controls, bones) = (drawing.control_vectors(), drawing.bones());
        let columns = bones
            .iter()
            .flat_map(|bone| bone.matrix3.to_cols_array_2d());
        let vectors = controls.iter().copied().chain(columns.map(Vec3::from));
        body.control_vectors.clear();
        (body.control_vectors).extend(vectors.map(|vector| vector.extend(0.0)));
        body.parts.clear();
        body.parts.extend(drawing.parts().map(|part| ExtractedPart {
            mesh: part.mesh,
            rest_vertices: part.geometry.vertices.clone(),
            mesh_from_model: part.mesh_from_model,
            first_bone: (!bones.is_empty()).then(|| controls.len() + 3 * part.geometry.first_bone),
        }));
    }
}
