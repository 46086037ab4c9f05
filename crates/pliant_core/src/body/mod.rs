//! A body, ready to be posed, planned and drawn.

mod anchor;
mod energy;
mod envelope;
mod inertia;
mod pose;
mod prepared;
mod skin;
mod surface_point;

pub(crate) use anchor::{Anchor, Departure};
pub use energy::Energy;
pub(crate) use inertia::Inertia;
pub use pose::Pose;
pub(crate) use pose::Velocity;
pub(crate) use prepared::Vibration;
pub use prepared::{BodySettings, PrepareError, PreparedBody};
pub use skin::{Skin, SkinnedVertex};
pub use surface_point::{RayHit, SurfacePoint, SurfaceSample};
