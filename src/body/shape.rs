//! A body at this instant: where whatever makes its pose meets whatever draws it.

use std::sync::Arc;

use bevy::{
    math::{Affine3A, bounding::Aabb3d},
    prelude::*,
};
use pliant_core::{Pose, PreparedBody};

use super::{Binding, Overlay, Prepared};
use crate::space::{Hierarchy, Placed, isometry};

/// The surface of a prepared [`SoftBody`](crate::SoftBody) as it is now. It needs no renderer.
#[derive(Component)]
pub struct SoftBodyShape {
    binding: Binding,
    pose: Pose,
    is_at_rest: bool,
    /// From model space to the world.
    placement: Isometry3d,
    /// For a body that follows its bones, whose surface has detail that its pose lacks.
    overlay: Option<Overlay>,
    /// Which sleep of its simulated body the pose is from, so that it is not worked out again.
    nap: Option<u64>,
}

impl SoftBodyShape {
    /// Three indices into [`vertices`](Self::vertices) for each triangle.
    pub fn triangles(&self) -> &[[u32; 3]] {
        self.binding.rig.geometry.surface.triangles()
    }

    /// The box around the body at rest, in model space, where regions are given.
    pub fn rest_bounds(&self) -> Aabb3d {
        let bounds = self.binding.rig.rest_bounds;
        Aabb3d {
            min: bounds.min.into(),
            max: bounds.max.into(),
        }
    }

    /// The centre of mass, in world space.
    pub fn center_of_mass(&self) -> Vec3 {
        let posed = isometry(self.pose.placement());
        self.to_world(
            posed
                .inverse_transform_point(self.pose.center_of_mass())
                .into(),
        )
    }

    /// In kilograms.
    pub fn mass(&self) -> f32 {
        self.body().mass()
    }

    /// How many nodes it has: the points that are simulated, and that carry its surface.
    pub fn node_count(&self) -> usize {
        self.body().node_count()
    }

    /// Whether both were prepared as one, and so share their memory on the CPU and the GPU.
    pub fn shares_preparation_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.binding.rig, &other.binding.rig)
    }
}

impl SoftBodyShape {
    pub(super) fn at_rest(binding: &Binding, placement: Isometry3d) -> Self {
        Self {
            pose: binding.rig.body.rest_pose(),
            binding: binding.clone(),
            is_at_rest: true,
            overlay: (binding.rig.geometry.articulation.as_ref()).map(|model| Overlay {
                bones: model.rest_bones.clone(),
                difference: binding.rig.body.rest_pose(),
                placement,
            }),
            placement,
            nap: None,
        }
    }

    /// Lets `make` write a pose for the body of `binding`, which is drawn from now on.
    pub(crate) fn set_pose(&mut self, binding: &Binding, make: impl FnOnce(&mut Pose)) {
        if self.binding.revision != binding.revision {
            *self = Self::at_rest(binding, self.placement);
        }
        make(&mut self.pose);
        (self.is_at_rest, self.nap) = (false, None);
        self.placement = isometry(self.pose.placement());
    }

    /// Whether [`set_pose`](Self::set_pose) with this pose would change nothing.
    pub(crate) fn shows(&self, pose: &Pose) -> bool {
        !self.is_at_rest && self.pose == *pose
    }

    pub(crate) fn nap(&self) -> Option<u64> {
        self.nap
    }

    pub(crate) fn set_nap(&mut self, nap: Option<u64>) {
        self.nap = nap;
    }

    pub(crate) fn set_overlay(&mut self, overlay: Overlay) {
        self.overlay = Some(overlay);
    }

    pub(crate) fn overlay(&self) -> Option<&Overlay> {
        self.overlay.as_ref()
    }

    /// What its meshes are bent by, before any bones carry them.
    pub(crate) fn bending(&self) -> &Pose {
        (self.overlay()).map_or(&self.pose, |overlay| &overlay.difference)
    }

    /// None, unless it follows them.
    pub(crate) fn bones(&self) -> &[Affine3A] {
        self.overlay().map_or(&[], |overlay| &overlay.bones)
    }

    pub(crate) fn binding(&self) -> &Binding {
        &self.binding
    }

    pub(crate) fn body(&self) -> &PreparedBody {
        &self.binding.rig.body
    }

    pub(crate) fn pose(&self) -> &Pose {
        &self.pose
    }

    pub(crate) fn placement(&self) -> Isometry3d {
        self.placement
    }

    /// Where each node is, in world space.
    pub(crate) fn nodes(&self) -> Vec<Vec3> {
        let mut nodes = self.body().node_positions(&self.pose);
        nodes
            .iter_mut()
            .for_each(|node| *node = self.to_world(*node));
        nodes
    }

    fn to_world(&self, point: Vec3) -> Vec3 {
        self.placement * point
    }
}

/// Add this to a [`SoftBody`](crate::SoftBody), and the plugin keeps the positions of its nodes here.
///
/// Nodes are the points that are simulated, and that carry the surface. There are none until the
/// body has been prepared.
#[derive(Component, Reflect, Clone, Debug, Default)]
#[reflect(Component, Default, Clone, Debug)]
pub struct SoftBodyNodes {
    positions: Vec<Vec3>,
}

impl SoftBodyNodes {
    /// Where each node is now, in world space.
    pub fn positions(&self) -> &[Vec3] {
        &self.positions
    }
}

/// A body that nothing poses, or not yet, has its rest shape wherever its `Transform` is.
pub(super) fn rest_unposed_bodies(
    mut bodies: Query<(Entity, &Prepared, &mut SoftBodyShape, Has<Placed>)>,
    hierarchy: Hierarchy,
) {
    for (entity, Prepared(binding), mut shape, is_placed) in &mut bodies {
        if (is_placed && !shape.is_at_rest) || binding.rig.fitter.is_some() {
            continue;
        }
        let placement = hierarchy.model_placement(entity);
        if !shape.is_at_rest || shape.binding.revision != binding.revision {
            *shape = SoftBodyShape::at_rest(binding, placement);
        } else if shape.placement != placement {
            shape.placement = placement;
        }
    }
}

pub(super) fn write_nodes(
    mut bodies: Query<
        (&SoftBodyShape, &mut SoftBodyNodes),
        Or<(Changed<SoftBodyShape>, Added<SoftBodyNodes>)>,
    >,
) {
    (bodies.par_iter_mut()).for_each(|(shape, mut nodes)| nodes.positions = shape.nodes());
}

pub(super) fn forget_shape(
    removed: On<Remove, Prepared>,
    mut nodes: Query<&mut SoftBodyNodes>,
    mut commands: Commands,
) {
    commands
        .entity(removed.entity)
        .try_remove::<SoftBodyShape>();
    if let Ok(mut nodes) = nodes.get_mut(removed.entity) {
        nodes.positions.clear();
    }
}
