//! One body's time step.
//!
//! With `x` the nodes now, `x⁻` a step before and `x⁺` a step after, it solves
//!
//! `M (x⁺ - 2x + x⁻) / h² = f - ∇E(w⁺ s⁺ + w s + w⁻ s⁻)`
//!
//! where each `s` is the shape in the body's own axes at that time. Rigid motion never enters the
//! blend, so nothing slows it, and the weights alone set the damping. All lengths here are in the
//! body's present axes, and all forces are times `h²` over the body's mass, so they are lengths too.

mod compliance;
mod rigid_modes;
mod scheme;
mod sites;
mod stepper;
mod tangent;
mod ties;

pub(crate) use compliance::Compliances;
pub(super) use rigid_modes::{RigidModes, Twist};
pub(super) use scheme::Scheme;
pub(crate) use scheme::parts_of;
pub(super) use stepper::{Forcing, Stepper};
pub use ties::Attachment;
pub(super) use ties::{Tie, Ties};
