//! Poses that come from elsewhere: a sculpted copy, a morph target, or a skeleton frame by frame.

mod fitter;
mod least_squares;
mod overlay;
mod recording;
mod shape;

pub use fitter::Fitter;
pub use recording::Recording;
pub use shape::{Shape, ShapeMismatch, ShapePoint};
