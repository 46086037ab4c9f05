//! A smooth curve of rotations, for uneven times and any number of whole turns.
//!
//! Each span follows its [`Turn`], and a cubic rotation vector that vanishes at both ends makes up
//! the difference between the turn's pace and the angular velocities at the knots. About one axis
//! this is exactly the Hermite spline of the angle.

use glam::{Quat, Vec3};

use super::{Hermite, Slope, Smoothing, span_at};
use crate::geometry::rotation::Turn;

/// A rotation and its angular velocity, in radians a second about the fixed axes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spinning {
    pub rotation: Quat,
    pub spin: Vec3,
}

impl Spinning {
    /// The rotation by `vector`, while that changes at `rate`.
    pub fn by(vector: Vec3, rate: Vec3) -> Self {
        let angle = vector.length();
        let (first, second) = if angle < 0.02 {
            (0.5, 1.0 / 6.0)
        } else {
            (
                2.0 * ((angle / 2.0).sin() / angle).powi(2),
                (angle - angle.sin()) / angle.powi(3),
            )
        };
        let swing = vector.cross(rate);
        Self {
            rotation: Quat::from_scaled_axis(vector),
            spin: rate + swing * first + vector.cross(swing) * second,
        }
    }

    /// `first`, and then `self`.
    pub fn after(self, first: Self) -> Self {
        Self {
            rotation: self.rotation * first.rotation,
            spin: self.spin + self.rotation * first.spin,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct RotationKnot {
    pub time: f64,
    /// The way to the next knot. At the last, it goes nowhere.
    pub turn: Turn,
}

/// A knot, and the angular velocities with which the curve reaches and leaves it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Smoothed {
    pub knot: RotationKnot,
    pub arriving: Vec3,
    pub leaving: Vec3,
}

/// It has at least one knot, and holds its end values outside them.
#[derive(Clone, Debug)]
pub(crate) struct RotationSpline(pub Vec<Smoothed>);

impl RotationSpline {
    pub fn slopes(knots: &[RotationKnot]) -> Vec<Slope<Vec3>> {
        let slope = |[first, last]: &[RotationKnot; 2]| {
            let duration = (last.time - first.time) as f32;
            Slope {
                duration,
                start: first.turn.rate(0.0) / duration,
                end: first.turn.rate(1.0) / duration,
            }
        };
        knots.array_windows().map(slope).collect()
    }

    pub fn new(knots: &[RotationKnot], smoothing: &Smoothing<Vec3>) -> Self {
        let knots = knots.iter().zip(smoothing.solve());
        Self(
            knots
                .map(|(&knot, spins)| Smoothed {
                    knot,
                    arriving: spins.arriving,
                    leaving: spins.leaving,
                })
                .collect(),
        )
    }

    pub fn at(&self, time: f64) -> Spinning {
        let Some(span) = span_at(&self.0, |smoothed| smoothed.knot.time, time) else {
            return Spinning {
                rotation: self.0[0].knot.turn.at(0.0),
                spin: self.0[0].leaving,
            };
        };
        let (first, last) = (&self.0[span.index], &self.0[span.index + 1]);
        let pace = |share| first.knot.turn.rate(share) / span.duration;
        let (start_excess, end_excess) = (first.leaving - pace(0.0), last.arriving - pace(1.0));
        let [lead, lead_rate] = [Hermite::value, Hermite::velocity].map(|weights| {
            let Hermite([_, of_start, _, of_end]) = weights(span.share, span.duration);
            start_excess * of_start + end_excess * of_end
        });
        Spinning::by(lead, lead_rate).after(Spinning {
            rotation: first.knot.turn.at(span.share),
            spin: pace(span.share),
        })
    }
}
