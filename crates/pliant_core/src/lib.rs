//! The mathematics of Pliant, with no engine and no files.

mod collision;
mod elasticity;
mod geometry;
mod invalid;
mod progress;
mod track;

pub use elasticity::{Material, Stiffness};
pub use geometry::{Bounds, Primitive, Region, Surface, SurfaceError, Tessellation, Topology};
pub use invalid::Invalid;
pub use progress::{Cancelled, Progress};
pub use track::{Handle, Key, Pin, Planner, SpacetimeSettings, Track};
