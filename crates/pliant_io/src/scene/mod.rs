//! Scene files, `*.pliant.ron`: `syntax` reads one, `check` makes it a [`Scene`], and `preparation`
//! makes that a [`Stage`].

mod body;
mod check;
mod error;
mod obstacle;
mod preparation;
mod shape;
mod source;
mod syntax;
mod warning;

use std::{collections::BTreeSet, path::Path};

pub use body::SceneBody;
pub use error::SceneError;
use glam::Vec3;
pub use obstacle::{ObstacleModel, SceneObstacle};
use pliant_core::{PlanError, Stage};
pub use preparation::Preparation;
use rayon::prelude::*;
pub use shape::ShapeSource;
pub use source::{ModelFiles, ModelSource};
pub use warning::Warning;

use crate::{FileError, Model, file, text};

/// A scene file, with its defaults filled in and every value checked that can be without the models.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scene {
    /// The soft bodies, in the file's order.
    pub bodies: Vec<SceneBody>,
    /// What they keep out of, in the file's order.
    pub obstacles: Vec<SceneObstacle>,
    /// How long it plays, in seconds from 0.
    pub duration: f64,
    /// In m/s².
    pub gravity: Vec3,
    /// Simulation steps a second.
    pub step_rate: f64,
    /// What the file gives that has no effect.
    pub warnings: Vec<Warning>,
}

impl Scene {
    /// The size of the largest scene file that is read.
    pub const MAX_BYTES: usize = 64 << 20;
    /// The most bodies that a scene may have.
    pub const MAX_BODIES: usize = 10_000;
    /// The most obstacles that a scene may have.
    pub const MAX_OBSTACLES: usize = 10_000;

    /// Reads a scene from the bytes of a file in UTF-8, UTF-16 or Windows-1252.
    pub fn parse(bytes: &[u8]) -> Result<Self, SceneError> {
        if bytes.len() > Self::MAX_BYTES {
            return Err(SceneError::TooLarge(bytes.len()));
        }
        check::scene(&syntax::parse(&text::decode(bytes))?)
    }

    /// Reads a scene, without its models, from the disk.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let path = path.as_ref();
        let bytes =
            file::read(path, Self::MAX_BYTES).map_err(|error| FileError::new(path, error))?;
        Self::parse(&bytes).map_err(|error| FileError::new(path, error))
    }

    /// Reads a scene from the disk, with the models that it names.
    pub fn load_with_models(path: impl AsRef<Path>) -> Result<(Self, ModelFiles), FileError> {
        let path = path.as_ref();
        let scene = Self::load(path)?;
        let models = scene.load_models(path.parent().unwrap_or(path))?;
        Ok((scene, models))
    }

    /// The path in every [`ModelSource::File`] of a body or an obstacle, and in every
    /// [`ShapeSource::File`].
    pub fn model_files(&self) -> BTreeSet<&str> {
        let of_bodies = self.bodies.iter().map(|body| &body.model);
        let of_obstacles = self.obstacles.iter().filter_map(SceneObstacle::source);
        (of_bodies.chain(of_obstacles))
            .filter_map(ModelSource::file)
            .chain(self.bodies.iter().flat_map(SceneBody::shape_files))
            .collect()
    }

    /// Reads the [`model_files`](Self::model_files) from the disk. `folder` holds the scene file.
    pub fn load_models(&self, folder: impl AsRef<Path>) -> Result<ModelFiles, FileError> {
        let folder = folder.as_ref();
        let load = |path: &str| Ok((path.to_owned(), Model::load(folder.join(path))?));
        let loaded: Vec<_> = self.model_files().into_par_iter().map(load).collect();
        // Gathered in order, so that the same failure is reported on any number of threads.
        loaded.into_iter().collect()
    }

    /// Prepares every body and obstacle for planning. [`Preparation`] does the same with progress.
    pub fn stage(&self, models: &ModelFiles) -> Result<Stage, SceneError> {
        Preparation::new(self, models).run()
    }

    /// Restates an error from planning this scene's stage, naming its place in the file.
    pub fn locate(&self, error: PlanError) -> SceneError {
        match error {
            PlanError::Actor { index, error } => match self.bodies.get(index) {
                Some(body) => error.within(error::body_field(&body.name)).into(),
                None => error.into(),
            },
            PlanError::Obstacle { index, error } => {
                error.within(error::obstacle_field(index)).into()
            }
            PlanError::Stage(error) => error.into(),
            PlanError::Cancelled(cancelled) => cancelled.into(),
            other => pliant_core::Invalid::new("bodies", other).into(),
        }
    }
}
