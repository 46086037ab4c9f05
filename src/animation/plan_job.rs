//! The task that plans a stage, and the drafts that it gives on the way.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use bevy::prelude::*;

use super::{
    Motion,
    plan_request::{PlanOutcome, PlanRequest},
};
use crate::{PliantFailed, job::Job};

/// The latest draft for one role.
enum Draft {
    Awaited,
    Fresh(Box<Motion>),
    Taken,
}

pub(super) struct PlanJob {
    request: Arc<PlanRequest>,
    drafts: Arc<Mutex<Vec<Draft>>>,
    job: Job<Mutex<PlanOutcome>>,
}

impl PlanJob {
    pub fn spawn(request: PlanRequest) -> Self {
        let drafts = request.roles.iter().map(|_| Draft::Awaited).collect();
        let drafts = Arc::new(Mutex::<Vec<_>>::new(drafts));
        let request = Arc::new(request);
        let job = Job::spawn({
            let (request, drafts) = (request.clone(), drafts.clone());
            move |progress| {
                let keep = |role: usize, motion: Option<Motion>| {
                    lock(&drafts)[role] = motion.map(Box::new).map_or(Draft::Taken, Draft::Fresh);
                };
                request.fulfil(progress, &keep).map(Mutex::new)
            }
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
                Draft::Fresh(motion) => Some((role.entity, *motion)),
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

/// What these mutexes guard is whole after every statement, so a panic cannot spoil it.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
