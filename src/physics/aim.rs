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
    shifts: [Vec3; 2],
    leftover: Option<Leftover>,
}

/// What the plan before was shifted by beyond this one, which dies away with the cross-fade.
struct Leftover {
    curve: CubicSegment<Vec3>,
    seconds: f32,
    elapsed: f32,
}

impl Aim {
    pub fn new(motion: &Motion, clock: &StepClock, anchors: &Query<&Tracked>) -> Self {
        let mut aim = Self::default();
        let marks = &motion.directions.marks;
        if marks.iter().any(|mark| mark.tie.is_some()) {
            aim.drifts = vec![Vec3::ZERO; marks.len()];
            aim.advance(motion, clock, anchors, 0.0);
        }
        aim
    }

    /// Carries on from the position and the velocity of `old`.
    pub fn eased_from(mut self, old: &Self, seconds: f32, step: f32) -> Self {
        let [before, gap] = [0, 1].map(|end| old.shifts[end] - self.shifts[end]);
        if seconds > 0.0 && [before, gap] != [Vec3::ZERO; 2] {
            let ahead = gap + (gap - before) / step * seconds / 3.0;
            self.leftover = Some(Leftover {
                curve: CubicSegment::new_bezier([gap, ahead, Vec3::ZERO, Vec3::ZERO]),
                seconds,
                elapsed: 0.0,
            });
            self.shifts = old.shifts;
        }
        self
    }

    pub fn is_active(&self) -> bool {
        !self.drifts.is_empty() || self.leftover.is_some()
    }

    pub fn shift(&self) -> Vec3 {
        self.shifts[1]
    }

    pub fn start_shift(&self) -> Vec3 {
        self.shifts[0]
    }

    /// Moves on to the present step, which is `seconds` long.
    pub fn advance(
        &mut self,
        motion: &Motion,
        clock: &StepClock,
        anchors: &Query<&Tracked>,
        seconds: f32,
    ) {
        for (end, time) in [clock.from, clock.to].into_iter().enumerate() {
            for (drift, mark) in self.drifts.iter_mut().zip(&motion.directions.marks) {
                if let Some(tie) = mark.tie
                    && let Ok(anchor) = anchors.get(tie.anchor)
                {
                    *drift = tie.drift([anchor.from, anchor.to][end]);
                }
            }
            let leftover = self.leftover.as_ref().map_or(Vec3::ZERO, |leftover| {
                let elapsed = leftover.elapsed + end as f32 * seconds;
                (leftover.curve).position((elapsed / leftover.seconds).min(1.0))
            });
            self.shifts[end] = self.drift_at(motion, time) + leftover;
        }
        self.leftover.take_if(|leftover| {
            leftover.elapsed += seconds;
            leftover.elapsed >= leftover.seconds + seconds
        });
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
