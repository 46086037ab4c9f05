//! Gives each instance meshes of its own, and notices when they must be bent again.

use bevy::{camera::primitives::Aabb, math::Affine3A, prelude::*};

use super::{cpu::Behind, sight::Sight};
use crate::{
    SoftBodyShape,
    body::{Binding, Rig},
    model::{Borrowed, GeometryPart, transformed_box},
    space::Placed,
};

/// A change below this share of the body's size is rounding, as in a rigid motion.
const NEGLIGIBLE: f32 = 2e-6;

/// What a body's meshes show. It changes only when they must be bent again: rigid motion is the
/// business of `Transform`.
#[derive(Component)]
#[require(Sight)]
pub(super) struct Drawing {
    binding: Binding,
    /// One for each part of the rig.
    copies: Vec<Handle<Mesh>>,
    control_vectors: Vec<Vec3>,
    /// For a body that follows its bones, where they were for those control vectors.
    bones: Vec<Affine3A>,
    unshear: Mat3,
}

/// One mesh of a [`Drawing`].
pub(super) struct DrawnPart<'a> {
    pub entity: Entity,
    pub mesh: AssetId<Mesh>,
    pub geometry: &'a GeometryPart,
    /// From deformed model space to the mesh's own. Where bones do that, it is the identity.
    pub mesh_from_model: Affine3A,
}

impl Drawing {
    pub fn rig(&self) -> &Rig {
        &self.binding.rig
    }

    #[cfg(feature = "render")]
    pub fn control_vectors(&self) -> &[Vec3] {
        &self.control_vectors
    }

    /// Whether the compute pass bends it, and not the CPU.
    #[cfg(feature = "render")]
    pub fn is_on_gpu(&self) -> bool {
        self.rig().packed.is_some()
    }

    #[cfg(not(feature = "render"))]
    pub fn is_on_gpu(&self) -> bool {
        false
    }

    pub fn bones(&self) -> &[Affine3A] {
        &self.bones
    }

    pub fn parts(&self) -> impl Iterator<Item = DrawnPart<'_>> {
        (self.rig().geometry.parts.iter())
            .zip(self.binding.parts.iter().zip(&self.copies))
            .map(|(geometry, (source, copy))| DrawnPart {
                entity: source.entity,
                mesh: copy.id(),
                geometry,
                mesh_from_model: match self.rig().following {
                    Some(_) => Affine3A::IDENTITY,
                    None => geometry.mesh_from_model * Affine3A::from_mat3(self.unshear),
                },
            })
    }

    fn shows(&self, shape: &SoftBodyShape, unshear: Mat3) -> bool {
        let tolerance = NEGLIGIBLE * shape.body().size();
        let wanted = shape.body().skin().control_vectors(shape.bending());
        let is_bent = || (self.control_vectors.iter()).any(|vector| vector.length() > tolerance);
        // Bevy's skinning does all the work for a body that only follows its bones.
        (self.bones == shape.bones() || !is_bent())
            && self.unshear.abs_diff_eq(unshear, NEGLIGIBLE)
            && wanted.len() == self.control_vectors.len()
            && (wanted.zip(&self.control_vectors)).all(|(a, &b)| a.abs_diff_eq(b, tolerance))
    }

    fn begin(binding: Binding, world: &mut World) -> Self {
        let mut meshes = world.resource_mut::<Assets<Mesh>>();
        let copies: Vec<_> = (binding.rig.geometry.parts.iter())
            .map(|part| meshes.add(part.mesh.clone()))
            .collect();
        for ((source, copy), part) in
            (binding.parts.iter().zip(&copies)).zip(&binding.rig.geometry.parts)
        {
            let keeps_skin = part.mesh.contains_attribute(Mesh::ATTRIBUTE_JOINT_INDEX);
            if let Ok(mut entity) = world.get_entity_mut(source.entity) {
                Borrowed::borrow(&mut entity, &source.mesh, copy.clone(), keeps_skin);
            }
        }
        Self {
            binding,
            copies,
            control_vectors: Vec::new(),
            bones: Vec::new(),
            unshear: Mat3::IDENTITY,
        }
    }
}

/// Gives back each mesh, unless a later drawing has borrowed it since.
pub(super) fn forget_drawing(
    discarded: On<Discard, Drawing>,
    drawings: Query<&Drawing>,
    mut commands: Commands,
) {
    let drawing = drawings.get(discarded.entity).into_iter();
    for DrawnPart { entity, mesh, .. } in drawing.flat_map(Drawing::parts) {
        (commands.entity(entity)).queue_silenced(move |mut part: EntityWorldMut| {
            if part.get::<Borrowed>().is_some_and(|b| b.copy == mesh) {
                Borrowed::give_back(&mut part);
            }
        });
    }
}

pub(super) fn borrow_meshes(
    mut commands: Commands,
    bodies: Query<(Entity, &SoftBodyShape, Option<&Drawing>), Changed<SoftBodyShape>>,
    shapeless: Query<Entity, (With<Drawing>, Without<SoftBodyShape>)>,
) {
    for body in &shapeless {
        commands
            .entity(body)
            .try_remove::<(Drawing, Sight, Behind)>();
    }
    for (body, shape, drawing) in &bodies {
        if drawing.is_none_or(|drawing| drawing.binding.revision != shape.binding().revision) {
            let binding = shape.binding().clone();
            (commands.entity(body)).queue_silenced(|mut body: EntityWorldMut| {
                let drawing = body.world_scope(|world| Drawing::begin(binding, world));
                body.insert(drawing);
            });
        }
    }
}

pub(super) fn follow_poses(
    mut bodies: Query<
        (&SoftBodyShape, Option<&Placed>, &mut Drawing),
        Or<(Changed<SoftBodyShape>, Changed<Placed>)>,
    >,
) {
    for (shape, placed, mut drawing) in &mut bodies {
        let unshear = placed.map_or(Mat3::IDENTITY, Placed::unshear);
        if !drawing.shows(shape, unshear) {
            drawing.unshear = unshear;
            drawing.control_vectors.clear();
            (drawing.control_vectors).extend(shape.body().skin().control_vectors(shape.bending()));
            shape.bones().clone_into(&mut drawing.bones);
        }
    }
}

/// Every part gets the bounds of the whole body, which cost its nodes and not its vertices.
pub(super) fn write_bounds(
    bodies: Query<(&SoftBodyShape, Ref<Drawing>), Or<(Changed<Drawing>, Changed<SoftBodyShape>)>>,
    mut parts: Query<(&Borrowed, &mut Aabb)>,
) {
    for (shape, drawing) in &bodies {
        if !drawing.is_changed() && shape.bones().is_empty() {
            continue;
        }
        let bounds = shape.model_bounds();
        for part in drawing.parts() {
            let own_bone = shape.bones().get(part.geometry.first_bone);
            let transform = own_bone.map_or(part.mesh_from_model, Affine3A::inverse);
            if let Ok((borrowed, mut aabb)) = parts.get_mut(part.entity)
                && borrowed.copy == part.mesh
                && transform.is_finite()
            {
                *aabb = transformed_box(bounds, transform).into();
            }
        }
    }
}
