//! Pliant's files: scenes and models in, frames and bakes out.
//!
//! Everything that is read can be read from bytes, so an engine's asset system can do the fetching:
//! see [`Scene::parse`] and [`Model::parse`]. [`Scene::load`] and [`Model::load`] use the disk.
//!
//! ```
//! use pliant_core::Progress;
//! use pliant_io::{FrameTimes, ObjExport, Scene};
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
//! let mut export = ObjExport::create(&folder)?;
//! let clip = export.add_body("ball", scene.bodies[0].surface(&models)?.triangles())?;
//! let times = FrameTimes::new(scene.duration, 4.0)?;
//! clip.write_motion(&stage.actors[0].body, &plan.trajectories[0], times, || ())?;
//! export.commit()?;
//! assert!(folder.path().join("ball/0004.obj").exists());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bake;
mod export;
mod file;
mod model;
mod scene;
mod text;
mod unbuilt;

pub use bake::{Bake, BakeError, Restored};
#[doc(hidden)]
pub use export::GlbBuffer;
pub use export::{
    ExportError, ExportedBody, FrameTimes, GlbExport, GlbReport, ObjClip, ObjExport, Played, Still,
    play,
};
pub use file::{FileError, FileErrorCause};
pub use model::{Catalog, Model, ModelError};
pub use scene::{
    Comments, InlineMesh, ModelFiles, ModelSource, ObstacleModel, Preparation, Scene, SceneBody,
    SceneError, SceneObstacle, ShapeSource, Warning,
};
pub use unbuilt::Unbuilt;
