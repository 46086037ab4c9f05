//! The steps that `solve` and `export` share: reading, preparing, planning and reporting.

use std::{
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use pliant_core::{Plan, Progress, Stage};
use pliant_io::{FileError, ModelFiles, Played, Preparation, Scene, SceneError};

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
    /// Nothing, until the scene has been played.
    pub played: Played,
    /// What an export had to leave out.
    pub warnings: Vec<String>,
}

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
            played: Played::default(),
            warnings: Vec::new(),
        })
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
