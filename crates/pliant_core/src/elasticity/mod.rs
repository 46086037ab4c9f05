//! Materials and their elastic energy.

mod material;

pub use material::{Material, Stiffness};
