//! The shape of least elastic energy that meets some anchors: Adams et al., section 5.

use std::sync::Arc;

use glam::{Mat3, Quat, Vec3};

use crate::{
    Cancelled, Placement, Pose, PreparedBody, Progress,
    body::{Anchor, Departure},
    geometry::rotation::best_rotation,
    lanes::{Block, Blocks, Vectors, WeightMatrix},
    solver::{Stopping, inverse_root, minimize},
};

/// For a pose that is only a step on the way to another.
pub(super) const ROUGH: Stopping = Stopping {
    max_iterations: 40,
    relative_fall: 1e-2,
    negligible_cost: 1e-11,
};
/// A twisted bar buckles along a valley that is all but level, so this goes on almost to rounding.
pub(super) const EXACT: Stopping = Stopping {
    max_iterations: 600,
    relative_fall: 5e-7,
    negligible_cost: 1e-12,
};

/// How far a compressed sheet is bowed to start it buckling, as a share of its size.
const BUCKLE: f32 = 0.05;

/// A cage that is pulled hard passes through creases of its energy, where a fresh start gets on.
const CAGE_RESTARTS: u32 = 4;

/// An anchor, and a pose that has its region where it should be.
#[derive(Clone, Debug)]
pub(crate) struct Goal {
    pub anchor: Arc<Anchor>,
    pub target: Pose,
}

impl PartialEq for Goal {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.anchor, &other.anchor) && self.target == other.target
    }
}

impl Goal {
    /// How far `pose` leaves the region from its target, in metres.
    pub fn miss(&self, body: &PreparedBody, pose: &Pose) -> f32 {
        self.anchor
            .miss(&pose.shape, &self.shape_in_frame_of(body, pose))
    }

    /// The target's shape.
    pub fn shape_in_frame_of(&self, body: &PreparedBody, pose: &Pose) -> Vectors {
        let mut shape = pose.shape.clone();
        body.inertia
            .express(&self.target, pose.center, pose.rotation, &mut shape);
        shape
    }
}

/// A change of variables, for one set of anchors, in which the Hessian is near the identity.
#[derive(Debug)]
pub(super) struct Relaxation {
    to_shape: WeightMatrix,
    to_variables: WeightMatrix,
}

impl Relaxation {
    pub fn new<'a>(body: &PreparedBody, anchors: impl Iterator<Item = &'a Anchor>) -> Self {
        // A trace of mass keeps it positive definite where the anchors leave the body free.
        let floating =
            &body.isotropic_stiffness + &body.deformer.mass * f64::from(body.size()).powi(-2);
        let hessian = anchors.fold(floating, |sum, anchor| sum + anchor.isotropic_stiffness());
        let root = inverse_root(hessian.as_ref()).unwrap_or_else(|| body.inertia.mass_root.clone());
        Self {
            to_shape: WeightMatrix::from_dense(root.as_ref()),
            to_variables: WeightMatrix::from_dense(root.transpose()),
        }
    }

    /// Moves `pose` to the nearest minimum.
    pub fn relax(
        &self,
        body: &PreparedBody,
        goals: &[Goal],
        pose: &mut Pose,
        stopping: Stopping,
        progress: &Progress,
    ) -> Result<(), Cancelled> {
        let is_caged = body.deformer.elasticity.face_normals().is_some();
        let mut restarts = if is_caged { CAGE_RESTARTS } else { 0 };
        while self.descend(body, goals, pose, stopping, progress)? && restarts > 0 {
            restarts -= 1;
        }
        // A flat sheet that is pressed along itself is at a saddle, and must be tipped off it.
        if let Some(shell) = body.shell() {
            let mut load = pose.shape.clone();
            shell.buckling_load(&pose.shape, &body.rest_strain, &mut load);
            let buckle = self.to_shape.times(&self.to_variables.times(&load));
            if buckle.longest() > 0.0 {
                pose.shape
                    .add_scaled(&buckle, BUCKLE * body.size() / buckle.longest());
                self.descend(body, goals, pose, stopping, progress)?;
            }
        }
        Ok(())
    }

    /// Returns whether the search got stuck.
    fn descend(
        &self,
        body: &PreparedBody,
        goals: &[Goal],
        pose: &mut Pose,
        stopping: Stopping,
        progress: &Progress,
    ) -> Result<bool, Cancelled> {
        let mut energy = Energy::new(body, goals, pose);
        let (mut shape, mut force) = (pose.shape.clone(), pose.shape.clone());
        let minimum = minimize(shape.len(), stopping, progress, |variables, gradient| {
            self.to_shape.apply(variables, &mut shape);
            shape.add_scaled(&pose.shape, 1.0);
            let cost = energy.evaluate(&shape, &mut force);
            self.to_variables.apply(&force, gradient);
            cost
        })?;
        #[cfg(feature = "baseline")]
        crate::baseline::repeat_plainly(&minimum, stopping, |change, gradient| {
            shape.set_sum([(&pose.shape, 1.0), (change, 1.0)]);
            energy.evaluate(&shape, gradient)
        });
        pose.shape
            .add_scaled(&self.to_shape.times(&minimum.point), 1.0);
        body.inertia.factor(pose);
        Ok(minimum.is_stuck)
    }
}

/// Adams et al., Eq. 14, in the frame of one pose.
struct Energy<'a> {
    body: &'a PreparedBody,
    goals: &'a [Goal],
    /// Each goal's shape and its normals.
    targets: Vec<(Vectors, Vectors)>,
    difference: Vectors,
    pull: Vectors,
    scratch: Vec<Block>,
}

impl<'a> Energy<'a> {
    fn new(body: &'a PreparedBody, goals: &'a [Goal], frame: &Pose) -> Self {
        let targets = goals
            .iter()
            .map(|goal| {
                let shape = goal.shape_in_frame_of(body, frame);
                let normals = goal.anchor.normals_of(&shape);
                (shape, normals)
            })
            .collect();
        Self {
            body,
            goals,
            targets,
            difference: frame.shape.clone(),
            pull: frame.shape.clone(),
            scratch: Vec::new(),
        }
    }

    fn evaluate(&mut self, shape: &[Block], gradient: &mut [Block]) -> f64 {
        let mut energy = self.body.deformer.elasticity.energy(
            shape,
            &self.body.rest_strain,
            gradient,
            &mut self.scratch,
        );
        for (goal, (target, target_normals)) in self.goals.iter().zip(&self.targets) {
            self.difference.set_sum([(shape, 1.0), (target, -1.0)]);
            let departure = Departure {
                shape,
                difference: &self.difference,
                target_normals,
            };
            energy += goal
                .anchor
                .energy(departure, &mut self.pull, &mut self.scratch);
            gradient.add_scaled(&self.pull, 1.0);
        }
        energy
    }
}

/// Moves `pose` rigidly to where it best meets `goals`, which the minimiser would be slow to do.
pub(super) fn fit_rigidly(body: &PreparedBody, goals: &[Goal], pose: &mut Pose) {
    let inertia = &body.inertia;
    let total: f64 = goals.iter().map(|goal| goal.anchor.total).sum();
    let share = |goal: &Goal| (goal.anchor.total / total) as f32;
    let mean_of = |goal: &Goal, pose: &Pose| {
        pose.center + pose.rotation * inertia.nodes(&pose.shape).weighted_sum(&goal.anchor.mean)
    };
    let from: Vec3 = goals
        .iter()
        .map(|goal| mean_of(goal, pose) * share(goal))
        .sum();
    let to: Vec3 = goals
        .iter()
        .map(|goal| mean_of(goal, &goal.target) * share(goal))
        .sum();
    let nodes_about = |pose: &Pose, origin: Vec3| {
        let mut shape = pose.shape.clone();
        inertia.express(pose, origin, Quat::IDENTITY, &mut shape);
        inertia.nodes(&shape)
    };
    let nodes = nodes_about(pose, from);
    let covariance = |goal: &Goal| {
        nodes_about(&goal.target, to).outer_sum(&goal.anchor.to_force.times(&nodes)) / total as f32
    };
    // Swivelling handles may leave an axis free; then rounding noise must not turn the body.
    let reluctance = Mat3::IDENTITY * (1e-3 * body.size()).powi(2);
    let rotation = best_rotation(
        goals.iter().map(covariance).sum::<Mat3>() + reluctance,
        Quat::IDENTITY,
    );
    pose.move_by(Placement::taking(from, to, rotation));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        Region,
        solver::testing::{assert_gradient_matches, noise},
        testing::bar,
    };

    #[test]
    fn the_gradient_matches_finite_differences() {
        let body = bar();
        let region = Region::Sphere {
            center: Vec3::X * 0.45,
            radius: 0.15,
        };
        let target = body.rest_pose().placed(Placement {
            translation: Vec3::Y * 0.02,
            rotation: Quat::from_rotation_z(0.1),
        });
        for goals in [
            &[][..],
            &[false, true].map(|swivel| Goal {
                anchor: Arc::new(Anchor::new(&body, &region, swivel).unwrap()),
                target: target.clone(),
            }),
        ] {
            let mut energy = Energy::new(&body, goals, &body.rest_pose());
            for amplitude in [0.005, 0.05, 0.15] {
                let (shape, direction) = (
                    noise(body.node_count(), amplitude, 1),
                    noise(body.node_count(), 3e-4, 2),
                );
                assert_gradient_matches(&shape, &direction, |shape, gradient| {
                    energy.evaluate(shape, gradient)
                });
            }
        }
    }
}
