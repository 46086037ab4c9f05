//! Bodies at rest stop costing anything.

use glam::Vec3;

use super::SimulatedBody;

/// A body 1 m long is still if no part of it moves faster than this, in m/s.
const STILL: f32 = 0.01;
/// The seconds for which a whole island must be still before it sleeps.
const DROWSY: f32 = 0.5;

#[derive(Clone, Debug, Default)]
pub(crate) struct Sleep {
    is_forbidden: bool,
    is_asleep: bool,
    still_for: f32,
    /// A hash of all that is near enough to touch it.
    surroundings: u64,
}

impl SimulatedBody {
    /// Whether it has come to rest, and is not stepped until something disturbs it.
    pub fn is_asleep(&self) -> bool {
        self.sleep.is_asleep
    }

    /// It wakes by itself if it is moved, hit or pushed, or if anything near it moves, comes or goes.
    pub fn wake(&mut self) {
        (self.sleep.is_asleep, self.sleep.still_for) = (false, 0.0);
        self.end_glide();
    }

    /// Bodies may sleep unless told otherwise.
    pub fn set_can_sleep(&mut self, can_sleep: bool) {
        let was_forbidden = std::mem::replace(&mut self.sleep.is_forbidden, !can_sleep);
        if !can_sleep && !was_forbidden {
            self.wake();
        }
    }

    pub(in crate::dynamics) fn wake_if_changed(&mut self, surroundings: u64) {
        if std::mem::replace(&mut self.sleep.surroundings, surroundings) != surroundings {
            self.wake();
        }
    }

    /// Counts one more step awake, and returns whether the body is ready to sleep.
    pub(in crate::dynamics) fn grow_drowsy(&mut self, seconds: f32) -> bool {
        let is_supported = !self.touches.is_empty() || !self.ties.is_empty() || self.grab.is_some();
        let share = match (self.is_loose(), is_supported) {
            // It must stop right on its target.
            (false, _) => 0.2,
            (true, true) => 1.0,
            // A slow drift through empty space must go on, and so must a fall.
            (true, false) => 0.003 * f32::from(self.gravity == Vec3::ZERO),
        };
        let is_still = self.state.top_speed(&self.body) < share * STILL * self.body.size().sqrt()
            && !self.sleep.is_forbidden;
        self.sleep.is_asleep = false;
        self.sleep.still_for = if is_still {
            self.sleep.still_for + seconds
        } else {
            0.0
        };
        self.sleep.still_for >= DROWSY
    }

    pub(in crate::dynamics) fn fall_asleep(&mut self) {
        self.sleep.is_asleep = true;
        self.state.velocity.stop();
    }
}
