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
        for _ in 0..SWEEPS {
            for (knot, joint) in self.joints.iter().enumerate() {
                let [before, after] = self.wishes(&tangents, knot);
                let compromise = |own: &Option<Wish<T>>, other: &Option<Wish<T>>| match (own, other)
                {
                    (Some(own), Some(other)) if !joint.is_corner => Some(own.blend(other)),
                    _ => own
                        .as_ref()
                        .or(other.as_ref())
                        .map(|wish| wish.velocity.clone()),
                };
                if let (None, Some(velocity)) = (&joint.arriving, compromise(&before, &after)) {
                    tangents[knot].arriving = velocity;
                }
                if let (None, Some(velocity)) = (&joint.leaving, compromise(&after, &before)) {
                    tangents[knot].leaving = velocity;
                }
            }
        }
        tangents
    }

    /// What the span before `knot` and the span after it would each have its velocity be.
    fn wishes(&self, tangents: &[Tangents<T>], knot: usize) -> [Option<Wish<T>>; 2] {
        let at_end = |span: usize| {
            Wish::new(
                &self.slopes[span],
                |slope| [&slope.end, &slope.start],
                &tangents[span].leaving,
            )
        };
        let at_start = |span: usize| {
            Wish::new(
                &self.slopes[span],
                |slope| [&slope.start, &slope.end],
                &tangents[span + 1].arriving,
            )
        };
        let last = self.slopes.len();
        [
            if knot > 0 {
                Some(at_end(knot - 1))
            } else {
                self.lap.map(|lap| at_end(last - 1).turned(lap.inverse()))
            },
            if knot < last {
                Some(at_start(knot))
            } else {
                self.lap.map(|lap| at_start(0).turned(lap))
            },
        ]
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

/// The velocity that one span wants at a knot, and how strongly.
struct Wish<T> {
    velocity: T,
    strength: f32,
}

impl<T: Linear> Wish<T> {
    fn new(
        slope: &Slope<T>,
        near_and_far: impl Fn(&Slope<T>) -> [&T; 2],
        far_velocity: &T,
    ) -> Self {
        let [near, far] = near_and_far(slope);
        let mut velocity = near.clone();
        velocity.accumulate(far, 0.5);
        velocity.accumulate(far_velocity, -0.5);
        Self {
            velocity,
            strength: 1.0 / slope.duration,
        }
    }

    fn turned(self, rotation: Quat) -> Self {
        Self {
            velocity: self.velocity.turned(rotation),
            ..self
        }
    }

    fn blend(&self, other: &Self) -> T {
        let total = self.strength + other.strength;
        let mut blend = self.velocity.times(self.strength / total);
        blend.accumulate(&other.velocity, other.strength / total);
        blend
    }
}
