//! Taking several steps at once, for a body that matters little.
//!
//! The long step is solved ahead of time, and the body then glides along it, one step's share at a
//! time. Its state is so always that of the present, and whatever disturbs it just ends the glide.

use glam::Vec3;

use super::SimulatedBody;
use crate::{Bounds, dynamics::contact::Surroundings, lanes::Blocks};

/// The most radians that a body may turn in a long step.
const MAX_TURN: f32 = 0.5;

/// Its counts are in steps of the simulation.
#[derive(Clone, Debug)]
pub(super) struct Stride {
    wanted: u32,
    /// The length of the step that was last solved, and how much of that is still to be glided.
    solved: u32,
    left: u32,
    /// Since it was last disturbed.
    calm: u32,
    /// Where it may get to, from its centre.
    lane: Bounds,
}

impl Default for Stride {
    fn default() -> Self {
        Self {
            wanted: 1,
            solved: 1,
            left: 0,
            calm: 0,
            lane: Bounds::around([]),
        }
    }
}

impl SimulatedBody {
    /// The most steps that a body takes at once.
    pub const MAX_STRIDE: u32 = 8;

    /// Lets it solve this many steps as one, which is cheaper and coarser. It still moves at every step.
    ///
    /// It does so only while it is loose and left alone, every collider near it is still, and every
    /// body near it may do the same.
    pub fn set_stride(&mut self, steps: u32) {
        self.stride.wanted = steps.clamp(1, Self::MAX_STRIDE);
    }

    /// How many steps it last solved as one.
    pub fn stride(&self) -> u32 {
        self.stride.solved
    }

    pub(in crate::dynamics) fn may_stride(&self) -> bool {
        self.stride.wanted > 1 || self.stride.solved > 1
    }

    /// Counts a step of `seconds`, and reaches as far as a long one would take it.
    pub(in crate::dynamics) fn look_a_stride_ahead(&mut self, seconds: f32) {
        self.stride.calm = self.stride.calm.saturating_add(1);
        self.stride.lane = Bounds::around([Vec3::ZERO]).grown(self.reach);
        if self.may_stride() && self.is_loose() {
            let span = seconds * self.stride.wanted.max(self.stride.solved) as f32;
            let (speed, linear) = (self.state.top_speed(&self.body), self.state.velocity.linear);
            let ends = [
                Vec3::ZERO,
                linear * span,
                (linear + self.gravity * span) * span,
            ];
            self.stride.lane = Bounds::around(ends).grown(self.reach);
            self.reach += (speed + self.gravity.length() * span) * span;
        }
    }

    /// Whether the two may meet, if neither is turned aside within a long step. Bodies that fall side by side do not.
    pub(in crate::dynamics) fn shares_lane_with(&self, other: &Self) -> bool {
        let offset = (other.state.frame.center - self.state.frame.center).as_vec3();
        let Bounds { min, max } = other.stride.lane;
        (self.stride.lane).overlaps(Bounds::around([min + offset, max + offset]))
    }

    /// The longest stride that it can take from here.
    pub(in crate::dynamics) fn possible_stride(&self, world: &Surroundings) -> u32 {
        let Stride { wanted, calm, .. } = self.stride;
        let turn = self.state.velocity.angular.length() * world.seconds * wanted as f32;
        let mut near = world.near(self.id, self.state.frame.center, self.reach);
        let is_possible = self.is_loose()
            && calm > wanted
            && turn < MAX_TURN
            && near.all(|collider| collider.from == collider.to && collider.mass.is_none());
        if is_possible { wanted } else { 1 }
    }

    pub(super) fn end_glide(&mut self) {
        self.stride.calm = 0;
        self.change_stride(1);
    }

    /// Readies it to solve `steps` as one, from where it is now.
    pub(in crate::dynamics) fn change_stride(&mut self, steps: u32) {
        let Stride { solved, left, .. } = self.stride;
        if (solved, left) == (steps, 0) {
            return;
        }
        // A velocity is that of the middle of its step, which must now be one of the new length.
        if self.is_loose() && self.touches.is_empty() && self.ties.is_empty() && self.grab.is_none()
        {
            let shift = (solved as f32 - steps as f32) / 2.0 - left as f32;
            self.state.velocity.linear += self.gravity * shift * self.director.seconds;
        }
        // Their forces are no guess for a step of another length.
        self.contacts.clear();
        (self.stride.solved, self.stride.left) = (steps, 0);
    }

    /// Goes back from the end of the long step that it has solved to the end of the first short one.
    pub(in crate::dynamics) fn start_glide(&mut self, seconds: f32) {
        let steps = self.stride.solved;
        if steps == 1 {
            return;
        }
        for touch in &mut self.touches {
            touch.impulse /= steps as f32;
            touch.angular_impulse /= steps as f32;
        }
        if !self.is_asleep() {
            self.stride.left = steps - 1;
            self.drift(-seconds * self.stride.left as f32);
        }
    }

    pub(in crate::dynamics) fn is_gliding(&self) -> bool {
        self.stride.left > 0
    }

    pub(in crate::dynamics) fn glide(&mut self, seconds: f32) {
        self.stride.left -= 1;
        self.drift(seconds);
    }

    fn drift(&mut self, seconds: f32) {
        let state = &mut self.state;
        state.frame = state.frame_after(seconds);
        state.shape.add_scaled(&state.velocity.shape, seconds);
    }
}
