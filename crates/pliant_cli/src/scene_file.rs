//! The steps that `solve` and `export` share: reading, preparing, planning and reporting.

use std::{
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use pliant_core::{Actor, Performance, Plan, Pose, Progress, Reset, Stage};
use pliant_io::{ExportError, FileError, FrameTimes, ModelFiles, Preparation, Scene, SceneError};

use crate::{
    console::{self, Console},
    outcome::{Failure, Outcome},
    progress,
    report::Report,
};

/// A scene with its models.
pub struct SceneFile {
    path: PathBuf,
    pub scene: Scene,
    pub models: ModelFiles,
}

/// A scene's motion, and how long it took to find.
pub struct Solution {
    pub stage: Stage,
    pub plan: Plan,
    pub prepare_time: Duration,
    pub plan_time: Duration,
    pub simulate_time: Duration,
    pub steps: u64,
    pub resets: Vec<Reset>,
}

/// One body in one frame.
pub struct Still {
    pub actor: usize,
    pub frame: usize,
    pub pose: Pose,
}

/// How many stills are gathered before they are written, side by side.
const BATCH: usize = 256;

impl SceneFile {
    /// Prints the scene's warnings at once, so that nobody waits for a plan to see them.
    pub fn open(path: &Path) -> Result<Self, Failure> {
        let (scene, models) = Scene::load_with_models(path)?;
        for warning in &scene.warnings {
            console::warning(format_args!("{}: {warning}", path.display()));
        }
        Ok(Self {
            path: path.to_owned(),
            scene,
            models,
        })
    }

    pub fn solve(&self) -> Result<Solution, Failure> {
        let started = Instant::now();
        let preparation = Preparation::new(&self.scene, &self.models);
        let stage = progress::watch("Preparing", || preparation.fraction(), || preparation.run())
            .map_err(|error| self.blame(error))?;
        let prepared = Instant::now();

        let planning = Progress::default();
        let plan = progress::watch("Planning", || planning.fraction(), || stage.plan(&planning))
            .map_err(|error| self.blame(self.scene.locate(error)))?;
        Ok(Solution {
            stage,
            plan,
            prepare_time: prepared - started,
            plan_time: prepared.elapsed(),
            simulate_time: Duration::ZERO,
            steps: 0,
            resets: Vec::new(),
        })
    }

    /// Plays the scene with its physics, hands every body's every frame to `write`, and adds to `solution` what happened.
    pub fn play(
        &self,
        solution: &mut Solution,
        times: FrameTimes,
        write: impl Fn(&[Still]) -> Result<(), ExportError>,
    ) -> Result<(), Failure> {
        let blame = |error| self.blame(self.scene.locate(error));
        let started = Instant::now();
        let mut performance =
            Performance::new(&solution.stage, &solution.plan, self.scene.step_rate)
                .map_err(blame)?;
        performance.warm_up();
        solution.prepare_time += started.elapsed();

        let (mut stills, mut playing) = (Vec::new(), Duration::ZERO);
        for frame in 0..times.count() {
            let started = Instant::now();
            performance
                .advance_to(times.time(frame), &Progress::default())
                .map_err(blame)?;
            playing += started.elapsed();
            for (actor, Actor { body, .. }) in solution.stage.actors.iter().enumerate() {
                let mut pose = body.rest_pose();
                performance.pose(actor, &mut pose);
                stills.push(Still { actor, frame, pose });
            }
            if stills.len() >= BATCH || frame + 1 == times.count() {
                write(&std::mem::take(&mut stills))?;
            }
        }
        solution.plan_time += performance.planning_time();
        solution.steps = performance.steps();
        if solution.steps > 0 {
            solution.simulate_time = playing.saturating_sub(performance.planning_time());
        }
        solution
            .plan
            .shortfalls
            .extend_from_slice(performance.shortfalls());
        solution.resets = performance.resets().to_vec();
        Ok(())
    }

    pub fn report(&self, solution: &Solution, console: Console) -> Result<Outcome, Failure> {
        let report = Report::new(&self.scene, solution);
        console.print(&report)?;
        for warning in &report.warnings[self.scene.warnings.len()..] {
            console::warning(format_args!("{}: {warning}", self.path.display()));
        }
        for shortfall in &report.shortfalls {
            console::error(format_args!("{}: {shortfall}", self.path.display()));
        }
        Ok(if report.shortfalls.is_empty() {
            Outcome::Done
        } else {
            Outcome::KeysNotMet
        })
    }

    /// A failure that names this file.
    pub fn blame(&self, error: impl Into<SceneError>) -> Failure {
        FileError::new(&self.path, error.into()).into()
    }
}
