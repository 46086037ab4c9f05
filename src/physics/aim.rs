//! Carries a plan along with the entities that its keys are tied to.

use bevy::{math::curve::EaseFunction, prelude::*};

use crate::{
    animation::{Motion, StepClock},
    space::Tracked,
};

/// The shift of a plan: at each key, just as far as its anchor has carried it, and eased in between.
#[derive(Default)]
pub(super) struct Aim {
    /// For each key, or empty if none is tied. A key whose anchor is gone stays where it was left.
    drifts: Vec<Vec3>,
    /// At the start and the end of the last step.
    pub shifts: [Vec3; 2],
}

impl Aim {
    pub fn new(motion: &Motion, clock: &StepClock, anchors: &Query<&Tracked>) -> Self {
        let mut aim = Self::default();
        let marks = &motion.directions.marks;
        if marks.iter().any(|mark| mark.tie.is_some()) {
            aim.drifts = vec![Vec3::ZERO; marks.len()];
            aim.advance(motion, clock, anchors);
        }
        aim
    }

    pub fn is_active(&self) -> bool {
        !self.drifts.is_empty()
    }

    /// Moves on to the present step.
    pub fn advance(&mut self, motion: &Motion, clock: &StepClock, anchors: &Query<&Tracked>) {
        for (end, time) in [clock.from, clock.to].into_iter().enumerate() {
            for (drift, mark) in self.drifts.iter_mut().zip(&motion.directions.marks) {
                if let Some(tie) = mark.tie
                    && let Ok(anchor) = anchors.get(tie.anchor)
                {
                    *drift = tie.drift([anchor.from, anchor.to][end]);
                }
            }
            self.shifts[end] = self.drift_at(motion, time);
        }
    }

    fn drift_at(&self, motion: &Motion, time: f64) -> Vec3 {
        let (marks, time) = (&motion.directions.marks, motion.time_in_round(time));
        let next = marks.partition_point(|mark| mark.time <= time);
        let keyed = |index: usize| Some((marks.get(index)?.time, *self.drifts.get(index)?));
        match (next.checked_sub(1).and_then(keyed), keyed(next)) {
            (Some((start, from)), Some((end, to))) => {
                let share = ((time - start) / (end - start)) as f32;
                from.lerp(to, EaseFunction::SmoothStep.sample_clamped(share))
            }
            (Some((_, drift)), None) | (None, Some((_, drift))) => drift,
            (None, None) => Vec3::ZERO,
        }
    }
}
