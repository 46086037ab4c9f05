//! The surface of a body that follows its bones: Bevy's skinning, plus what the simulation adds.

use bevy::{math::Affine3A, prelude::*};
use pliant_core::{Bounds, Pose, SkinnedVertex};

use super::Rig;

/// All in the model space of the body's entity.
#[derive(Clone, PartialEq)]
pub(crate) struct Overlay {
    pub bones: Vec<Affine3A>,
    /// The way from the pose that fits the bones to the one that is drawn.
    pub difference: Pose,
    /// From that model space to the world.
    pub placement: Isometry3d,
}

impl Overlay {
    /// Carries each of `positions`, which the difference has displaced from rest, along with its bones.
    pub(super) fn articulate(&self, rig: &Rig, positions: &mut [Vec3]) {
        let bound = rig.geometry.articulation.iter().flat_map(|a| &a.vertices);
        let rest = rig.geometry.surface.positions();
        for ((position, bound), &rest) in positions.iter_mut().zip(bound).zip(rest) {
            *position += bound.posed(&self.bones) - rest;
        }
    }

    /// One vertex, with its gradient from the model at rest.
    pub(super) fn vertex(&self, rig: &Rig, vertex: usize) -> SkinnedVertex {
        let mut skinned = SkinnedVertex::default();
        if let Some(model) = &rig.geometry.articulation {
            let bound = model.vertices[vertex];
            let [rest, now] = [&model.rest_bones, &self.bones].map(|bones| bound.transform(bones));
            skinned.position = now.transform_point3(bound.position);
            skinned.gradient = (now.matrix3 * rest.matrix3.inverse()).into();
        }
        let controls: Vec<_> = rig.body.skin().control_vectors(&self.difference).collect();
        for influence in rig.body.skin().influences(vertex) {
            let (control, slope) = (controls[influence.control as usize], influence.gradient);
            skinned.position += control * influence.weight;
            skinned.gradient +=
                Mat3::from_cols(control * slope.x, control * slope.y, control * slope.z);
        }
        skinned
    }

    pub(super) fn bounds(&self, rig: &Rig) -> Bounds {
        let model = rig.geometry.articulation.as_ref();
        let skinned = model.map_or(rig.rest_bounds, |model| model.bounds(&self.bones));
        rig.reach.bounds(&rig.body, skinned, &self.difference)
    }
}
