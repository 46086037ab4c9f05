//! What the examples share. None of it is needed to use Pliant.

pub mod film;
pub mod launch;
pub mod screenshots;
pub mod studio;
