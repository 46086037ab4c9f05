//! The background work: plans a document, and then records it with its physics.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use pliant_core::{
    Actor, Obstacle, ObstacleShape, PlanError, PreparedBody, Progress, Stage, Track,
};
use pliant_io::{Model, ModelFiles, SceneBody, SceneObstacle};

use super::{Problem, Take};
use crate::{Document, ItemId};

/// All that a take depends on.
#[derive(Clone)]
pub(super) struct Request {
    pub document: Document,
    pub cast: Vec<(ItemId, Arc<PreparedBody>)>,
    pub scenery: Arc<[Obstacle]>,
}

/// A stage, less whatever was at fault, and the items that its actors and obstacles stand for.
pub(super) struct Staging {
    pub stage: Stage,
    pub cast: Vec<ItemId>,
    pub props: Vec<ItemId>,
    pub problems: Vec<Problem>,
}

impl Request {
    pub fn is_for(&self, document: &Document, cast: &[(ItemId, Arc<PreparedBody>)]) -> bool {
        self.cast.len() == cast.len()
            && (self.cast.iter().zip(cast)).all(|(a, b)| a.0 == b.0 && Arc::ptr_eq(&a.1, &b.1))
            && self.document == *document
    }

    /// No plan starts from the last one, so what is seen is what a saved file gives.
    pub fn rehearse(
        self,
        stock: &Mutex<Stock>,
        delivery: &OnceLock<Arc<Take>>,
        progress: &Progress,
    ) -> Result<(), String> {
        let mut staging = self.stage(&mut stock.lock().unwrap_or_else(PoisonError::into_inner));
        let plan = loop {
            match staging.stage.plan(progress) {
                // The other bodies play on.
                Err(PlanError::Actor { index, error }) => {
                    staging.stage.actors.remove(index);
                    let id = staging.cast.remove(index);
                    (staging.problems).push(Problem::with(&self.document, id, error));
                }
                outcome => break outcome.map_err(|error| error.to_string())?,
            }
        };
        let take = delivery.get_or_init(|| Arc::new(Take::new(self.document, staging, plan)));
        take.record(progress).map_err(|error| error.to_string())
    }

    fn stage(&self, stock: &mut Stock) -> Staging {
        let document = &self.document;
        let (mut stage, mut problems) = (Stage::new([]), Vec::new());
        let (mut cast, mut props) = (Vec::new(), Vec::new());
        for (id, prepared) in &self.cast {
            let Some(body) = document.body(*id) else {
                continue;
            };
            match stock.track(body) {
                Ok(track) => {
                    let mut actor = Actor::new(prepared.clone(), track);
                    actor.control = body.control;
                    stage.actors.push(actor);
                    cast.push(*id);
                }
                Err(cause) => problems.push(Problem::with(document, *id, cause)),
            }
        }
        (stock.shapes).retain(|(old, _)| document.obstacles().any(|(_, o)| o.is_built_like(old)));
        for (id, obstacle) in document.obstacles() {
            match stock.shape(obstacle) {
                Ok(shape) => {
                    stage.obstacles.push(obstacle.with_shape(shape));
                    props.push(id);
                }
                Err(cause) => problems.push(Problem::with(document, id, cause)),
            }
        }
        stage.obstacles.extend_from_slice(&self.scenery);
        (stage.gravity, stage.wind) = (document.scene.gravity, document.scene.wind);
        Staging {
            stage,
            cast,
            props,
            problems,
        }
    }
}

/// What is kept from one rehearsal to the next, since it is slow to make.
#[derive(Default)]
pub(super) struct Stock {
    models: ModelFiles,
    shapes: Vec<(SceneObstacle, ObstacleShape)>,
}

impl Stock {
    fn load<'a>(&mut self, files: impl IntoIterator<Item = &'a str>) -> Result<(), String> {
        for file in files {
            if !self.models.contains_key(file) {
                let model = Model::load(file).map_err(|error| error.to_string())?;
                self.models.insert(file.to_owned(), model);
            }
        }
        Ok(())
    }

    fn track(&mut self, body: &SceneBody) -> Result<Track, String> {
        let own = body.model.file().filter(|_| !body.shapes.is_empty());
        self.load(own.into_iter().chain(body.shape_files()))?;
        (body.shaped_track(&self.models)).map_err(|error| error.to_string())
    }

    fn shape(&mut self, obstacle: &SceneObstacle) -> Result<ObstacleShape, String> {
        if let Some((_, shape)) = (self.shapes.iter()).find(|(old, _)| old.is_built_like(obstacle))
        {
            return Ok(shape.clone());
        }
        self.load(obstacle.source().and_then(|source| source.file()))?;
        let shape = (obstacle.shape(&self.models)).map_err(|error| error.to_string())?;
        self.shapes.push((obstacle.clone(), shape.clone()));
        Ok(shape)
    }
}
