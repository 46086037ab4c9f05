//! Copies to the render world the poses that changed, and nothing else.

use std::{ops::Range, sync::Arc};

use bevy::{ecs::entity::EntityHashMap, math::Affine3A, prelude::*, render::Extract};

use super::PackedSkin;
use crate::render::drawing::Drawing;

/// Every body that the GPU deforms, by its entity in the main world.
#[derive(Resource, Default, Deref, DerefMut)]
pub(super) struct ExtractedBodies(EntityHashMap<ExtractedBody>);

pub(super) struct ExtractedBody {
    pub skin: Arc<PackedSkin>,
    pub control_vectors: Vec<Vec4>,
    /// In the order of the skin's layouts.
    pub parts: Vec<ExtractedPart>,
    /// Its vertex buffers do not hold this pose yet.
    pub is_stale: bool,
}

pub(super) struct ExtractedPart {
    pub mesh: AssetId<Mesh>,
    pub rest_vertices: Range<usize>,
    pub mesh_from_model: Affine3A,
}

pub(super) fn extract_bodies(
    mut bodies: ResMut<ExtractedBodies>,
    changed: Extract<Query<(Entity, &Drawing), Changed<Drawing>>>,
    mut removed: Extract<RemovedComponents<Drawing>>,
) {
    for entity in removed.read() {
        bodies.remove(&entity);
    }
    for (entity, drawing) in &changed {
        let Some(skin) = &drawing.rig().packed else {
            bodies.remove(&entity);
            continue;
        };
        let body = bodies.entry(entity).or_insert_with(|| ExtractedBody {
            skin: skin.clone(),
            control_vectors: Vec::new(),
            parts: Vec::new(),
            is_stale: true,
        });
        body.skin = skin.clone();
        body.is_stale = true;
        body.control_vectors.clear();
        (body.control_vectors).extend(drawing.control_vectors().iter().map(|v| v.extend(0.0)));
        body.parts.clear();
        body.parts.extend(drawing.parts().map(|part| ExtractedPart {
            mesh: part.mesh,
            rest_vertices: part.geometry.vertices.clone(),
            mesh_from_model: part.mesh_from_model,
        }));
    }
}
