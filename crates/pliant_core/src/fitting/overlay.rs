//! Laying a body's motion over a surface that something else, such as a skeleton, has posed.

use glam::Quat;

use crate::{
    Pose, PreparedBody, SkinnedVertex, elasticity::nearest_rotation,
    geometry::rotation::turn_between, lanes::Blocks,
};

impl PreparedBody {
    /// A pose that displaces each vertex by its way from `target` to `drawn`, along `axes`.
    /// Only its [control vectors](crate::Skin::control_vectors) mean anything.
    /// They are exactly zero if the two poses are equal.
    pub fn difference(&self, drawn: &Pose, target: &Pose, axes: Quat) -> Pose {
        let mut difference = self.rest_pose();
        if [drawn, target].map(|pose| pose.node_count) == [self.node_count(); 2] {
            let mut subtrahend = difference.shape.clone();
            (self.inertia).express(drawn, target.center, axes, &mut difference.shape);
            (self.inertia).express(target, target.center, axes, &mut subtrahend);
            let [drawn, target] = [&difference.shape, &subtrahend]
                .map(|shape| self.skin().controls(shape, &mut Vec::new()).to_vec());
            difference.shape = drawn.minus(&target);
        }
        difference
    }
}

impl SkinnedVertex {
    /// How the material here is turned: the rotation that is closest to the gradient.
    pub fn rotation(&self) -> Quat {
        Quat::from_mat3(&nearest_rotation(self.gradient)).normalize()
    }
}

impl Pose {
    /// Adds `share` of the change from the pose `from` to the pose `to`, if all are of one body.
    pub fn add_difference(&mut self, from: &Self, to: &Self, share: f32) {
        if [from.node_count, to.node_count] == [self.node_count; 2] {
            let turn = turn_between(from.rotation, to.rotation) * share;
            self.center += (to.center - from.center) * share;
            self.turn_by(turn);
            self.shape.add_scaled(&to.shape.minus(&from.shape), share);
        }
    }
}
