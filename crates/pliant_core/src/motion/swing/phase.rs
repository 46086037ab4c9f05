//! Stretches of a motion that swing on their own: the composite motions of Hildebrandt et al., section 6.

use glam::{Quat, Vec3};

use super::{vantage::Vantage, vibration::Pins};
use crate::{
    Placement, PreparedBody, Trajectory,
    lanes::{Blocks, Vectors},
    motion::{
        curves::{Joint, Linear, Slope, Smoothing, Spline},
        guide::Station,
    },
};

/// What is known of the nodes' velocities at a stop.
pub(super) enum Pace {
    Free,
    Known(Vectors),
    /// They arrive so, and a pin stops part of the body dead.
    Struck(Vectors),
}

/// A time at which the body's pose is given.
pub(super) struct Stop<'a> {
    pub time: f64,
    pub station: Option<&'a Station>,
    /// As the phase's vantage sees it.
    pub shape: Vectors,
    pub pace: Pace,
    /// The next stop has the same pose.
    pub is_held: bool,
}

impl Stop<'_> {
    /// Whether the planner has a say in its pose.
    pub fn is_loose(&self) -> bool {
        (self.station).is_some_and(|station| station.key.partial || station.key.weight.is_some())
    }
}

/// The pins stay the same throughout, and the velocity never jumps.
pub(super) struct Phase<'a> {
    pub body: &'a PreparedBody,
    pub base: &'a Trajectory,
    pub pins: Pins,
    pub vantage: Vantage<'a>,
    pub stops: Vec<Stop<'a>>,
    /// Its last stop is its first again. Otherwise neither has a free pace.
    pub is_cyclic: bool,
}

impl Phase<'_> {
    pub fn duration(&self, span: usize) -> f64 {
        self.stops[span + 1].time - self.stops[span].time
    }

    /// The spline of least acceleration through a value for each stop that has one. It is at rest
    /// wherever the pace is not free, since a cubic would spread a leap over its whole span.
    pub fn spline(&self, values: impl IntoIterator<Item = Option<Vectors>>) -> Spline<Vectors> {
        let stops = self.stops.iter().zip(values);
        let (stops, values): (Vec<_>, Vec<_>) =
            (stops.filter_map(|(stop, value)| Some((stop, value?)))).unzip();
        let times: Vec<_> = stops.iter().map(|stop| stop.time).collect();
        let zero = values[0].times(0.0);
        let joint = |stop: &&Stop| {
            let is_still = stop.is_held || !matches!(stop.pace, Pace::Free);
            Joint {
                leaving: is_still.then(|| zero.clone()),
                ..Joint::default()
            }
        };
        let mut smoothing = Smoothing {
            joints: stops.iter().map(joint).collect(),
            slopes: Slope::between(&times, &values),
            zero,
            lap: self.is_cyclic.then_some(Quat::IDENTITY),
        };
        for span in (0..stops.len()).filter(|&span| stops[span].is_held) {
            smoothing.hold(span);
        }
        smoothing.spread();
        smoothing.spline(&times, values)
    }

    /// The shape of `stop` as its key alone has it, to the last bit whatever the times and places.
    pub fn keyed_shape(&self, stop: &Stop) -> Vectors {
        let Some(Station { pose, .. }) = stop.station else {
            return stop.shape.clone();
        };
        let mut shape = pose.shape.clone();
        if !self.pins.is_empty() {
            let placement = Placement {
                translation: Vec3::ZERO,
                rotation: self.vantage.tilt.at(stop.time).rotation.inverse() * pose.rotation,
            };
            let inertia = &self.body.inertia;
            inertia.displace(&pose.shape, placement, &mut shape);
            let slip = self.pins.mean(&shape);
            shape.add_weighted(&inertia.ones, -slip);
        }
        shape
    }
}
