//! What the examples share. None of it is needed to use Pliant.

#![allow(dead_code, reason = "no example needs all of it")]

pub mod arguments;
pub mod film;
pub mod launch;
pub mod screenshots;
pub mod studio;
