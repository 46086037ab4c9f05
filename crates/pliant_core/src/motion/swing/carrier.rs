//! The smooth motion through a phase's stops, in rotation-strain coordinates, to which a swing is added.

use std::sync::Arc;

use glam::Quat;

use super::{
    phase::{Pace, Phase},
    rotation_strain::{CurvedMode, RotationStrain},
    vantage::State,
};
use crate::{
    lanes::{Blocks, Vectors},
    motion::curves::{Joint, Linear, Slope, Smoothing, Spline, WigglyKnot},
};

/// A shape, exactly.
#[derive(Clone)]
pub(super) struct CurvedPose {
    pub coordinates: Vectors,
    /// The displacements that the reconstruction misses: Huang et al., section 2.4.
    pub residual: Vectors,
}

/// One mode's coordinate at each stop of a phase.
pub(super) struct ModeKeys {
    pub knots: Vec<WigglyKnot>,
    /// Its velocities along the carrier.
    pub carried: Vec<f64>,
}

pub(super) struct Carrier<'a> {
    pub phase: &'a Phase<'a>,
    pub space: Arc<RotationStrain>,
    /// Both have a knot at each stop.
    pub coordinates: Spline<Vectors>,
    pub residual: Spline<Vectors>,
    /// The coordinates of the base, if the swing is laid over all of it and not only over its stops.
    beneath: Option<Spline<Vectors>>,
    /// At each stop: known rates of the coordinates, or the momenta of an impact.
    paces: Vec<Pace>,
}

impl<'a> Carrier<'a> {
    pub fn through_stops(phase: &'a Phase<'a>) -> Self {
        let mut carrier = Self::along_base(phase);
        carrier.beneath = None;
        let stops = phase.stops.iter().zip(&carrier.coordinates.knots);
        for ((stop, knot), pace) in stops.zip(&mut carrier.paces) {
            if let Pace::Known(velocity) = &stop.pace {
                *pace = Pace::Known(carrier.space.rates(&knot.value, velocity));
            }
        }
        carrier
    }

    pub fn along_base(phase: &'a Phase<'a>) -> Self {
        let space = RotationStrain::of(phase.body, &phase.pins);
        let beneath = follow_base(phase, &space);
        let coordinates = phase.spline(
            phase
                .stops
                .iter()
                .map(|stop| Some(beneath.value(stop.time))),
        );
        let residual = phase.spline(phase.stops.iter().map(|stop| {
            let reconstructed = space.reconstruct(&State::of(&coordinates, stop.time));
            Some(stop.shape.minus(&reconstructed.value))
        }));
        let paces = phase.stops.iter().map(|stop| match &stop.pace {
            Pace::Free => Pace::Free,
            // The base has that velocity already.
            Pace::Known(_) => Pace::Known(space.zero()),
            // A fall has no gradient, so an impact is shared out by mass.
            Pace::Struck(velocity) => Pace::Struck(phase.body.inertia.mass.times(velocity)),
        });
        Self {
            phase,
            paces: paces.collect(),
            space,
            coordinates,
            residual,
            beneath: Some(beneath),
        }
    }

    pub fn pose(&self, stop: usize) -> CurvedPose {
        CurvedPose {
            coordinates: self.coordinates.knots[stop].value.clone(),
            residual: self.residual.knots[stop].value.clone(),
        }
    }

    /// The pose that it would have at `stop` if that were left out.
    pub fn pose_without(&self, stop: usize) -> CurvedPose {
        let time = self.phase.stops[stop].time;
        CurvedPose {
            coordinates: self.replacing(&self.coordinates, stop, None).value(time),
            residual: self.replacing(&self.residual, stop, None).value(time),
        }
    }

    pub fn set_pose(&mut self, stop: usize, pose: &CurvedPose) {
        self.coordinates = self.replacing(&self.coordinates, stop, Some(&pose.coordinates));
        self.residual = self.replacing(&self.residual, stop, Some(&pose.residual));
    }

    fn replacing(
        &self,
        spline: &Spline<Vectors>,
        stop: usize,
        value: Option<&Vectors>,
    ) -> Spline<Vectors> {
        let knots = spline.knots.iter().enumerate();
        self.phase.spline(knots.map(|(index, knot)| {
            if index == stop {
                value
            } else {
                Some(&knot.value)
            }
            .cloned()
        }))
    }

    pub fn keys_of(&self, mode: &CurvedMode) -> ModeKeys {
        let knots = &self.coordinates.knots;
        let keys = knots
            .iter()
            .zip(&self.paces)
            .map(|(knot, pace)| WigglyKnot {
                value: mode.gauge.dot(&knot.value),
                velocity: match pace {
                    Pace::Free => None,
                    Pace::Known(rates) => Some(mode.gauge.dot(rates)),
                    Pace::Struck(momenta) => Some(mode.linear.shape.dot(momenta)),
                },
            });
        ModeKeys {
            knots: keys.collect(),
            carried: knots
                .iter()
                .map(|knot| mode.gauge.dot(&knot.leaving))
                .collect(),
        }
    }

    /// Its coordinates at `time`.
    pub fn at(&self, time: f64) -> State {
        State::of(self.beneath.as_ref().unwrap_or(&self.coordinates), time)
    }

    /// The displacements at `time`, if a swing has moved its coordinates to `swung`.
    pub fn reconstruct(&self, time: f64, swung: &State) -> State {
        let (mut state, phase) = (self.space.reconstruct(swung), self.phase);
        if self.beneath.is_some() {
            state.accumulate(&self.space.reconstruct(&self.at(time)), -1.0);
            state.accumulate(
                &phase.vantage.observe(&phase.body.inertia, phase.base, time),
                1.0,
            );
        } else {
            state.accumulate(&State::of(&self.residual, time), 1.0);
        }
        state
    }
}

/// The base in rotation-strain coordinates. Its frames are close enough to count whole turns by.
fn follow_base(phase: &Phase, space: &RotationStrain) -> Spline<Vectors> {
    let mut times: Vec<_> = phase.stops.iter().map(|stop| stop.time).collect();
    let (knots, within) = (&phase.base.shape.knots, times[0]..times[times.len() - 1]);
    let later = knots[knots.partition_point(|knot| knot.time < within.start)..].iter();
    times.extend(
        later
            .map(|knot| knot.time)
            .take_while(|time| within.contains(time)),
    );
    times.sort_by(f64::total_cmp);
    times.dedup();
    let mut coordinates = space.zero();
    let measure = |&time: &f64| {
        let seen = phase.vantage.observe(&phase.body.inertia, phase.base, time);
        coordinates = space.measure(&seen.value, &coordinates);
        coordinates.clone()
    };
    let values: Vec<_> = times.iter().map(measure).collect();
    let smoothing = Smoothing {
        joints: vec![Joint::default(); times.len()],
        slopes: Slope::between(&times, &values),
        zero: values[0].times(0.0),
        lap: phase.is_cyclic.then_some(Quat::IDENTITY),
    };
    smoothing.spline(&times, values)
}
