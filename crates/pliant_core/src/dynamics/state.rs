//! Where a body is, and how it moves.

use glam::{DVec3, Quat, Vec3};

use crate::{
    Placement, Pose, PreparedBody,
    body::Velocity,
    geometry::rotation::{cross_matrix, turn_between},
    lanes::{Block, Blocks, Vectors},
};

/// A body's own axes. The centre has double precision, so that far from the origin a slow body still moves.
#[derive(Clone, Copy, Debug)]
pub(super) struct Frame {
    pub center: DVec3,
    pub rotation: Quat,
}

impl Frame {
    pub fn of(pose: &Pose) -> Self {
        Self {
            center: pose.center.as_dvec3(),
            rotation: pose.rotation,
        }
    }

    /// From these axes to those of `other`.
    pub fn seen_from(self, other: Self) -> Placement {
        let to_other = other.rotation.inverse();
        Placement {
            translation: to_other * (self.center - other.center).as_vec3(),
            rotation: to_other * self.rotation,
        }
    }

    pub fn placed(self, placement: Placement) -> Self {
        Self {
            center: placement.translation.as_dvec3()
                + placement.rotation.as_dquat().normalize() * self.center,
            rotation: (placement.rotation * self.rotation).normalize(),
        }
    }

    /// Shifts it, and turns it about its centre by a rotation vector, both in the world's axes.
    pub fn nudged(self, shift: Vec3, turn: Vec3) -> Self {
        Self {
            center: self.center + shift.as_dvec3(),
            rotation: if turn == Vec3::ZERO {
                self.rotation
            } else {
                (Quat::from_scaled_axis(turn) * self.rotation).normalize()
            },
        }
    }
}

/// The velocity is the mean over the last step, so going back along it gives that whole step.
#[derive(Clone, Debug)]
pub(super) struct State {
    pub frame: Frame,
    pub shape: Vectors,
    pub velocity: Velocity,
}

impl State {
    pub fn still(pose: &Pose) -> Self {
        Self {
            frame: Frame::of(pose),
            shape: pose.shape.clone(),
            velocity: Velocity::zero(pose.node_count),
        }
    }

    /// Moves it rigidly, with its velocities.
    pub fn move_by(&mut self, placement: Placement) {
        self.frame = self.frame.placed(placement);
        self.velocity.linear = placement.rotation * self.velocity.linear;
        self.velocity.angular = placement.rotation * self.velocity.angular;
    }

    /// Like `clone_from`, but sure to allocate nothing.
    pub fn assign(&mut self, other: &Self) {
        self.frame = other.frame;
        self.shape.copy_from_slice(&other.shape);
        self.velocity.stop();
        self.velocity.accumulate(&other.velocity, 1.0);
    }

    /// Leaves the velocity as it is.
    pub fn jump_to(&mut self, pose: &Pose) {
        self.frame = Frame::of(pose);
        self.shape.copy_from_slice(&pose.shape);
    }

    pub fn step_to(&mut self, pose: &Pose, seconds: f32) {
        self.reach(Frame::of(pose), &pose.shape, seconds);
    }

    /// Goes straight to `frame` and `shape`, in `seconds`.
    pub fn reach(&mut self, frame: Frame, shape: &[Block], seconds: f32) {
        let velocity = &mut self.velocity;
        velocity.linear = (frame.center - self.frame.center).as_vec3() / seconds;
        velocity.angular = if frame.rotation == self.frame.rotation {
            Vec3::ZERO
        } else {
            turn_between(self.frame.rotation, frame.rotation) / seconds
        };
        velocity.shape.set_sum([(shape, 1.0), (&self.shape, -1.0)]);
        velocity.shape.scale(seconds.recip());
        self.frame = frame;
        self.shape.copy_from_slice(shape);
    }

    /// Where the frame is after moving on for `seconds`, which may be negative.
    pub fn frame_after(&self, seconds: f32) -> Frame {
        self.frame.nudged(
            self.velocity.linear * seconds,
            self.velocity.angular * seconds,
        )
    }

    pub fn shape_after(&self, seconds: f32, shape: &mut [Block]) {
        shape.set_sum([(&self.shape, 1.0), (&self.velocity.shape, seconds)]);
    }

    /// Overwrites `pose`, which may have been another body's.
    pub fn pose_after(&self, body: &PreparedBody, seconds: f32, pose: &mut Pose) {
        (pose.node_count, pose.rest_center) = (body.node_count(), body.center_of_mass());
        pose.shape.resize(self.shape.len(), Block::default());
        self.write_after(seconds, pose);
    }

    /// Overwrites `pose`, which is this body's.
    pub fn write_after(&self, seconds: f32, pose: &mut Pose) {
        let frame = self.frame_after(seconds);
        (pose.center, pose.rotation) = (frame.center.as_vec3(), frame.rotation);
        self.shape_after(seconds, &mut pose.shape);
    }

    /// Overwrites `travel` with how far each node went in the last `seconds`, about the centre and in the body's axes.
    pub fn last_travel(
        &self,
        body: &PreparedBody,
        seconds: f32,
        travel: &mut [Block],
        scratch: &mut [Block],
    ) {
        self.shape_after(-seconds, scratch);
        let back = Placement {
            translation: Vec3::ZERO,
            rotation: Quat::from_scaled_axis(self.own_spin() * -seconds),
        };
        body.inertia.displace(scratch, back, travel);
        travel.scale(-1.0);
        travel.add_scaled(&self.shape, 1.0);
    }

    /// The velocity of each node, in the body's axes.
    pub fn node_velocities(&self, body: &PreparedBody) -> Vectors {
        let mut velocities = self.velocity.shape.clone();
        velocities.add_transformed(
            &body.inertia.nodes(&self.shape),
            cross_matrix(self.own_spin()),
        );
        velocities.add_weighted(
            &body.inertia.ones,
            self.frame.rotation.inverse() * self.velocity.linear,
        );
        velocities
    }

    /// The angular velocity in the body's axes.
    pub fn own_spin(&self) -> Vec3 {
        self.frame.rotation.inverse() * self.velocity.angular
    }

    /// Keeps only `share` of its difference from `other`.
    pub fn draw_near(&mut self, other: &Self, share: f32) {
        let shift = (self.frame.center - other.frame.center).as_vec3();
        let turn = turn_between(other.frame.rotation, self.frame.rotation);
        self.frame = other.frame.nudged(shift * share, turn * share);
        self.shape.scale(share);
        self.shape.add_scaled(&other.shape, 1.0 - share);
        self.velocity.scale(share);
        self.velocity.accumulate(&other.velocity, 1.0 - share);
    }

    /// About the farthest that the surface is from the centre.
    pub fn radius(&self, body: &PreparedBody) -> f32 {
        body.hull().radius + 1.3 * self.shape.longest()
    }

    /// About the greatest speed of any part.
    pub fn top_speed(&self, body: &PreparedBody) -> f32 {
        let Velocity {
            linear,
            angular,
            shape,
        } = &self.velocity;
        linear.length() + angular.length() * body.size() + shape.longest()
    }
}
