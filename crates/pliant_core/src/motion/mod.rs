//! From keys to a trajectory.

mod bridge;
mod curves;
mod guide;
mod posing;
mod shortfall;
mod spacetime;
mod stage;
mod trajectory;

pub(crate) use bridge::{Bridge, Bystander, Moment};
pub(crate) use curves::{Hermite, Knot, Linear, RotationKnot, RotationSpline, Smoothed, Spline};
pub(crate) use guide::Tether;
pub(crate) use posing::Anchors;
pub use posing::Poser;
pub use shortfall::{Shortfall, ShortfallCause};
pub use stage::{Actor, Plan, PlanError, Stage};
pub use trajectory::Trajectory;
