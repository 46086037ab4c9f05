//! Smooth curves through values at uneven times.

mod rotation_spline;
mod spline;
mod tangents;
mod wiggly_spline;

pub(crate) use rotation_spline::{RotationKnot, RotationSpline, Smoothed, Spinning};
pub(crate) use spline::{Hermite, Knot, Linear, Side, Spline, span_at};
pub(crate) use tangents::{Joint, Slope, Smoothing};
pub(crate) use wiggly_spline::{Oscillator, WigglyKnot, WigglySpan, WigglySpline};
