//! One planned and simulated run of a document, which can be scrubbed.

use std::sync::{PoisonError, RwLock, RwLockReadGuard};

use glam::Vec3;
use pliant_core::{
    Actor, Energy, ObstacleShape, Performance, Plan, PlanError, Pose, Progress, Shape, Trajectory,
};

use super::{PosedBody, Problem, rehearsal::Staging};
use crate::{Document, ItemId, document::SAME_TIME};

const FRAME_RATE: f64 = 60.0;
/// A longer or more crowded scene is recorded at a lower rate.
const MAX_POSES: f64 = 200_000.0;
const MAX_FRAMES: f64 = 7200.0;

pub(crate) struct Take {
    document: Document,
    staging: Staging,
    plan: Plan,
    /// The seconds between frames.
    interval: f64,
    frame_count: usize,
    /// It grows while the take is in use.
    recording: RwLock<Recording>,
}

#[derive(Default)]
struct Recording {
    /// For each frame, each actor.
    frames: Vec<Vec<Sample>>,
    problems: Vec<Problem>,
}

struct Sample {
    pose: Pose,
    /// Since the frame before.
    energy: Energy,
}

fn has_physics(actor: &Actor) -> bool {
    !actor.control.is_exact() || actor.track.is_ever_simulated()
}

impl Take {
    pub(super) fn new(document: Document, staging: Staging, plan: Plan) -> Self {
        let most = MAX_FRAMES.min(MAX_POSES / staging.cast.len().max(1) as f64);
        let interval = (document.scene.duration / most).max(FRAME_RATE.recip());
        Self {
            frame_count: (document.scene.duration / interval).ceil() as usize + 1,
            document,
            staging,
            plan,
            interval,
            recording: RwLock::default(),
        }
    }

    pub(super) fn record(&self, progress: &Progress) -> Result<(), PlanError> {
        let Staging { stage, cast, .. } = &self.staging;
        let mut performance = Performance::new(stage, &self.plan, self.document.scene.step_rate)?;
        let write = || (self.recording.write()).unwrap_or_else(PoisonError::into_inner);
        let mut last: Vec<_> = stage.actors.iter().map(|a| a.body.rest_pose()).collect();
        for frame in 0..self.frame_count {
            progress.check()?;
            performance.advance_to((frame as f64 * self.interval).min(1e6), progress)?;
            let sample = |(index, (actor, last)): (usize, (&Actor, &mut Pose))| {
                let mut pose = last.clone();
                performance.pose(index, &mut pose);
                let energy = (actor.body).energy([last, &pose], self.interval, stage.gravity);
                last.clone_from(&pose);
                Sample { pose, energy }
            };
            let samples = stage.actors.iter().zip(&mut last).enumerate().map(sample);
            let samples = samples.collect();
            write().frames.push(samples);
        }
        let resets = performance.resets().iter().map(|reset| {
            let what = "went unstable and was put back at rest";
            Problem::at(&self.document, cast[reset.actor], reset.time, what)
        });
        let shortfalls = performance.shortfalls().iter().map(|s| self.problem(s));
        write().problems = shortfalls.chain(resets.take(8)).collect();
        Ok(())
    }

    fn problem(&self, shortfall: &pliant_core::Shortfall) -> Problem {
        let Staging { cast, props, .. } = &self.staging;
        Problem::of_shortfall(shortfall, &self.document, cast, props)
    }

    fn recording(&self) -> RwLockReadGuard<'_, Recording> {
        (self.recording.read()).unwrap_or_else(PoisonError::into_inner)
    }

    fn actor(&self, id: ItemId) -> Option<usize> {
        self.staging.cast.iter().position(|&known| known == id)
    }

    pub fn recorded_share(&self) -> f32 {
        self.recording().frames.len() as f32 / self.frame_count as f32
    }

    pub fn playable_until(&self) -> f64 {
        match self.staging.stage.actors.iter().any(has_physics) {
            true => self.recording().frames.len().saturating_sub(1) as f64 * self.interval,
            false => f64::INFINITY,
        }
    }

    pub fn problems(&self) -> Vec<Problem> {
        let mut problems = self.staging.problems.clone();
        problems.extend(self.plan.shortfalls.iter().map(|s| self.problem(s)));
        problems.extend_from_slice(&self.recording().problems);
        problems
    }

    pub fn trajectory(&self, id: ItemId) -> Option<&Trajectory> {
        Some(&self.plan.trajectories[self.actor(id)?])
    }

    /// As the plan has it, with no physics.
    pub fn planned(&self, id: ItemId, time: f64) -> Option<PosedBody> {
        let body = self.staging.stage.actors[self.actor(id)?].body.clone();
        let mut pose = body.rest_pose();
        self.trajectory(id)?.sample(time, &mut pose);
        Some(PosedBody { body, pose })
    }

    /// With physics. `None` until the simulation has come that far.
    pub fn performed(&self, id: ItemId, time: f64) -> Option<PosedBody> {
        let index = self.actor(id)?;
        let actor = &self.staging.stage.actors[index];
        if !has_physics(actor) {
            return self.planned(id, time);
        }
        let frame = ((time / self.interval).round() as usize).min(self.frame_count - 1);
        Some(PosedBody {
            body: actor.body.clone(),
            pose: self.recording().frames.get(frame)?[index].pose.clone(),
        })
    }

    /// The centre of mass on every frame.
    pub fn path(&self, id: ItemId) -> Vec<Vec3> {
        let Some(index) = self.actor(id) else {
            return Vec::new();
        };
        if has_physics(&self.staging.stage.actors[index]) {
            let frames = &self.recording().frames;
            return Vec::from_iter(frames.iter().map(|all| all[index].pose.center_of_mass()));
        }
        let trajectory = &self.plan.trajectories[index];
        let center = |frame| trajectory.center_of_mass(frame as f64 * self.interval);
        (0..self.frame_count).map(center).collect()
    }

    /// Each with its time.
    pub fn energies(&self, id: ItemId) -> Vec<(f64, Energy)> {
        let (index, recording) = (self.actor(id), self.recording());
        let frames = recording.frames.iter().enumerate().skip(1);
        frames
            .filter_map(|(frame, all)| {
                Some(((frame as f64 - 0.5) * self.interval, all[index?].energy))
            })
            .collect()
    }

    /// The times of the frames that the planner put between the keys.
    pub fn inserted_frames(&self, id: ItemId) -> Vec<f64> {
        let keys = self.document.key_times(id);
        let is_inserted = |time: &f64| keys.iter().all(|key| (key - time).abs() >= SAME_TIME);
        let frames = self
            .trajectory(id)
            .into_iter()
            .flat_map(Trajectory::frame_times);
        frames
            .filter(is_inserted)
            .filter(|_| !keys.is_empty())
            .collect()
    }

    /// The shape of the key at `time`, with any that comes from a model resolved.
    pub fn shape(&self, id: ItemId, time: f64) -> Option<Shape> {
        let keys = &self.staging.stage.actors[self.actor(id)?].track.keys;
        keys.iter().find(|key| key.time == time)?.shape.clone()
    }

    pub fn obstacle_shape(&self, id: ItemId) -> Option<&ObstacleShape> {
        let index = self.staging.props.iter().position(|&known| known == id)?;
        Some(&self.staging.stage.obstacles[index].shape)
    }
}
