//! From keys to a trajectory.

mod curves;
mod guide;
mod posing;
mod shortfall;
mod spacetime;
mod stage;
mod trajectory;

pub use posing::Poser;
pub use shortfall::{Shortfall, ShortfallCause};
pub use stage::{Actor, Plan, PlanError, Stage};
pub use trajectory::Trajectory;
