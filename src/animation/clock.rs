//! Keeps each stage's playback, which moves once a frame, in time with the fixed steps.

use std::ops::Range;

use bevy::prelude::*;

use super::{Playback, PlaybackFinished, Stage, StagePlan, playback::Timeline};
use crate::space::StepTime;

/// Two readings of a clock that differ by less are the same instant, in seconds.
const ROUNDING: f64 = 1e-6;

/// The playback time at both ends of the last fixed step.
#[derive(Component, Default)]
pub(crate) struct StepClock {
    pub from: f64,
    pub to: f64,
    /// The step does not start where the one before ended.
    pub has_jumped: bool,
    /// The playback has been sought backwards or has repeated, since this was last cleared.
    pub was_rewound: bool,
    /// Something on the stage is simulated, so the playback follows the steps. They then fall on the
    /// same playback times whatever the frame rate. Otherwise the steps follow the playback.
    pub leads: bool,
    /// The game has sought since the last step.
    pub awaits_step: bool,
    /// The playback time as the plugin left it.
    shown: Option<f64>,
    /// What was played in this frame. It runs against the speed if the playback repeated.
    pub(super) played: Range<f64>,
    /// The time at which it repeats.
    pub(super) round_end: f64,
}

impl StepClock {
    fn notice_seek(&mut self, playback: &Playback) {
        let shown = self.shown.replace(playback.time());
        self.awaits_step |= shown != Some(playback.time());
        self.was_rewound |= shown.is_some_and(|shown| playback.time() < shown);
    }

    fn tick(&mut self, playback: Playback, timeline: Option<Timeline>, time: &StepTime) {
        self.notice_seek(&playback);
        let later = |playback: Playback, seconds| {
            timeline.map_or(playback, |timeline| playback.advanced(seconds, timeline))
        };
        let mut start = match (self.leads, self.awaits_step) {
            (true, true) => playback,
            (true, false) => playback.at(self.to),
            (false, _) => later(playback, time.lead()),
        };
        let mut end = later(start, time.seconds());

        let goes_back = (end.time() - start.time()) * playback.speed() < 0.0;
        if goes_back && self.leads {
            // Every round is stepped alike.
            let last = timeline.map_or(0.0, |timeline| timeline.end);
            start = playback.at(if playback.speed() > 0.0 { 0.0 } else { last });
            end = later(start, time.seconds());
        } else if goes_back {
            start = playback.at(end.time() - time.seconds() * playback.speed());
        }
        self.was_rewound |= goes_back;
        let was_sought = std::mem::take(&mut self.awaits_step);
        self.has_jumped = was_sought || goes_back || (start.time() - self.to).abs() > ROUNDING;
        (self.from, self.to) = (start.time(), end.time());
    }

    fn next_frame(&self, playback: Playback, timeline: Timeline, time: &StepTime) -> Playback {
        if !self.leads {
            playback.advanced(time.frame_seconds(), timeline)
        } else if self.awaits_step || playback.is_paused() {
            playback
        } else {
            playback.arrived_at(self.from.lerp(self.to, time.share()), timeline)
        }
    }
}

pub(super) fn notice_seeks(mut clocks: Query<(&mut StepClock, &Playback)>) {
    for (mut clock, playback) in &mut clocks {
        clock.notice_seek(playback);
    }
}

pub(super) fn tick_clocks(
    mut clocks: Query<(&mut StepClock, &Playback, &StagePlan, Option<&Stage>)>,
    time: StepTime,
) {
    for (mut clock, playback, plan, stage) in &mut clocks {
        if playback.time().is_finite() {
            clock.tick(*playback, plan.timeline(stage), &time);
        }
    }
}

pub(super) fn advance_clocks(
    mut commands: Commands,
    mut clocks: Query<(
        Entity,
        &mut StepClock,
        &mut Playback,
        &StagePlan,
        Option<&Stage>,
    )>,
    time: StepTime,
) {
    for (entity, mut clock, mut playback, plan, stage) in &mut clocks {
        clock.notice_seek(&playback);
        let next = (plan.timeline(stage)).map_or(*playback, |timeline| {
            clock.round_end = timeline.end;
            clock.next_frame(*playback, timeline, &time)
        });
        if next.is_finished() && !playback.is_finished() {
            commands.trigger(PlaybackFinished { entity });
        }
        (clock.played, clock.shown) = (playback.time()..next.time(), Some(next.time()));
        playback.set_if_neq(next);
    }
}
