//! Smooth curves through values at uneven times.

mod rotation_spline;
mod spline;
mod tangents;

pub(crate) use rotation_spline::{RotationKnot, RotationSpline, Smoothed, Spinning};
pub(crate) use spline::{Hermite, Knot, Linear, Side, Spline, span_at};
pub(crate) use tangents::{Joint, Slope, Smoothing};
