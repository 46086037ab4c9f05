//! Tells a teleport of a character from a quick move.

use bevy::prelude::*;

/// Where the game has been putting an entity.
#[derive(Default)]
pub(super) struct Course {
    last: Option<Isometry3d>,
    /// Its latest velocity that was no jump, and its very latest.
    velocities: [Vec3A; 2],
}

/// The most by which one frame may stray from the course.
#[derive(Clone, Copy)]
pub(super) struct Tolerance {
    pub metres: f32,
    pub radians: f32,
}

impl Course {
    /// The move since the last frame, which counts as a jump however small it is.
    pub fn restart(&mut self, placement: Isometry3d) -> Option<Isometry3d> {
        let last = self.last.replace(placement)?;
        (last != placement).then(|| placement * last.inverse())
    }

    /// The move from where the entity was heading to `placement`, if that is a jump.
    pub fn follow(
        &mut self,
        placement: Isometry3d,
        seconds: f32,
        tolerance: Tolerance,
    ) -> Option<Isometry3d> {
        let last = self.last.replace(placement)?;
        let travel = placement.translation - last.translation;
        // A second leap like the last one shows that it is only fast.
        let is_on_course =
            |velocity: &Vec3A| travel.distance(velocity * seconds) <= tolerance.metres;
        let is_jump = !self.velocities.iter().any(is_on_course)
            || last.rotation.angle_between(placement.rotation) > tolerance.radians;
        let expected = Isometry3d::new(
            last.translation + self.velocities[0] * seconds,
            last.rotation,
        );
        let jump = is_jump.then(|| placement * expected.inverse());
        if seconds > 0.0 {
            let steady = jump.map(|jump| jump.rotation * self.velocities[0]);
            self.velocities = [steady.unwrap_or(travel / seconds), travel / seconds];
        }
        jump
    }
}
