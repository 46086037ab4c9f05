//! Cubic Hermite splines.

use glam::{DVec2, Quat, Vec3};

use crate::lanes::{Blocks, Vectors};

/// A value that can be blended.
pub(crate) trait Linear: Clone {
    fn multiply(&mut self, factor: f32);
    fn accumulate(&mut self, other: &Self, factor: f32);
    /// The same quantity for a body that is turned by `rotation`.
    fn turned(&self, rotation: Quat) -> Self;

    fn times(&self, factor: f32) -> Self {
        let mut product = self.clone();
        product.multiply(factor);
        product
    }
}

impl Linear for Vec3 {
    fn multiply(&mut self, factor: f32) {
        *self *= factor;
    }

    fn accumulate(&mut self, other: &Self, factor: f32) {
        *self += *other * factor;
    }

    fn turned(&self, rotation: Quat) -> Self {
        rotation * *self
    }
}

impl Linear for Vectors {
    fn multiply(&mut self, factor: f32) {
        self.scale(factor);
    }

    fn accumulate(&mut self, other: &Self, factor: f32) {
        self.add_scaled(other, factor);
    }

    /// Shapes and strains are measured in the body's own axes.
    fn turned(&self, _: Quat) -> Self {
        self.clone()
    }
}

/// The weights of a span's first value, first velocity, last value and last velocity.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hermite(pub [f32; 4]);

impl Hermite {
    /// For the value at `share` of a span that lasts `duration`.
    pub fn value(share: f32, duration: f32) -> Self {
        let (s, rest) = (share, 1.0 - share);
        let ease = s * s * (3.0 - 2.0 * s);
        Self([
            1.0 - ease,
            s * rest * rest * duration,
            ease,
            -s * s * rest * duration,
        ])
    }

    /// For the velocity there.
    pub fn velocity(share: f32, duration: f32) -> Self {
        let (s, rest) = (share, 1.0 - share);
        let slope = 6.0 * s * rest / duration;
        Self([-slope, rest * (1.0 - 3.0 * s), slope, s * (3.0 * s - 2.0)])
    }

    /// Each weight for the value, as `x`, with that for the velocity, as `y`. Outside the span they are those at its end.
    pub fn with_rates(share: f64, duration: f64) -> [DVec2; 4] {
        let (share, duration) = (share.clamp(0.0, 1.0) as f32, duration as f32);
        let [Self(values), Self(rates)] =
            [Self::value, Self::velocity].map(|of| of(share, duration));
        std::array::from_fn(|end| DVec2::new(values[end].into(), rates[end].into()))
    }

    /// Overwrites `blend`. Working from the difference of the values keeps a held value exact.
    pub fn blend<T: Linear>(&self, first: &Knot<T>, last: &Knot<T>, blend: &mut T) {
        let [of_first, of_leaving, of_last, of_arriving] = self.0;
        blend.clone_from(&last.value);
        blend.accumulate(&first.value, -1.0);
        blend.multiply(of_last);
        blend.accumulate(&first.leaving, of_leaving);
        blend.accumulate(&last.arriving, of_arriving);
        blend.accumulate(&first.value, (of_first + of_last).round());
    }
}

/// A value at a time, and the velocities with which the curve reaches and leaves it.
#[derive(Clone, Debug)]
pub(crate) struct Knot<T> {
    pub time: f64,
    pub value: T,
    pub arriving: T,
    pub leaving: T,
}

/// The two sides of a knot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Arriving,
    Leaving,
}

impl Side {
    pub const BOTH: [Self; 2] = [Self::Arriving, Self::Leaving];

    /// A time that is as good as `time`, but in the span on this side of it.
    pub fn just_beside(self, time: f64) -> f64 {
        if self == Self::Arriving {
            time - 1e-8
        } else {
            time + 1e-8
        }
    }
}

impl<T> Knot<T> {
    pub fn velocity_mut(&mut self, side: Side) -> &mut T {
        if side == Side::Arriving {
            &mut self.arriving
        } else {
            &mut self.leaving
        }
    }
}

/// Where a time falls among knots.
#[derive(Clone, Copy, Debug)]
pub(crate) struct SpanAt {
    /// The index of the span's first knot.
    pub index: usize,
    pub share: f32,
    pub duration: f32,
}

/// The span that holds `time`, or the nearest end of one. `None` if there is only one knot.
pub(crate) fn span_at<K>(knots: &[K], time_of: impl Fn(&K) -> f64, time: f64) -> Option<SpanAt> {
    let last = knots.len().checked_sub(2)?;
    let index = knots
        .partition_point(|knot| time_of(knot) <= time)
        .saturating_sub(1)
        .min(last);
    let (start, end) = (time_of(&knots[index]), time_of(&knots[index + 1]));
    Some(SpanAt {
        index,
        share: ((time - start) / (end - start)).clamp(0.0, 1.0) as f32,
        duration: (end - start) as f32,
    })
}

/// It has at least one knot, and holds its end values outside them.
#[derive(Clone, Debug)]
pub(crate) struct Spline<T> {
    pub knots: Vec<Knot<T>>,
}

impl<T: Linear> Spline<T> {
    pub fn span_at(&self, time: f64) -> Option<SpanAt> {
        span_at(&self.knots, |knot| knot.time, time)
    }

    pub fn sample(&self, time: f64, value: &mut T) {
        match self.span_at(time) {
            Some(span) if span.share < 1.0 => {
                Hermite::value(span.share, span.duration).blend(
                    &self.knots[span.index],
                    &self.knots[span.index + 1],
                    value,
                );
            }
            Some(span) => value.clone_from(&self.knots[span.index + 1].value),
            None => value.clone_from(&self.knots[0].value),
        }
    }

    /// At a knot, the velocity that leaves it. Outside the knots, that at the nearest end.
    pub fn sample_velocity(&self, time: f64, velocity: &mut T) {
        match self.span_at(time) {
            Some(span) => Hermite::velocity(span.share, span.duration).blend(
                &self.knots[span.index],
                &self.knots[span.index + 1],
                velocity,
            ),
            None => velocity.clone_from(&self.knots[0].leaving),
        }
    }

    pub fn value(&self, time: f64) -> T {
        let mut value = self.knots[0].value.clone();
        self.sample(time, &mut value);
        value
    }

    pub fn velocity(&self, time: f64) -> T {
        let mut velocity = self.knots[0].value.clone();
        self.sample_velocity(time, &mut velocity);
        velocity
    }

    /// The knot at `time`, which has one.
    pub fn knot_at(&mut self, time: f64) -> &mut Knot<T> {
        let index = self.knots.partition_point(|knot| knot.time < time);
        &mut self.knots[index]
    }

    /// Adds a knot at each of `times`, which lie between the ends, unless one is there. The curve stays the same.
    pub fn split_at_each(&mut self, times: &[f64]) {
        let new = times.iter().filter(|&&time| self.place_of(time).is_err());
        let knots: Vec<_> = new.map(|&time| self.knot_on_curve(time)).collect();
        self.knots.extend(knots);
        self.knots.sort_by(|a, b| a.time.total_cmp(&b.time));
    }

    fn place_of(&self, time: f64) -> Result<usize, usize> {
        (self.knots).binary_search_by(|knot| knot.time.total_cmp(&time))
    }

    fn knot_on_curve(&self, time: f64) -> Knot<T> {
        let velocity = self.velocity(time);
        Knot {
            time,
            value: self.value(time),
            arriving: velocity.clone(),
            leaving: velocity,
        }
    }
}
