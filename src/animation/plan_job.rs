//! Plans one stage in a task, and translates the core's indices back into entities.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bevy::prelude::*;
use pliant_core::{
    self as core, Actor, PlanError, Progress, Shortfall, ShortfallCause, Track, Trajectory,
};

use super::{KeysUnmet, UnmetCause, motion::Motion, playback::Timeline};
use crate::{PliantError, PliantFailed, body::Binding, job::Job};

/// A body to plan.
pub(super) struct Role {
    pub entity: Entity,
    pub binding: Binding,
    pub track: Arc<Track>,
    /// Where to start from.
    pub previous: Option<Arc<Trajectory>>,
}

/// An obstacle to plan around.
pub(super) struct Prop {
    pub entity: Entity,
    pub obstacle: core::Obstacle,
}

pub(super) struct PlanRequest {
    pub roles: Vec<Role>,
    pub props: Vec<Prop>,
    pub gravity: Vec3,
}

/// All that a finished job has to say.
#[derive(Default)]
pub(super) struct PlanOutcome {
    pub motions: Vec<(Entity, Motion)>,
    pub unmet: Vec<KeysUnmet>,
    pub failures: Vec<PliantFailed>,
}

/// The latest draft for one role.
#[derive(Clone, Default)]
enum Draft {
    #[default]
    Awaited,
    Fresh(Arc<Trajectory>),
    Taken,
}

pub(super) struct PlanJob {
    request: Arc<PlanRequest>,
    drafts: Arc<Mutex<Vec<Draft>>>,
    job: Job<Mutex<PlanOutcome>>,
}

impl PlanJob {
    pub fn spawn(request: PlanRequest) -> Self {
        let drafts = Arc::new(Mutex::new(vec![Draft::Awaited; request.roles.len()]));
        let request = Arc::new(request);
        let job = Job::spawn({
            let (request, drafts) = (request.clone(), drafts.clone());
            move |progress| request.plan(progress, &drafts).map(Mutex::new)
        });
        Self {
            request,
            drafts,
            job,
        }
    }

    pub fn request(&self) -> &PlanRequest {
        &self.request
    }

    pub fn progress(&self) -> f32 {
        self.job.progress()
    }

    /// The drafts since the last call, once every body has had one and so the clock can start.
    pub fn take_drafts(&self) -> Option<Vec<(Entity, Motion)>> {
        let mut drafts = lock(&self.drafts);
        if drafts.iter().any(|draft| matches!(draft, Draft::Awaited)) {
            return None;
        }
        let taken = drafts
            .iter_mut()
            .map(|d| std::mem::replace(d, Draft::Taken));
        let motions: Vec<_> = (taken.zip(&self.request.roles))
            .filter_map(|(draft, role)| match draft {
                Draft::Fresh(trajectory) => Some(role.playing(trajectory)),
                Draft::Awaited | Draft::Taken => None,
            })
            .collect();
        (!motions.is_empty()).then_some(motions)
    }

    /// Takes the outcome, if the job has finished.
    pub fn outcome(&self) -> Option<PlanOutcome> {
        Some(match self.job.outcome()? {
            Ok(outcome) => std::mem::take(&mut lock(outcome)),
            Err(error) => PlanOutcome {
                failures: (self.request.roles.iter())
                    .map(|role| PliantFailed {
                        entity: role.entity,
                        error: error.clone(),
                    })
                    .collect(),
                ..default()
            },
        })
    }
}

impl Role {
    fn playing(&self, trajectory: Arc<Trajectory>) -> (Entity, Motion) {
        (self.entity, Motion::new(trajectory, self.binding.clone()))
    }

    fn actor(&self) -> Actor {
        let mut actor = Actor::new(self.binding.rig.body.clone(), Track::clone(&self.track));
        actor.previous.clone_from(&self.previous);
        actor
    }
}

impl PlanRequest {
    /// `None` if nothing has keys.
    pub fn timeline(&self) -> Option<Timeline> {
        let body_keys = (self.roles.iter().flat_map(|role| &role.track.keys))
            .filter(|key| !key.hint)
            .map(|key| key.time);
        let obstacle_keys =
            (self.props.iter().flat_map(|prop| &prop.obstacle.keys)).map(|key| key.time);
        Some(Timeline {
            end: body_keys.chain(obstacle_keys).reduce(f64::max)?,
            is_endless: self.roles.iter().any(|role| role.track.looped),
        })
    }

    /// A body that the planner refuses is reported and left out, and the rest are planned.
    fn plan(
        &self,
        progress: &Progress,
        drafts: &Mutex<Vec<Draft>>,
    ) -> Result<PlanOutcome, PliantError> {
        let mut stage = core::Stage::new(self.roles.iter().map(Role::actor).collect::<Vec<_>>());
        stage.obstacles = self.props.iter().map(|p| p.obstacle.clone()).collect();
        stage.gravity = self.gravity;
        let mut role_of_actor: Vec<_> = (0..self.roles.len()).collect();
        let mut outcome = PlanOutcome::default();

        let plan = loop {
            let on_draft = |actor: usize, trajectory| {
                lock(drafts)[role_of_actor[actor]] = Draft::Fresh(trajectory);
            };
            match stage.plan_with_drafts(progress, &on_draft) {
                Ok(plan) => break plan,
                Err(PlanError::Actor { index, error }) => {
                    stage.actors.remove(index);
                    let role = role_of_actor.remove(index);
                    lock(drafts)[role] = Draft::Taken;
                    outcome.failures.push(PliantFailed {
                        entity: self.roles[role].entity,
                        error: PliantError::invalid(error),
                    });
                }
                Err(PlanError::Stage(error)) => return Err(PliantError::invalid(error)),
                // Obstacles were checked when they were prepared, and nobody reads a cancelled job.
                Err(other) => return Err(PliantError::Internal(other.to_string())),
            }
        };

        let roles: Vec<_> = role_of_actor.iter().map(|&r| &self.roles[r]).collect();
        outcome.motions = (roles.iter().zip(plan.trajectories))
            .map(|(role, trajectory)| role.playing(trajectory))
            .collect();
        outcome.unmet = (plan.shortfalls.into_iter())
            .map(|shortfall| self.unmet(shortfall, &roles))
            .collect::<Result<_, _>>()?;
        Ok(outcome)
    }

    fn unmet(&self, shortfall: Shortfall, roles: &[&Role]) -> Result<KeysUnmet, PliantError> {
        Ok(KeysUnmet {
            entity: roles[shortfall.actor].entity,
            time: shortfall.time,
            distance: shortfall.distance,
            cause: match shortfall.cause {
                ShortfallCause::Handle { region } => UnmetCause::Handle(region),
                ShortfallCause::Pin { region } => UnmetCause::Pin(region),
                ShortfallCause::Obstacle { index } => {
                    UnmetCause::Obstacle(self.props[index].entity)
                }
                ShortfallCause::Actor { index } => UnmetCause::Body(roles[index].entity),
                other => return Err(PliantError::unsupported("shortfall", other)),
            },
        })
    }
}

/// What these mutexes guard is whole after every statement, so a panic cannot spoil it.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
