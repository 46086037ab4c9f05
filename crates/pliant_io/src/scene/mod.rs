//! Scene files, `*.pliant.ron`: `parsing` reads one, `check` makes it a [`Scene`], and `preparation`
//! makes that a [`Stage`]. `write` goes the other way.

mod body;
mod check;
mod comments;
mod error;
mod lists;
mod notation;
mod obstacle;
mod parsing;
mod preparation;
mod shape;
mod source;
mod syntax;
mod warning;
mod write;

use std::{collections::BTreeSet, path::Path};

pub use body::SceneBody;
pub use comments::Comments;
pub use error::SceneError;
use glam::Vec3;
pub use obstacle::{ObstacleModel, SceneObstacle};
use pliant_core::{Invalid, PlanError, Stage, Wind};
pub use preparation::Preparation;
use rayon::prelude::*;
pub use shape::ShapeSource;
pub use source::{InlineMesh, ModelFiles, ModelSource};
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
    /// What blows on shells.
    pub wind: Wind,
    /// Simulation steps a second.
    pub step_rate: f64,
    /// What the file gives that has no effect.
    pub warnings: Vec<Warning>,
}

impl Default for Scene {
    fn default() -> Self {
        Self {
            bodies: Vec::new(),
            obstacles: Vec::new(),
            duration: 0.0,
            gravity: Stage::GRAVITY,
            wind: Wind::default(),
            step_rate: check::DEFAULT_STEP_RATE,
            warnings: Vec::new(),
        }
    }
}

impl Scene {
    /// The size of the largest scene file that is read.
    pub const MAX_BYTES: usize = 64 << 20;
    /// The most bodies that a scene may have.
    pub const MAX_BODIES: usize = 10_000;
    /// The most obstacles that a scene may have.
    pub const MAX_OBSTACLES: usize = 10_000;

    /// Reads a scene from the bytes of a file in UTF-8, UTF-16, UTF-32 or Windows-1252.
    pub fn parse(bytes: &[u8]) -> Result<Self, SceneError> {
        if bytes.len() > Self::MAX_BYTES {
            return Err(SceneError::TooLarge(bytes.len()));
        }
        check::scene(&parsing::parse(&text::decode(bytes))?)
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

    /// Makes the checks of [`parse`](Self::parse) on a scene that was made or changed in code.
    pub fn validate(&self) -> Result<(), Invalid> {
        check::edited(self)
    }

    /// The text of a file that [`parse`](Self::parse) reads back to this scene. What is at its
    /// default is left out, and a zone whose region has no name gets one.
    pub fn to_text(&self) -> Result<String, SceneError> {
        self.validate()?;
        Ok(write::scene(self)?)
    }

    /// Replaces the file at `path` whole, with `comments` at its head, or leaves it as it was.
    pub fn save(&self, path: impl AsRef<Path>, comments: &Comments) -> Result<(), FileError> {
        let path = path.as_ref();
        let text = self.to_text().map_err(|e| FileError::new(path, e))?;
        let text = format!("{comments}{text}");
        if text.len() > Self::MAX_BYTES {
            return Err(FileError::new(path, SceneError::TooLarge(text.len())));
        }
        file::write(path, text.as_bytes())
    }

    /// Gives each of the [`model_files`](Self::model_files) another path.
    pub fn rename_files(&mut self, rename: impl Fn(&str) -> String) {
        let mut models = Vec::new();
        for body in &mut self.bodies {
            models.push(&mut body.model);
            models.extend(&mut body.cage);
            for shape in body.shapes.values_mut() {
                if let ShapeSource::File(path) = shape {
                    *path = rename(path);
                }
            }
        }
        for obstacle in &mut self.obstacles {
            if let ObstacleModel::Model(model) = &mut obstacle.model {
                models.push(model);
            }
        }
        for model in models {
            if let ModelSource::File(path) = model {
                *path = rename(path);
            }
        }
    }

    /// The path in every [`ModelSource::File`] of a body, a cage or an obstacle, and in every
    /// [`ShapeSource::File`].
    pub fn model_files(&self) -> BTreeSet<&str> {
        let of_bodies = self.bodies.iter().map(|body| &body.model);
        let of_obstacles = self.obstacles.iter().filter_map(SceneObstacle::source);
        (of_bodies.chain(of_obstacles))
            .filter_map(ModelSource::file)
            .chain(self.bodies.iter().filter_map(SceneBody::cage_file))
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
            other => Invalid::new("bodies", other).into(),
        }
    }
}
