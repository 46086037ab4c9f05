//! Plans, in a task, how a loose body gets from where it is back on to its plan.

use bevy::prelude::*;
use pliant_core::{Resumption, WayBack};

use super::{MotionControl, MotionState, Physics, Simulated};
use crate::{
    OnStage, PliantError, PliantFailed,
    animation::{Props, stage_of},
    job::Job,
};

#[derive(Default)]
pub(super) enum Return {
    #[default]
    Unwanted,
    Planning(Job<WayBack>),
    /// It is tried again after the next release, seek or plan.
    Failed,
}

impl Return {
    pub fn is_being_planned(&self) -> bool {
        matches!(self, Self::Planning(_))
    }
}

pub(super) fn take_ways_back(
    mut commands: Commands,
    mut bodies: Query<(Entity, &mut Simulated, &MotionControl)>,
    mut physics: ResMut<Physics>,
) {
    for (entity, mut simulated, control) in &mut bodies {
        let outcome = match &simulated.way_back {
            Return::Planning(_) | Return::Failed if control.hold == 0.0 => None,
            Return::Planning(job) if job.outcome().is_some() => job.outcome(),
            _ => continue,
        };
        simulated.way_back = match (outcome, physics.body_mut(&simulated)) {
            (Some(Ok(way_back)), Some(body)) => {
                // The core ignores one that is stale, and then asks for another.
                body.resume(way_back);
                Return::Unwanted
            }
            (Some(Err(error)), _) => {
                let error = error.clone();
                commands.trigger(PliantFailed { entity, error });
                Return::Failed
            }
            _ => Return::Unwanted,
        };
    }
}

/// Needs no step, so a game may stop its time until a way back is ready.
pub(super) fn notice_ways_back(mut bodies: Query<(&Simulated, &mut MotionState)>) {
    for (simulated, mut state) in &mut bodies {
        if *state == MotionState::Resuming {
            match &simulated.way_back {
                Return::Planning(job) => match job.outcome() {
                    None => {}
                    Some(Ok(_)) => *state = MotionState::Returning,
                    Some(Err(_)) => *state = MotionState::Loose,
                },
                Return::Unwanted | Return::Failed => *state = MotionState::Loose,
            }
        }
    }
}

pub(super) fn plan_ways_back(
    mut bodies: Query<(Entity, &mut Simulated, Option<&OnStage>)>,
    props: Props,
    physics: Res<Physics>,
) {
    let mut wanted = Vec::new();
    for (entity, simulated, on_stage) in &bodies {
        if matches!(simulated.way_back, Return::Unwanted)
            && let Some(mut resumption) = physics.body(simulated).and_then(|b| b.resumption())
        {
            let stage = stage_of(entity, on_stage);
            let around = props.around(stage, &[entity]).into_iter();
            resumption.obstacles = around.map(|prop| prop.obstacle).collect();
            let cast = std::iter::once(stage).chain(props.cast(stage));
            for (_, other, _) in bodies.iter_many(cast.filter(|&other| other != entity)) {
                if let Some(other) = physics.body(other) {
                    resumption.avoid(other);
                }
            }
            wanted.push((entity, spawn(resumption)));
        }
    }
    for (entity, job) in wanted {
        if let Ok((_, mut simulated, _)) = bodies.get_mut(entity) {
            simulated.way_back = Return::Planning(job);
        }
    }
}

fn spawn(resumption: Resumption) -> Job<WayBack> {
    Job::spawn(move |progress| resumption.plan(progress).map_err(PliantError::plan))
}
