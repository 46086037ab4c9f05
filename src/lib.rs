//! Soft bodies for Bevy that an animator can direct with keyframes.
//!
//! A few keys say where a body must be and how it is bent. Pliant finds a physical motion between
//! them in the background, plays it with jiggle or hands it to physics, and bends the body's meshes on the GPU.
//!
//! ```no_run
//! use bevy::prelude::*;
//! use bevy_pliant::prelude::*;
//!
//! fn spawn_frog(mut commands: Commands, assets: Res<AssetServer>) {
//!     commands.spawn((
//!         WorldAssetRoot(assets.load("frog.glb#Scene0")), // or any Mesh3d
//!         SoftBody::default(),
//!         KeyframeTrack::new([
//!             Key::new(0.0).airborne(),
//!             Key::new(1.0).position(Vec3::new(2.0, 0.0, 0.0)),
//!         ]),
//!     ));
//! }
//!
//! App::new()
//!     .add_plugins((DefaultPlugins, PliantPlugin::default()))
//!     .add_systems(Startup, spawn_frog)
//!     .run();
//! ```
//!
//! # Where things are
//!
//! | to | use |
//! |---|---|
//! | make an entity's meshes soft | [`SoftBody`] |
//! | direct it | [`KeyframeTrack`], [`Key`], [`PoseHandle`], [`Region`], [`RegionPin`] |
//! | take a key's pose from a copy, a morph target or a clip | [`KeyShape`] |
//! | jiggle on top of an `AnimationPlayer` | [`SoftBody`] and [`MotionControl`] |
//! | put a hat on it | [`OnSurface`] |
//! | pause, seek or repeat | [`Playback`] |
//! | add jiggle, let it go, take it back | [`MotionControl`], [`MotionState`], [`SimulatedSpan`], [`Zone`] |
//! | push, drag or pin it | [`SoftImpulses`], [`SoftForce`], [`SoftVelocity`], [`Grab`], [`PinnedTo`] |
//! | ask what it touches, or cast a ray at it | [`SoftContacts`], [`SoftContactStarted`], [`SoftBodyRayCast`], [`SurfaceVelocities`] |
//! | put something in its way | [`Obstacle`] |
//! | plan several bodies together | [`Stage`], [`OnStage`] |
//! | load all that from a `*.pliant.ron` file | [`PliantSceneRoot`] |
//! | plan nothing at start-up | [`Baked`], [`BakeStatus`] |
//! | spend less on far bodies | [`LevelOfDetail`] |
//! | see where it is | `Transform`, [`SoftBodyNodes`], [`SoftBodyShape`] |
//! | see how the work is going | [`SoftBodyStatus`], [`SoftBodyReady`], [`MotionPlanned`], [`KeysUnmet`], [`PliantFailed`] |
//! | order your systems | [`PliantSystems`], [`SimulationSystems`] |
//!
//! # Words
//!
//! | word | meaning |
//! |---|---|
//! | node | one of the few dozen points that are simulated. Every vertex follows the nodes near it |
//! | preparing | finding a model's nodes, in the background and once for all its instances |
//! | planning | finding the motion between a track's keys, in the background. The result is its *plan* |
//! | held, loose | pulled to its plan or its skeleton, or left to physics |
//! | stage | bodies and obstacles that are planned together, and share a clock |
//!
//! # Spaces and units
//!
//! Keys are in world space, whatever the entity's parents are. Regions and handles are in *model
//! space*: the entity's own axes, after its scale and that of its ancestors. Units are metres,
//! seconds and kilograms. Keyed angles are in degrees, so that whole turns are exact, and say so in
//! their names.
//!
//! # Cargo features
//!
//! All but `rapier` are on by default.
//!
//! | feature | gives |
//! |---|---|
//! | `render` | deformation in a compute pass; without it, on the CPU |
//! | `gizmos` | debug drawing of nodes, regions and trajectories |
//! | `gltf` | materials for the contents of scene files, and textures for their glTF models |
//! | `animation` | bodies that follow an `AnimationPlayer`, and keys that take a frame of a clip |
//! | `picking` | Bevy's mesh picking on the deformed surface |
//! | `rapier` | bevy_rapier3d's colliders as obstacles, with two-way contact |
//! | `editor` | `PliantEditorPlugin`, an editor that opens over the running game |

#![allow(
    clippy::type_complexity,
    reason = "a query reads best where it is used"
)]

mod animation;
mod assets;
mod bake;
mod body;
#[cfg(feature = "editor")]
mod editor;
mod error;
#[cfg(feature = "gizmos")]
mod gizmos;
mod job;
mod model;
mod obstacle;
mod physics;
mod plugin;
#[cfg(feature = "rapier")]
mod rapier;
mod removal;
mod render;
mod revision;
mod shapes;
mod skeleton;
mod space;
mod status;

pub use animation::{
    DefaultGravity, Key, KeyReached, KeyframeTrack, KeysUnmet, ModalSettings, ModalVariant,
    ModeCurve, ModePoint, MotionPlanned, OnStage, PaintedSphere, Planner, Playback,
    PlaybackFinished, PoseHandle, Region, RegionPin, SimulatedSpan, SpacetimeSettings, Stage,
    StageMembers, UnmetCause, WigglySettings,
};
pub use assets::{PliantScene, PliantSceneRoot};
pub use bake::{BakeStatus, Baked, PliantBake};
pub use body::{
    Deformer, OnSurface, SoftBody, SoftBodyNodes, SoftBodyReady, SoftBodyShape, SoftMaterial,
    Stiffness, SurfaceSample, Zone,
};
#[cfg(feature = "editor")]
pub use editor::{PliantEditor, PliantEditorPlugin};
pub use error::{PliantError, PliantFailed};
#[cfg(feature = "gizmos")]
pub use gizmos::{PliantGizmos, ShowPliantGizmos};
pub use model::Accessory;
pub use obstacle::{Obstacle, ObstacleKey, ObstacleShape};
pub use physics::{
    BackOnPlan, CarriedRegion, Grab, LevelOfDetail, MotionControl, MotionState, PinnedTo,
    SoftBodyRayCast, SoftBodyReset, SoftContact, SoftContactEnded, SoftContactStarted,
    SoftContacts, SoftForce, SoftImpulses, SoftSleep, SoftVelocity, SurfaceHit, SurfacePoint,
    SurfaceVelocities, Wind,
};
pub use plugin::{PliantPlugin, PliantSystems, SimulationSystems};
#[cfg(feature = "rapier")]
pub use rapier::IgnoredByPlans;
#[cfg(feature = "render")]
pub use render::GpuDeformationStats;
pub use render::MeshDeformation;
pub use shapes::{KeyShape, ShapePoint};
pub use status::SoftBodyStatus;

/// What most games need. No name in it clashes with Bevy's prelude.
pub mod prelude {
    #[cfg(feature = "rapier")]
    pub use crate::IgnoredByPlans;
    pub use crate::{
        Accessory, BackOnPlan, BakeStatus, Baked, DefaultGravity, Deformer, Grab, Key, KeyReached,
        KeyShape, KeyframeTrack, KeysUnmet, LevelOfDetail, ModalSettings, ModalVariant, ModeCurve,
        MotionControl, MotionPlanned, MotionState, Obstacle, ObstacleKey, OnStage, OnSurface,
        PinnedTo, Planner, Playback, PlaybackFinished, PliantFailed, PliantPlugin, PliantSceneRoot,
        PliantSystems, PoseHandle, Region, RegionPin, SimulatedSpan, SimulationSystems, SoftBody,
        SoftBodyNodes, SoftBodyRayCast, SoftBodyReady, SoftBodyReset, SoftBodyShape,
        SoftBodyStatus, SoftContactEnded, SoftContactStarted, SoftContacts, SoftForce,
        SoftImpulses, SoftMaterial, SoftSleep, SoftVelocity, SpacetimeSettings, Stage, SurfaceHit,
        SurfacePoint, SurfaceVelocities, UnmetCause, WigglySettings, Wind, Zone,
    };
    #[cfg(feature = "editor")]
    pub use crate::{PliantEditor, PliantEditorPlugin};
    #[cfg(feature = "gizmos")]
    pub use crate::{PliantGizmos, ShowPliantGizmos};
}
