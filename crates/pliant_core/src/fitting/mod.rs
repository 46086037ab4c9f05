//! Poses that come from elsewhere: a sculpted copy, a morph target, or a skeleton frame by frame.
//! And the other way: morph targets that play poses.

mod fitter;
mod least_squares;
mod morph;
mod overlay;
mod recording;
mod shape;

pub use fitter::Fitter;
pub use morph::{MorphAnimation, MorphError, MorphLimits, VertexDirection};
pub use recording::Recording;
pub use shape::{Shape, ShapeMismatch, ShapePoint};
