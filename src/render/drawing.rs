//! Gives each instance meshes of its own, and notices when they must be bent again.

use bevy::{camera::primitives::Aabb, math::Affine3A, prelude::*};
use pliant_core::Bounds;

use super::{cpu::Behind, sight::Sight};
use crate::{
    SoftBodyShape,
    body::{Binding, Rig},
    model::{Borrowed, GeometryPart, transformed_box},
    space::Placed,
};

/// A change below this share of the body's size is rounding, as in a rigid motion.
const NEGLIGIBLE: f32 = 2e-6;

/// The bytes of meshes that one frame copies, and the renderer then uploads, before other bodies wait.
const COPIED_IN_A_FRAME: usize = 4 << 20;

/// On a body that waits its turn for meshes of its own. Until then it does not bend.
#[derive(Component)]
pub(crate) struct AwaitsMeshes;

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
    /// In model space, until they have been written to its meshes.
    bounds: Option<Bounds>,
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
                mesh_from_model: match self.rig().fitter {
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
            bounds: None,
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
    bodies: Query<
        (Entity, &SoftBodyShape, Option<&Drawing>, Has<AwaitsMeshes>),
        Or<(Changed<SoftBodyShape>, With<AwaitsMeshes>)>,
    >,
    shapeless: Query<
        Entity,
        (
            Or<(With<Drawing>, With<AwaitsMeshes>)>,
            Without<SoftBodyShape>,
        ),
    >,
) {
    for body in &shapeless {
        (commands.entity(body)).try_remove::<(Drawing, Sight, Behind, AwaitsMeshes)>();
    }
    let mut copied = 0;
    for (body, shape, drawing, is_waiting) in &bodies {
        let is_drawn = drawing.is_some_and(|d| d.binding.revision == shape.binding().revision);
        if !is_drawn && copied >= COPIED_IN_A_FRAME {
            if !is_waiting {
                commands.entity(body).try_insert(AwaitsMeshes);
            }
            continue;
        }
        if is_waiting {
            commands.entity(body).try_remove::<AwaitsMeshes>();
        }
        if !is_drawn {
            let binding = shape.binding().clone();
            copied += bytes_of_meshes(&binding.rig);
            (commands.entity(body)).queue_silenced(|mut body: EntityWorldMut| {
                let drawing = body.world_scope(|world| Drawing::begin(binding, world));
                body.insert(drawing);
            });
        }
    }
}

fn bytes_of_meshes(rig: &Rig) -> usize {
    let bytes = |GeometryPart { mesh, .. }: &GeometryPart| {
        mesh.get_vertex_buffer_size() + mesh.get_index_buffer_bytes().map_or(0, <[u8]>::len)
    };
    rig.geometry.parts.iter().map(bytes).sum()
}

pub(super) fn follow_poses(
    mut bodies: Query<
        (&SoftBodyShape, Option<&Placed>, &mut Drawing),
        (
            Or<(Changed<SoftBodyShape>, Changed<Placed>, Changed<Drawing>)>,
            Without<AwaitsMeshes>,
        ),
    >,
) {
    (bodies.par_iter_mut()).for_each(|(shape, placed, mut drawing)| {
        let unshear = placed.map_or(Mat3::IDENTITY, Placed::unshear);
        let is_bent_anew = !drawing.shows(shape, unshear);
        if is_bent_anew {
            drawing.unshear = unshear;
            drawing.control_vectors.clear();
            (drawing.control_vectors).extend(shape.body().skin().control_vectors(shape.bending()));
            shape.bones().clone_into(&mut drawing.bones);
        }
        if is_bent_anew || !shape.bones().is_empty() {
            drawing.bypass_change_detection().bounds = Some(shape.model_bounds());
        }
    });
}

/// Every part gets the bounds of the whole body, which cost its nodes and not its vertices.
pub(super) fn write_bounds(
    mut bodies: Query<
        (&SoftBodyShape, &mut Drawing),
        Or<(Changed<Drawing>, Changed<SoftBodyShape>)>,
    >,
    mut parts: Query<(&Borrowed, &mut Aabb)>,
) {
    for (shape, mut drawing) in &mut bodies {
        let Some(bounds) = drawing.bypass_change_detection().bounds.take() else {
            continue;
        };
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
