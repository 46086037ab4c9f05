//! What pulls a body along its motion, lets it go and takes it back.

mod cues;
mod director;
mod offset;
mod pull;
mod resumption;
mod settings;

pub use cues::Cues;
pub(super) use director::Director;
pub(super) use pull::Pull;
pub use resumption::{Resumption, WayBack};
pub use settings::Control;
