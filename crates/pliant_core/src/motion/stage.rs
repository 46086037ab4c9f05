//! Planning bodies together.

use std::sync::Arc;

use glam::Vec3;
use rayon::prelude::*;

use super::{
    guide::{self, Guide, Script},
    shortfall::{Shortfall, ShortfallCause, shortfalls},
    spacetime::{Draft, Planning},
    swing::swing,
};
use crate::{
    Cancelled, Control, Invalid, Obstacle, PreparedBody, Progress, Track, Trajectory, Wind,
    background::in_background, invalid::bounded,
};

pub(super) type DraftListener<'a> = &'a (dyn Fn(usize, Arc<Trajectory>) + Sync);

/// A body and its directions.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Actor {
    /// What moves.
    pub body: Arc<PreparedBody>,
    /// How it must move.
    pub track: Track,
    /// How it follows its plan in a [`Performance`](crate::Performance).
    pub control: Control,
    /// Its plan before an edit, from which the next is found sooner.
    pub previous: Option<Arc<Trajectory>>,
}

impl Actor {
    /// An actor that has not been planned before.
    pub fn new(body: Arc<PreparedBody>, track: Track) -> Self {
        Self {
            body,
            track,
            control: Control::default(),
            previous: None,
        }
    }
}

/// Actors and obstacles on one clock.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stage {
    /// They stay out of each other.
    pub actors: Vec<Actor>,
    /// What they stay out of.
    pub obstacles: Vec<Obstacle>,
    /// In m/s².
    pub gravity: Vec3,
    /// What blows on shells in a [`Performance`](crate::Performance). Plans know nothing of it.
    pub wind: Wind,
}

/// A motion for each actor.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// In the order of the actors.
    pub trajectories: Vec<Arc<Trajectory>>,
    /// Where the keys could not all be met. The motions are then the best that were found.
    pub shortfalls: Vec<Shortfall>,
}

/// Why nothing could be planned.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PlanError {
    /// An actor's track is at fault.
    #[error("bodies[{index}].{error}")]
    Actor {
        /// Its place in [`Stage::actors`].
        index: usize,
        /// What is wrong.
        error: Invalid,
    },
    /// An obstacle is at fault.
    #[error("obstacles[{index}].{error}")]
    Obstacle {
        /// Its place in [`Stage::obstacles`].
        index: usize,
        /// What is wrong.
        error: Invalid,
    },
    /// A setting of the whole stage, such as gravity, is out of range.
    #[error(transparent)]
    Stage(Invalid),
    /// The work was cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

impl Stage {
    /// The Earth's gravity, with Y up.
    pub const GRAVITY: Vec3 = Vec3::new(0.0, -9.81, 0.0);

    /// A stage with no obstacles.
    pub fn new(actors: impl IntoIterator<Item = Actor>) -> Self {
        Self {
            actors: actors.into_iter().collect(),
            obstacles: Vec::new(),
            gravity: Self::GRAVITY,
            wind: Wind::default(),
        }
    }

    /// Plans every actor. The result does not depend on the number of threads.
    pub fn plan(&self, progress: &Progress) -> Result<Plan, PlanError> {
        self.plan_with_drafts(progress, &|_, _| {})
    }

    /// As [`plan`](Self::plan), but hands `on_draft` an actor's index and a motion that meets its
    /// keys as soon as there is one, and again whenever it improves. It is called from other threads.
    pub fn plan_with_drafts(
        &self,
        progress: &Progress,
        on_draft: &(dyn Fn(usize, Arc<Trajectory>) + Sync),
    ) -> Result<Plan, PlanError> {
        self.validate()?;
        in_background(|| {
            let drafts: Vec<_> = (0..self.actors.len())
                .into_par_iter()
                .map(|index| self.draft(index, progress))
                .collect();
            let drafts: Vec<_> = drafts.into_iter().collect::<Result<_, _>>()?;
            let mut trajectories: Vec<_> = drafts
                .iter()
                .map(|draft| Arc::new(draft.trajectory.clone()))
                .collect();
            // A body that physics moves throughout is not where its keys say, so it is in no one's way.
            let is_planned = |index: &usize| !self.actors[*index].track.is_all_simulated();
            let (cast, drafts): (Vec<_>, Vec<_>) = drafts
                .into_iter()
                .enumerate()
                .filter(|(index, _)| is_planned(index))
                .unzip();
            let previous: Vec<_> = cast
                .iter()
                .map(|&index| self.actors[index].previous.as_deref())
                .collect();
            let mut planning = Planning::new(drafts, &previous, &self.obstacles, self.gravity);
            for (index, trajectory) in trajectories.iter().enumerate() {
                let guess = cast
                    .binary_search(&index)
                    .map(|place| Arc::new(planning.drafts[place].trajectory.clone()));
                on_draft(index, guess.unwrap_or_else(|_| trajectory.clone()));
            }
            progress.reach(0.2)?;
            planning.run(progress, &|place, draft| on_draft(cast[place], draft))?;
            let shortfalls = shortfalls(&planning)
                .into_iter()
                .map(|shortfall| shortfall.recast(&cast));
            let shortfalls = shortfalls
                .filter(|shortfall| self.will_be_played(shortfall))
                .collect();
            progress.reach(1.0)?;
            for (&index, draft) in cast.iter().zip(planning.drafts) {
                trajectories[index] = Arc::new(draft.trajectory);
            }
            Ok(Plan {
                trajectories,
                shortfalls,
            })
        })
    }

    fn will_be_played(&self, shortfall: &Shortfall) -> bool {
        let is_played = |actor: usize| !self.actors[actor].track.leaves_plan_at(shortfall.time);
        is_played(shortfall.actor)
            && !matches!(shortfall.cause, ShortfallCause::Actor { index } if !is_played(index))
    }

    pub(crate) fn validate(&self) -> Result<(), PlanError> {
        bounded("gravity", self.gravity).map_err(PlanError::Stage)?;
        (self.wind.validate()).map_err(|error| PlanError::Stage(error.within("wind")))?;
        for (index, actor) in self.actors.iter().enumerate() {
            actor
                .track
                .validate()
                .and(actor.control.validate())
                .map_err(|error| PlanError::Actor { index, error })?;
        }
        for (index, obstacle) in self.obstacles.iter().enumerate() {
            obstacle
                .validate()
                .map_err(|error| PlanError::Obstacle { index, error })?;
        }
        Ok(())
    }

    pub(super) fn draft(&self, index: usize, progress: &Progress) -> Result<Draft, PlanError> {
        let Actor { body, track, .. } = &self.actors[index];
        let blame = |error| PlanError::Actor { index, error };
        let mut script = Script::new(body, track).map_err(blame)?;
        let settings = track.planner.spacetime_settings();
        if settings.is_none() {
            script.hints.clear();
            script.tethers.clear();
        }
        script.solve_poses(body, progress)?;
        let lap = if track.looped {
            guide::lap(body, &script.stations).map_err(blame)?
        } else {
            None
        };
        let guide = Guide::new(body, script, lap, self.gravity, progress)?;
        let draft = Draft::new(body.clone(), guide, settings);
        Ok(swing(
            draft,
            &track.planner,
            &self.obstacles,
            self.gravity,
            progress,
        )?)
    }
}
