//! Pliant's files: scenes and models in, frames and bakes out.
//!
//! Everything that is read can be read from bytes, so an engine's asset system can do the fetching:
//! see [`Scene::parse`] and [`Model::parse`]. [`Scene::load`] and [`Model::load`] use the disk.
//!
//! ```
//! use pliant_core::Progress;
//! use pliant_io::{ObjExport, Scene};
//!
//! let scene = Scene::parse(br#"(
//!     version: 1,
//!     bodies: [(
//!         name: "ball",
//!         model: Sphere(radius: 0.5),
//!         keys: [(time: 0), (time: 1, position: (2, 0, 0))],
//!     )],
//! )"#)?;
//! let models = scene.load_models(".")?;
//! let stage = scene.stage(&models)?;
//! let plan = stage.plan(&Progress::default())?;
//!
//! # let folder = tempfile::tempdir()?;
//! ObjExport::create(&scene, &models, 4.0, &folder)?.write(&stage, &plan, &Progress::default())?;
//! assert!(folder.path().join("ball/0004.obj").exists());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Items that these pages leave out serve Pliant's other crates, and may change in any release.

mod bake;
mod export;
mod file;
mod model;
mod scene;
mod text;

pub use bake::{Bake, BakeError, Restored};
#[doc(hidden)]
pub use export::GlbBuffer;
pub use export::{ExportError, ExportedBody, GlbExport, GlbReport, ObjExport, Played};
pub use file::{FileError, FileErrorCause};
#[doc(hidden)]
pub use model::Catalog;
pub use model::{Model, ModelError};
pub use scene::{
    Comments, InlineMesh, ModelFiles, ModelSource, ObstacleModel, Preparation, Scene, SceneBody,
    SceneError, SceneObstacle, ShapeSource, Warning,
};
