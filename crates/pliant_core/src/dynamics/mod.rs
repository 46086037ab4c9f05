//! Controlled physics: Adams et al., "Meshless Shape and Motion Design for Multiple Deformable
//! Objects", section 7, with an implicit step in place of their explicit one.
//!
//! Each step, `control` moves every body's target on, `island` gathers the bodies that may meet,
//! and in each island `step` and `contact` take turns until the bodies agree.

mod body;
mod contact;
mod control;
mod island;
mod simulation;
mod state;
mod step;
mod striding;
mod wind;

pub use body::SimulatedBody;
pub use contact::{Collider, Partner, RigidMass, Touch};
pub use control::{Control, Cues, Resumption, WayBack};
pub use simulation::{BodyId, Simulation};
pub use step::Attachment;
pub(crate) use step::{Compliances, parts_of};
pub use wind::Wind;
