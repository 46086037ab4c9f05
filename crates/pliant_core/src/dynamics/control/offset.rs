use glam::{Quat, Vec3};

use super::super::state::State;
use crate::{
    Pose,
    body::Velocity,
    geometry::rotation::turn_between,
    lanes::{Blocks, Vectors},
    motion::Hermite,
};

/// The difference between one motion and the next when they were joined. It dies away, so that
/// neither position nor velocity jumps.
#[derive(Clone, Debug)]
pub(super) struct Offset {
    shift: Vec3,
    turn: Vec3,
    shape: Vectors,
    velocity: Velocity,
    duration: f32,
    pub elapsed: f32,
}

impl Offset {
    pub fn between(old: &State, new: &State, duration: f32) -> Self {
        let mut velocity = old.velocity.clone();
        velocity.accumulate(&new.velocity, -1.0);
        Self {
            shift: (old.frame.center - new.frame.center).as_vec3(),
            turn: turn_between(new.frame.rotation, old.frame.rotation),
            shape: old.shape.minus(&new.shape),
            velocity,
            duration,
            elapsed: 0.0,
        }
    }

    /// For a motion that has been turned as a whole.
    pub fn turn_axes(&mut self, rotation: Quat) {
        let Velocity {
            linear, angular, ..
        } = &mut self.velocity;
        for vector in [&mut self.shift, &mut self.turn, linear, angular] {
            *vector = rotation * *vector;
        }
    }

    pub fn is_over(&self) -> bool {
        self.elapsed >= self.duration
    }

    pub fn share_done(&self, ago: f32) -> f32 {
        ((self.elapsed - ago) / self.duration).min(1.0)
    }

    /// Adds what was left of it `ago` seconds before the present.
    pub fn add_to(&self, ago: f32, pose: &mut Pose) {
        let share = self.share_done(ago);
        let Hermite([of_value, of_velocity, ..]) = Hermite::value(share, self.duration);
        pose.center += self.shift * of_value + self.velocity.linear * of_velocity;
        pose.turn_by(self.turn * of_value + self.velocity.angular * of_velocity);
        pose.shape.add_scaled(&self.shape, of_value);
        // A vibration that went on at one speed for so long would bulge.
        let left = (1.0 - share).powi(4);
        pose.shape
            .add_scaled(&self.velocity.shape, of_velocity * left);
    }
}
