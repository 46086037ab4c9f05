//! From keys to a trajectory.

mod bridge;
mod curves;
mod guide;
mod posing;
mod shortfall;
mod spacetime;
mod stage;
mod swing;
mod trajectory;

pub(crate) use bridge::{Bridge, Bystander, Moment};
pub(crate) use curves::{Hermite, Knot, Linear, RotationKnot, RotationSpline, Smoothed, Spline};
pub(crate) use guide::Tether;
pub use posing::Poser;
pub(crate) use posing::{Anchors, PoseMemos};
pub use shortfall::{Shortfall, ShortfallCause};
pub(crate) use spacetime::BasisMemo;
pub use stage::{Actor, Plan, PlanError, Stage};
pub use swing::ModePreview;
pub(crate) use swing::SwingMemos;
pub use trajectory::Trajectory;
