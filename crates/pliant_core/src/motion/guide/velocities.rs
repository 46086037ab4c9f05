//! Giving handles their own velocities at a key, and keeping pinned regions still there.

use faer::{Col, Mat};
use glam::Vec3;

use crate::{
    PreparedBody, Trajectory,
    body::Anchor,
    geometry::rotation::cross_matrix,
    lanes::{Blocks, WeightMatrix, zeroed},
    motion::curves::Side,
    solver::inverse_root,
};

/// A region, and the velocity that it must have in the world.
pub(super) struct Driven<'a> {
    pub anchor: &'a Anchor,
    pub velocity: Vec3,
}

/// Changes the velocity on one side of the knot at `time` as smoothly over the body as `driven` allows.
pub(super) fn drive(
    body: &PreparedBody,
    trajectory: &mut Trajectory,
    time: f64,
    side: Side,
    driven: &[Driven],
    keeps_center_velocity: bool,
) {
    let inertia = &body.inertia;
    let spinning = trajectory.spinning(side.just_beside(time));
    let to_body = spinning.rotation.inverse();
    let (center, shape) = (
        trajectory.center.knot_at(time),
        trajectory.shape.knot_at(time),
    );
    let mut velocities = shape.velocity_mut(side).clone();
    velocities.add_transformed(
        &inertia.nodes(&shape.value),
        cross_matrix(to_body * spinning.spin),
    );
    velocities.add_weighted(&inertia.ones, to_body * *center.velocity_mut(side));

    let mut hessian =
        &body.isotropic_stiffness + &body.deformer.mass * f64::from(body.size()).powi(-2);
    let mut pull = zeroed(body.node_count());
    for Driven { anchor, velocity } in driven {
        let mut excess = velocities.clone();
        excess.add_weighted(&inertia.ones, to_body * -*velocity);
        pull.add_scaled(&anchor.to_force.times(&excess), -1.0);
        hessian += &anchor.stiffness;
    }
    if keeps_center_velocity {
        let shares = Col::from_fn(body.node_count(), |node| body.deformer.mass.col(node).sum());
        hessian += &shares
            * shares.transpose()
            * (100.0 * driven.iter().map(|driven| driven.anchor.total).sum::<f64>());
    }
    let Some(root) = inverse_root(hessian.as_ref()) else {
        return;
    };
    let inverse: Mat<f64> = &root * root.transpose();
    let mut change = WeightMatrix::from_dense(inverse.as_ref()).times(&pull);
    let mean = inertia.remove_mean(&mut change);
    shape.velocity_mut(side).add_scaled(&change, 1.0);
    if !keeps_center_velocity {
        *center.velocity_mut(side) += spinning.rotation * mean;
    }
}
