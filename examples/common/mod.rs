//! What the showcase and the gallery share. None of it is needed to use Pliant.

pub mod launch;
pub mod screenshots;
pub mod studio;
