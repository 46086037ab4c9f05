//! The moving frame from which a swing is seen.

use std::borrow::Cow;

use glam::{Mat3, Quat, Vec3};

use super::vibration::Pins;
use crate::{
    Placement, Pose, PreparedBody, Trajectory,
    body::Inertia,
    geometry::rotation::{Turn, best_rotation, cross_matrix, turn_between},
    lanes::{Blocks, Vectors},
    motion::curves::{
        Joint, Knot, Linear, RotationKnot, RotationSpline, Smoothing, Spinning, Spline,
    },
};

/// A pinned region that is turned by fewer radians has only given a little.
const SEATED: f32 = 0.05;

/// A list of vectors and its rate of change.
#[derive(Clone, Debug)]
pub(super) struct State {
    pub value: Vectors,
    pub rate: Vectors,
}

impl State {
    pub fn of(spline: &Spline<Vectors>, time: f64) -> Self {
        Self {
            value: spline.value(time),
            rate: spline.velocity(time),
        }
    }

    pub fn accumulate(&mut self, other: &Self, factor: f32) {
        self.value.add_scaled(&other.value, factor);
        self.rate.add_scaled(&other.rate, factor);
    }
}

/// A rigid motion at one instant. It carries the body's rest shape by its centre of mass.
#[derive(Clone, Copy)]
pub(super) struct Carriage {
    pub position: Vec3,
    pub velocity: Vec3,
    pub spinning: Spinning,
}

impl Carriage {
    pub fn of(trajectory: &Trajectory, time: f64) -> Self {
        Self {
            position: trajectory.center.value(time),
            velocity: trajectory.center.velocity(time),
            spinning: trajectory.spinning(time),
        }
    }

    /// The same, for the point that is `offset` away in its own axes and moves there at `rate`.
    pub fn shifted(self, offset: Vec3, rate: Vec3) -> Self {
        let Spinning { rotation, spin } = self.spinning;
        Self {
            position: self.position + rotation * offset,
            velocity: self.velocity + rotation * rate + spin.cross(rotation * offset),
            ..self
        }
    }

    /// The nodes' displacements as `self` sees them, where `other` sees `state`.
    pub fn sees(&self, inertia: &Inertia, state: &State, other: &Self) -> State {
        let (to_own, spin) = (self.spinning.rotation.inverse(), self.spinning.spin);
        let apart = other.position - self.position;
        // Rounding must not bend a rigid motion.
        let rotation = if self.spinning.rotation == other.spinning.rotation {
            Quat::IDENTITY
        } else {
            to_own * other.spinning.rotation
        };
        let mut value = state.value.clone();
        let placement = Placement {
            translation: to_own * apart,
            rotation,
        };
        inertia.displace(&state.value, placement, &mut value);

        let turn = Mat3::from_quat(rotation);
        let mut rate = value.times(0.0);
        rate.add_transformed(&state.rate, turn);
        let swirl = cross_matrix(to_own * (other.spinning.spin - spin)) * turn;
        rate.add_transformed(&inertia.nodes(&state.value), swirl);
        let drift = other.velocity - self.velocity - spin.cross(apart);
        rate.add_weighted(&inertia.ones, to_own * drift);
        State { value, rate }
    }
}

/// It rides with a free body, and stands on the pins of a pinned one.
pub(super) struct Vantage<'a> {
    /// Where `pivot` is in the world.
    pub origin: Cow<'a, Spline<Vec3>>,
    /// A point of the rest shape, from its centre of mass.
    pub pivot: Vec3,
    pub turn: Cow<'a, RotationSpline>,
    pub tilt: Cow<'a, RotationSpline>,
}

impl<'a> Vantage<'a> {
    pub fn riding(base: &'a Trajectory) -> Self {
        Self {
            origin: Cow::Borrowed(&base.center),
            pivot: Vec3::ZERO,
            turn: Cow::Borrowed(&base.turn),
            tilt: Cow::Borrowed(&base.tilt),
        }
    }

    /// It takes the body's tilt only at `times`, since the rotation that best fits a twisted body
    /// flips as the twist passes a whole turn.
    pub fn riding_steadily(base: &'a Trajectory, times: &[f64]) -> Self {
        let tilt = |&time: &f64| (time, base.tilt.at(time).rotation);
        Self {
            tilt: Cow::Owned(easing_through(&times.iter().map(tilt).collect::<Vec<_>>())),
            ..Self::riding(base)
        }
    }

    /// It stays put, unless the keys at `times` move what is pinned or turn about it. `keyed` is
    /// the pose of the key at the first time, if there is one.
    pub fn standing(
        body: &PreparedBody,
        base: &'a Trajectory,
        pins: &Pins,
        times: &[f64],
        keyed: Option<&Pose>,
    ) -> Self {
        let foothold = |&time: &f64| {
            let pose = base.pose(time);
            Knot {
                time,
                value: pose.center + pose.rotation * pins.mean(&body.inertia.nodes(&pose.shape)),
                arriving: Vec3::ZERO,
                leaving: Vec3::ZERO,
            }
        };
        let start = times[0];
        let turn = base.turn.at(start).rotation;
        let turns = |&time: &f64| turn_between(turn, base.turn.at(time).rotation).length() > 1e-4;
        let pose = keyed.cloned().unwrap_or_else(|| Pose {
            rotation: base.tilt.at(start).rotation,
            ..base.pose(start)
        });
        Self {
            origin: Cow::Owned(Spline {
                knots: times.iter().map(foothold).collect(),
            }),
            pivot: pins.mean(&body.inertia.rest),
            turn: if times.iter().any(turns) {
                Cow::Borrowed(&base.turn)
            } else {
                Cow::Owned(easing_through(&[(start, turn)]))
            },
            tilt: Cow::Owned(easing_through(&[(start, seat(body, pins, &pose))])),
        }
    }

    pub fn at(&self, time: f64) -> Carriage {
        let at_pivot = Carriage {
            position: self.origin.value(time),
            velocity: self.origin.velocity(time),
            spinning: self.turn.at(time).after(self.tilt.at(time)),
        };
        at_pivot.shifted(-self.pivot, Vec3::ZERO)
    }

    /// The displacements of `trajectory` at `time`.
    pub fn observe(&self, inertia: &Inertia, trajectory: &Trajectory, time: f64) -> State {
        let state = State::of(&trajectory.shape, time);
        (self.at(time)).sees(inertia, &state, &Carriage::of(trajectory, time))
    }

    /// The velocities at `time` of a body that keeps those that it had at `arrival`: just before,
    /// or on a loop's seam a lap later.
    pub fn impact(
        &self,
        inertia: &Inertia,
        trajectory: &Trajectory,
        arrival: f64,
        time: f64,
    ) -> Vectors {
        let [before, mut after] = [arrival, time].map(|time| Carriage::of(trajectory, time));
        let lap = after.spinning.rotation * before.spinning.rotation.inverse();
        (after.velocity, after.spinning.spin) = (lap * before.velocity, lap * before.spinning.spin);
        let state = State::of(&trajectory.shape, arrival);
        self.at(time).sees(inertia, &state, &after).rate
    }
}

/// How `pose` turns what is pinned.
fn seat(body: &PreparedBody, pins: &Pins, pose: &Pose) -> Quat {
    let inertia = &body.inertia;
    let mut arms = inertia.rest.clone();
    arms.add_weighted(&inertia.ones, -pins.mean(&inertia.rest));
    let mut nodes = inertia.nodes(&pose.shape);
    let middle = pins.mean(&nodes);
    nodes.add_weighted(&inertia.ones, -middle);
    let covariance: Mat3 = (pins.anchors())
        .map(|anchor| nodes.outer_sum(&anchor.to_force.times(&arms)) / anchor.total as f32)
        .sum();
    let reluctance = Mat3::IDENTITY * (1e-3 * body.size()).powi(2);
    let seat = pose.rotation * best_rotation(covariance + reluctance, Quat::IDENTITY);
    if turn_between(Quat::IDENTITY, seat).length() < SEATED {
        Quat::IDENTITY
    } else {
        seat
    }
}

/// The short way through each rotation at its time, coming to rest at each.
fn easing_through(rotations: &[(f64, Quat)]) -> RotationSpline {
    let knot = |(index, &(time, rotation)): (usize, &(f64, Quat))| RotationKnot {
        time,
        turn: Turn::shortest(
            rotation,
            rotations.get(index + 1).map_or(rotation, |next| next.1),
        ),
    };
    let knots: Vec<_> = rotations.iter().enumerate().map(knot).collect();
    let still = Joint {
        arriving: Some(Vec3::ZERO),
        leaving: Some(Vec3::ZERO),
        is_corner: false,
    };
    let smoothing = Smoothing {
        joints: vec![still; knots.len()],
        slopes: RotationSpline::slopes(&knots),
        zero: Vec3::ZERO,
        lap: None,
    };
    RotationSpline::new(&knots, &smoothing)
}
