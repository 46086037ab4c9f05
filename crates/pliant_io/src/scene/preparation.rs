//! From a scene and its models to a stage that can be planned.

use std::sync::Arc;

use pliant_core::{Actor, ObstacleShape, PrepareError, PreparedBody, Progress, Stage};
use rayon::prelude::*;

use super::{
    ModelFiles, Scene, SceneBody, SceneError, SceneObstacle,
    error::{body_field, obstacle_field},
};

/// The work of making a [`Stage`] from a [`Scene`], which another thread can watch and cancel.
///
/// Bodies with the same model, scale and settings share one [`PreparedBody`], and obstacles with
/// the same model and scale share one shape. The distinct ones are prepared in parallel.
#[derive(Debug)]
pub struct Preparation<'a> {
    scene: &'a Scene,
    models: &'a ModelFiles,
    bodies: Kinds,
    /// One for each kind of body.
    progress: Vec<Progress>,
}

impl<'a> Preparation<'a> {
    /// Finds what there is to prepare, and prepares none of it.
    pub fn new(scene: &'a Scene, models: &'a ModelFiles) -> Self {
        let bodies = Kinds::of(&scene.bodies, SceneBody::is_built_like);
        let progress = bodies.examples.iter().map(|_| Progress::default());
        Self {
            scene,
            models,
            progress: progress.collect(),
            bodies,
        }
    }

    /// The share of the work that is done, from 0 to 1.
    pub fn fraction(&self) -> f32 {
        let done: f32 = self.progress.iter().map(Progress::fraction).sum();
        done / self.progress.len().max(1) as f32
    }

    /// Asks [`run`](Self::run) to stop soon, with [`SceneError::Cancelled`].
    pub fn cancel(&self) {
        self.progress.iter().for_each(Progress::cancel);
    }

    /// Does the work. The stage's actors and obstacles are in the scene's order.
    pub fn run(&self) -> Result<Stage, SceneError> {
        let scene = self.scene;
        let shapes = Kinds::of(&scene.obstacles, SceneObstacle::is_built_like)
            .build(|_, index| self.obstacle_shape(index))?;
        let tracks = (scene.bodies.iter()).map(|body| body.shaped_track(self.models));
        let tracks: Vec<_> = tracks.collect::<Result<_, _>>()?;
        let bodies = (self.bodies)
            .build(|kind, index| self.prepare(&scene.bodies[index], &self.progress[kind]))?;

        let actors = bodies.into_iter().zip(tracks).zip(&scene.bodies);
        let actors = actors.map(|((prepared, track), body)| {
            let mut actor = Actor::new(prepared, track);
            actor.control = body.control;
            actor
        });
        let obstacles = scene.obstacles.iter().zip(shapes);
        let mut stage = Stage::new(actors.collect::<Vec<_>>());
        stage.obstacles = obstacles.map(|(o, shape)| o.with_shape(shape)).collect();
        (stage.gravity, stage.wind) = (scene.gravity, scene.wind);
        Ok(stage)
    }

    fn obstacle_shape(&self, index: usize) -> Result<ObstacleShape, SceneError> {
        let shape = self.scene.obstacles[index].shape(self.models);
        shape.map_err(|error| error.within(obstacle_field(index)).into())
    }

    fn prepare(
        &self,
        body: &SceneBody,
        progress: &Progress,
    ) -> Result<Arc<PreparedBody>, SceneError> {
        let surface = body.surface(self.models)?;
        let settings = body.caged_settings(self.models)?;
        let invalid = match PreparedBody::new(&surface, &settings, progress) {
            Ok(prepared) => return Ok(Arc::new(prepared)),
            Err(PrepareError::Cancelled(cancelled)) => return Err(cancelled.into()),
            Err(PrepareError::Invalid(invalid)) => invalid,
            Err(other) => body.model.unusable(other),
        };
        Err(invalid.within(body_field(&body.name)).into())
    }
}

/// A list's items, sorted into kinds that need building only once.
#[derive(Debug)]
struct Kinds {
    /// For each kind, the index of its first item.
    examples: Vec<usize>,
    kind_of_item: Vec<usize>,
}

impl Kinds {
    fn of<T>(items: &[T], are_alike: impl Fn(&T, &T) -> bool) -> Self {
        let mut examples: Vec<usize> = Vec::new();
        let kind_of_item = (0..items.len())
            .map(|index| {
                let is_alike = |&example: &usize| are_alike(&items[example], &items[index]);
                examples.iter().position(is_alike).unwrap_or_else(|| {
                    examples.push(index);
                    examples.len() - 1
                })
            })
            .collect();
        Self {
            examples,
            kind_of_item,
        }
    }

    /// Calls `make` with each kind and its example, and gives every item its kind's result.
    fn build<T: Clone + Send>(
        &self,
        make: impl Fn(usize, usize) -> Result<T, SceneError> + Sync,
    ) -> Result<Vec<T>, SceneError> {
        let examples = self.examples.par_iter().enumerate();
        let made: Vec<_> = examples.map(|(kind, &index)| make(kind, index)).collect();
        // Gathered in order, so that the same failure is reported on any number of threads.
        let items = self.kind_of_item.iter();
        items.map(|&kind| made[kind].clone()).collect()
    }
}
