//! What a body has been planned to do, and what follows from the time of its stage alone.

use std::{ops::Range, sync::Arc};

use bevy::prelude::*;
use pliant_core::{Cues, Trajectory};

use super::{Directions, KeyReached, OnStage, Playback, StepClock, stage_of};
use crate::{
    body::{Binding, Prepared},
    obstacle::Solid,
    space::{Placed, isometry},
};

/// The trajectory that a body plays, and the preparation that it was planned for.
#[derive(Component)]
pub(crate) struct Motion {
    pub trajectory: Arc<Trajectory>,
    pub cues: Cues,
    pub directions: Arc<Directions>,
    pub binding: Binding,
}

impl Motion {
    /// The length of a round, if it is looped.
    fn period(&self) -> Option<f64> {
        let period = self.trajectory.end() - self.trajectory.start();
        (self.trajectory.is_looped() && period > 0.0).then_some(period)
    }

    /// The time on the keys' own scale that `time` repeats.
    pub fn time_in_round(&self, time: f64) -> f64 {
        let start = self.trajectory.start();
        match self.period() {
            Some(period) if time > start => start + (time - start) % period,
            _ => time,
        }
    }

    /// The keys that a clock arrives at on its way through `played`, which may run backwards.
    fn keys_reached(&self, played: Range<f64>) -> Vec<usize> {
        let Range { start, end } = played;
        let (period, first) = (self.period(), self.trajectory.start());
        let round_at = |time: f64| period.map_or(0.0, |p| ((time - first) / p).floor().max(0.0));
        let last_round = round_at(start.max(end));
        // A frame that spans many rounds reports only the last few.
        let rounds = round_at(start.min(end)).max(last_round - 2.0) as u64..=last_round as u64;
        let is_reached = |time| (start < time && time <= end) || (end <= time && time < start);
        let mut keys = Vec::new();
        for round in rounds {
            let delay = round as f64 * period.unwrap_or_default();
            let marks = self.directions.marks.iter();
            keys.extend((marks.filter(|mark| is_reached(mark.time + delay))).map(|m| m.index));
        }
        if end < start {
            keys.reverse();
        }
        keys
    }
}

pub(super) fn forget_motion(removed: On<Remove, Prepared>, mut commands: Commands) {
    (commands.entity(removed.entity)).try_remove::<(Motion, Placed)>();
}

pub(crate) fn time_of(
    member: Entity,
    on_stage: Option<&OnStage>,
    clocks: &Query<&Playback>,
) -> f64 {
    let clock = clocks.get(stage_of(member, on_stage)).ok();
    (clock.map(Playback::time))
        .filter(|time| time.is_finite())
        .unwrap_or_default()
}

pub(super) fn announce_keys(
    mut commands: Commands,
    bodies: Query<(Entity, Option<&OnStage>, &Motion)>,
    clocks: Query<(&StepClock, &Playback)>,
) {
    for (entity, on_stage, motion) in &bodies {
        let Ok((clock, playback)) = clocks.get(stage_of(entity, on_stage)) else {
            continue;
        };
        let Range { start, end } = clock.played;
        let keys = if start == end {
            continue;
        } else if playback.is_repeating() && (end - start) * playback.speed() < 0.0 {
            let (first, last) = (-f64::MIN_POSITIVE, clock.round_end);
            let (out, back_in) = if end < start {
                (last, first)
            } else {
                (first, last.next_up())
            };
            let parts = [start..out, back_in..end];
            parts.map(|part| motion.keys_reached(part)).concat()
        } else {
            motion.keys_reached(start..end)
        };
        for key in keys {
            commands.trigger(KeyReached { entity, key });
        }
    }
}

pub(super) fn move_obstacles(
    mut obstacles: Query<(Entity, &OnStage, &Solid, &mut Placed)>,
    clocks: Query<&Playback>,
) {
    for (entity, on_stage, solid, placed) in &mut obstacles {
        if let Some(obstacle) = solid.obstacle() {
            let time = time_of(entity, Some(on_stage), &clocks);
            (placed.map_unchanged(|placed| &mut placed.placement))
                .set_if_neq(isometry(obstacle.placement_at(time)));
        }
    }
}
