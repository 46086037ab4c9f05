//! A body, ready to be posed, planned and drawn.

mod anchor;
mod energy;
mod envelope;
mod inertia;
mod pose;
mod prepared;
mod settings;
mod skin;
mod surface_point;

pub(crate) use anchor::{Anchor, Departure};
pub use energy::Energy;
pub(crate) use inertia::Inertia;
pub use pose::Pose;
pub(crate) use pose::Velocity;
pub use prepared::PreparedBody;
pub(crate) use prepared::Vibration;
pub use settings::{BodySettings, PrepareError};
pub use skin::{Skin, SkinnedVertex};
pub use surface_point::{RayHit, SurfacePoint, SurfaceSample};
