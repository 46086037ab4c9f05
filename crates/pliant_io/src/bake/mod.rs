//! Bakes, `*.pliant.bake`: a scene's prepared bodies and its plan, so that a game makes neither.

mod container;
mod error;
mod staging;

use std::path::Path;

use container::Container;
pub use error::BakeError;
use pliant_core::{
    BodySettings, Change, CheckedRecord, Difference, Plan, PreparedBody, Stage, StagePart,
    StageRecord, Surface,
};
use serde::{Deserialize, Serialize};

use crate::{FileError, ModelFiles, Scene, file};

/// Prepared bodies and their motions, with fingerprints of all that they were made from.
///
/// ```
/// use pliant_core::Progress;
/// use pliant_io::{Bake, Scene};
///
/// let scene = Scene::parse(br#"(version: 1, bodies: [
///     (name: "ball", model: Sphere(radius: 0.5), keys: [(time: 0), (time: 1, position: (2, 0, 0))]),
/// ])"#)?;
/// let models = scene.load_models(".")?;
/// let stage = scene.stage(&models)?;
/// let plan = stage.plan(&Progress::default())?;
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("ball.pliant.bake");
/// Bake::new(&scene, &models, &stage, &plan)?.save(&path)?;
///
/// let restored = Bake::load(&path)?.restore(&scene, &models)?;
/// assert_eq!(restored.plan.trajectories[0].end(), 1.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Bake {
    /// Of the recorded actors. They only serve to name one that has been removed.
    names: Vec<String>,
    record: CheckedRecord,
}

/// A scene as [`Bake::restore`] gives it back.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Restored {
    /// What [`Scene::stage`] would give.
    pub stage: Stage,
    /// What [`Stage::plan`] would give.
    pub plan: Plan,
}

/// The contents of a file of version 1, in postcard's encoding.
#[derive(Serialize, Deserialize)]
struct Contents<Record> {
    /// A line each, since a list of empty strings would take far more memory than file.
    names: String,
    record: Record,
}

impl Bake {
    /// What the name of a bake ends with, after a dot.
    pub const EXTENSION: &str = "pliant.bake";
    /// The version of the format that is written, and the latest that is read.
    pub const VERSION: u32 = 1;
    /// The size of the largest bake.
    pub const MAX_BYTES: usize = 1 << 30;

    /// Bakes a scene, given its `stage` and that stage's `plan`. It checks that the result serves
    /// the scene, which takes tens of milliseconds for each model.
    pub fn new(
        scene: &Scene,
        models: &ModelFiles,
        stage: &Stage,
        plan: &Plan,
    ) -> Result<Self, BakeError> {
        if stage.actors.len() != scene.bodies.len() {
            return Err(BakeError::unbakeable("the stage is that of another scene"));
        }
        let record = StageRecord::new(stage, plan).and_then(StageRecord::check);
        let bake = Self {
            names: (scene.bodies.iter())
                .map(|body| body.name.replace('\n', " "))
                .collect(),
            record: record.map_err(BakeError::unbakeable)?,
        };
        match bake.restore(scene, models) {
            Ok(_) => Ok(bake),
            Err(BakeError::Stale { subject, change }) => Err(BakeError::unbakeable(format_args!(
                "since the stage was made, {subject} {change}"
            ))),
            Err(other) => Err(other),
        }
    }

    /// Reads a bake from the bytes of a file, and checks all of it.
    pub fn parse(bytes: &[u8]) -> Result<Self, BakeError> {
        let container = Container::parse(bytes)?;
        match container.version {
            0 => return Err(BakeError::damaged("there is no version 0")),
            Self::VERSION => {}
            newer => return Err(BakeError::Newer(newer)),
        }
        let (Contents::<StageRecord> { names, record }, rest) =
            postcard::take_from_bytes(container.contents).map_err(|error| {
                BakeError::damaged(format_args!("its contents do not decode: {error}"))
            })?;
        if !rest.is_empty() {
            return Err(BakeError::damaged("there is more after its contents"));
        }
        let record = record.check().map_err(BakeError::damaged)?;
        if names.split_terminator('\n').count() != record.actor_count() {
            return Err(BakeError::damaged("its names are not those of its bodies"));
        }
        let names = names.split_terminator('\n').map(str::to_owned).collect();
        Ok(Self { names, record })
    }

    /// Reads a bake from the disk.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let path = path.as_ref();
        let bytes =
            file::read(path, Self::MAX_BYTES).map_err(|error| FileError::new(path, error))?;
        Self::parse(&bytes).map_err(|error| FileError::new(path, error))
    }

    /// The bytes of its file.
    pub fn to_bytes(&self) -> Result<Vec<u8>, BakeError> {
        let contents = Contents {
            names: self.names.iter().flat_map(|name| [name, "\n"]).collect(),
            record: self.record.record(),
        };
        let container = Container {
            version: Self::VERSION,
            contents: &postcard::to_stdvec(&contents).map_err(BakeError::unbakeable)?,
        };
        container.to_bytes()
    }

    /// Replaces the file at `path` whole, or leaves it as it was. Missing folders are made.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), FileError> {
        let path = path.as_ref();
        let bytes = self
            .to_bytes()
            .map_err(|error| FileError::new(path, error))?;
        file::write(path, &bytes)
    }

    /// The scene's stage and its plan, or what has changed since it was baked.
    pub fn restore(&self, scene: &Scene, models: &ModelFiles) -> Result<Restored, BakeError> {
        let stage = staging::stage(self, scene, models)?;
        let plan = self.plan(&stage, |subject| match subject {
            StagePart::Actor(index) => Some(body_label(&scene.bodies[index].name)),
            _ => None,
        })?;
        Ok(Restored { stage, plan })
    }

    /// For an engine that loads its own meshes: the body that was prepared from this model with
    /// these settings, if there is one. The vertices may be in any order, and rounded otherwise.
    pub fn body(&self, surface: &Surface, settings: &BodySettings) -> Option<PreparedBody> {
        self.record.body(surface, settings)
    }

    /// The plan for a stage whose bodies came from [`body`](Self::body), or what has changed since it
    /// was baked. `label` may say what the error is to call an actor or an obstacle of `stage`.
    pub fn plan(
        &self,
        stage: &Stage,
        label: impl FnOnce(StagePart) -> Option<String>,
    ) -> Result<Plan, BakeError> {
        self.record.plan(stage).map_err(
            |Difference {
                 subject, change, ..
             }| {
                let given = (change != Change::Removed)
                    .then(|| label(subject))
                    .flatten();
                let subject = given.unwrap_or_else(|| match subject {
                    StagePart::Actor(index) if change == Change::Removed => {
                        body_label(&self.names[index])
                    }
                    StagePart::Actor(index) => format!("bodies[{index}]"),
                    StagePart::Obstacle(index) => format!("obstacles[{index}]"),
                    _ => "the stage".to_owned(),
                });
                BakeError::Stale { subject, change }
            },
        )
    }
}

fn body_label(name: &str) -> String {
    format!("body {name:?}")
}
