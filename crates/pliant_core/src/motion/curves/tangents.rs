//! The velocities at the knots that give a spline the least acceleration.
//!
//! If the velocities at a span's ends exceed its slope by `a` and `b`, the integral of its squared
//! acceleration is `4 (a² + ab + b²) / duration`. Each knot's equation is twice as strong in its
//! own velocity as in its neighbours', so Gauss-Seidel converges in a few sweeps, on a loop too.

use glam::Quat;

use super::{Knot, Linear, Side, Spline};

const SWEEPS: usize = 24;

/// What is known of the velocity at a knot.
#[derive(Clone, Debug)]
pub(crate) struct Joint<T> {
    pub arriving: Option<T>,
    pub leaving: Option<T>,
    /// The two may differ.
    pub is_corner: bool,
}

impl<T> Joint<T> {
    pub fn is_known(&self, side: Side) -> bool {
        if side == Side::Arriving {
            self.arriving.is_some()
        } else {
            self.leaving.is_some()
        }
    }
}

impl<T> Default for Joint<T> {
    fn default() -> Self {
        Self {
            arriving: None,
            leaving: None,
            is_corner: false,
        }
    }
}

/// A span's velocity at its two ends if it ran at a steady pace.
pub(crate) struct Slope<T> {
    pub duration: f32,
    pub start: T,
    pub end: T,
}

/// The knots of a curve, and the spans between them.
pub(crate) struct Smoothing<T> {
    pub joints: Vec<Joint<T>>,
    pub slopes: Vec<Slope<T>>,
    pub zero: T,
    /// For a loop with no corner at its seam, how far each lap is turned from the one before.
    pub lap: Option<Quat>,
}

/// The velocities at a knot.
pub(crate) struct Tangents<T> {
    pub arriving: T,
    pub leaving: T,
}

impl<T: Linear> Smoothing<T> {
    /// Spreads each known velocity over its joint, unless that is a corner, and over a loop's seam.
    pub fn spread(&mut self) {
        if let (Some(lap), [first, .., last]) = (self.lap, &mut self.joints[..]) {
            first.leaving = first
                .leaving
                .take()
                .or_else(|| last.arriving.as_ref().map(|v| v.turned(lap.inverse())));
            last.arriving = last
                .arriving
                .take()
                .or_else(|| first.leaving.as_ref().map(|v| v.turned(lap)));
        }
        for joint in self.joints.iter_mut().filter(|joint| !joint.is_corner) {
            joint.arriving = joint.arriving.take().or_else(|| joint.leaving.clone());
            joint.leaving = joint.leaving.take().or_else(|| joint.arriving.clone());
        }
    }

    /// Stops the curve at both ends of `span`, where nothing else sets its velocity.
    pub fn hold(&mut self, span: usize) {
        self.joints[span]
            .leaving
            .get_or_insert_with(|| self.zero.clone());
        self.joints[span + 1]
            .arriving
            .get_or_insert_with(|| self.zero.clone());
    }

    pub fn solve(&self) -> Vec<Tangents<T>> {
        let given = |velocity: &Option<T>| velocity.as_ref().unwrap_or(&self.zero).clone();
        let mut tangents: Vec<_> = (self.joints.iter())
            .map(|joint| Tangents {
                arriving: given(&joint.arriving),
                leaving: given(&joint.leaving),
            })
            .collect();
        if self.slopes.is_empty() {
            return tangents;
        }
        let mut wishes = [(); 2].map(|()| self.zero.clone());
        for _ in 0..SWEEPS {
            for (knot, joint) in self.joints.iter().enumerate() {
                if joint.arriving.is_some() && joint.leaving.is_some() {
                    continue;
                }
                let strengths = [0, 1]
                    .map(|side| self.wish(&tangents, knot, Side::BOTH[side], &mut wishes[side]));
                let Tangents { arriving, leaving } = &mut tangents[knot];
                for (own, velocity) in [arriving, leaving].into_iter().enumerate() {
                    if joint.is_known(Side::BOTH[own]) {
                        continue;
                    }
                    let other = 1 - own;
                    match (strengths[own], strengths[other]) {
                        (Some(own_strength), Some(strength)) if !joint.is_corner => {
                            let total = own_strength + strength;
                            velocity.clone_from(&wishes[own]);
                            velocity.multiply(own_strength / total);
                            velocity.accumulate(&wishes[other], strength / total);
                        }
                        (Some(_), _) => velocity.clone_from(&wishes[own]),
                        (None, _) => velocity.clone_from(&wishes[other]),
                    }
                }
            }
        }
        tangents
    }

    /// Overwrites `velocity` with what the span on one side of `knot` would have there, and returns
    /// how strongly. `None` if there is no such span.
    fn wish(
        &self,
        tangents: &[Tangents<T>],
        knot: usize,
        side: Side,
        velocity: &mut T,
    ) -> Option<f32> {
        let last = self.slopes.len();
        let (span, lap) = match side {
            Side::Arriving if knot > 0 => (knot - 1, None),
            Side::Arriving => (last - 1, Some(self.lap?.inverse())),
            Side::Leaving if knot < last => (knot, None),
            Side::Leaving => (0, Some(self.lap?)),
        };
        let slope = &self.slopes[span];
        let (near, far, far_velocity) = match side {
            Side::Arriving => (&slope.end, &slope.start, &tangents[span].leaving),
            Side::Leaving => (&slope.start, &slope.end, &tangents[span + 1].arriving),
        };
        velocity.clone_from(near);
        velocity.accumulate(far, 0.5);
        velocity.accumulate(far_velocity, -0.5);
        if let Some(lap) = lap {
            *velocity = velocity.turned(lap);
        }
        Some(1.0 / slope.duration)
    }

    /// The spline through `values` at `times`.
    pub fn spline(&self, times: &[f64], values: Vec<T>) -> Spline<T> {
        let knots = times.iter().zip(values).zip(self.solve());
        let knot = |((&time, value), Tangents { arriving, leaving })| Knot {
            time,
            value,
            arriving,
            leaving,
        };
        Spline {
            knots: knots.map(knot).collect(),
        }
    }
}

impl<T: Linear> Slope<T> {
    pub fn between(times: &[f64], values: &[T]) -> Vec<Self> {
        let slope = |([from, to], [first, last]): (&[f64; 2], &[T; 2])| {
            let (mut slope, duration) = (last.clone(), (to - from) as f32);
            slope.accumulate(first, -1.0);
            slope.multiply(1.0 / duration);
            Self {
                duration,
                start: slope.clone(),
                end: slope,
            }
        };
        times
            .array_windows()
            .zip(values.array_windows())
            .map(slope)
            .collect()
    }
}
