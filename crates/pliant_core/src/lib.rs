//! The mathematics of Pliant, with no engine and no files.
//!
//! Data flows one way:
//!
//! 1. A [`Surface`] becomes a [`PreparedBody`], which never changes and can be shared.
//! 2. A [`Stage`] of bodies, their [`Track`]s and [`Obstacle`]s is planned into [`Trajectory`]s.
//! 3. A trajectory gives a [`Pose`] at any time, and the body's [`Skin`] turns that into vertices.
//! 4. A [`Simulation`] pulls bodies along their trajectories with jiggle, lets them go and takes them back.
//!
//! Lengths are in metres, times in seconds and angles in degrees. No result depends on the number of threads.

mod background;
#[cfg(feature = "baseline")]
#[doc(hidden)]
pub mod baseline;
mod body;
mod collision;
mod deformer;
mod dynamics;
mod elasticity;
mod fitting;
mod geometry;
mod invalid;
mod lanes;
mod memo;
mod motion;
mod performance;
mod progress;
mod record;
mod solver;
mod spelling;
#[cfg(test)]
mod testing;
mod track;

pub use body::{
    BodySettings, Energy, Pose, PrepareError, PreparedBody, RayHit, Skin, SkinnedVertex,
    SurfacePoint, SurfaceSample,
};
pub use collision::{Obstacle, ObstacleKey, ObstacleMesh, ObstacleShape};
pub use deformer::{DeformerSettings, Influence};
pub use dynamics::{
    Attachment, BodyId, Collider, Control, Cues, Partner, Resumption, RigidMass, SimulatedBody,
    Simulation, Touch, WayBack, Wind,
};
pub use elasticity::{Material, Stiffness, Zone};
pub use fitting::{
    Fitter, MorphAnimation, MorphError, MorphLimits, Recording, Shape, ShapeMismatch, ShapePoint,
    VertexDirection,
};
pub use geometry::{
    Bounds, Dab, Placement, Primitive, Region, Surface, SurfaceError, Tessellation, Topology,
    rotation::{degrees_from_rotation, degrees_near, rotation_from_degrees},
};
pub use invalid::Invalid;
pub use motion::{
    Actor, ModePreview, Plan, PlanError, Poser, Shortfall, ShortfallCause, Stage, Trajectory,
};
pub use performance::{Performance, Reset};
pub use progress::{Cancelled, Progress};
pub use record::{Change, CheckedRecord, Difference, StagePart, StageRecord};
#[doc(hidden)]
pub use spelling::{closest_name, name_advice};
pub use track::{
    Handle, Key, ModalSettings, ModalVariant, ModeCurve, ModePoint, Pin, Planner, SimulatedSpan,
    SpacetimeSettings, Track, WigglySettings,
};
