use glam::{Quat, Vec3};
use serde::{Deserialize, Serialize};

use super::{
    body::BodyRecord,
    checks::{count, moderate, unit},
};
use crate::{
    Invalid, Placement, Track, Trajectory,
    geometry::rotation::Turn,
    invalid::{each, require},
    lanes::{Blocks, Vectors, pack},
    motion::{Knot, RotationKnot, RotationSpline, Smoothed, Spline},
};

/// The shortest span, in seconds, that is still one in single precision.
const MIN_SPAN: f64 = 1e-12;

/// The knots of a [`Trajectory`], exact to the bit.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct TrajectoryRecord {
    center: Vec<KnotRecord<Vec3, Vec3>>,
    turn: Vec<KnotRecord<TurnRecord, Vec3>>,
    tilt: Vec<KnotRecord<TurnRecord, Vec3>>,
    /// A vector for each node.
    shape: Vec<KnotRecord<Vec<Vec3>, Vec<Vec3>>>,
    lap: Option<LapRecord>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct KnotRecord<Value, Rate> {
    time: f64,
    value: Value,
    leaving: Rate,
    /// Only where the velocity jumps.
    arriving: Option<Rate>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum TurnRecord {
    Shortest { from: Quat, by: Vec3 },
    Angles { from: Vec3, by: Vec3 },
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct LapRecord {
    translation: Vec3,
    rotation: Quat,
}

impl TrajectoryRecord {
    pub fn new(trajectory: &Trajectory) -> Self {
        let unpack = |shape: &Vectors| (0..trajectory.node_count).map(|n| shape.at(n)).collect();
        Self {
            center: record_spline(&trajectory.center, |&center| center),
            turn: record_rotations(&trajectory.turn),
            tilt: record_rotations(&trajectory.tilt),
            shape: record_spline(&trajectory.shape, unpack),
            lap: trajectory.lap.map(|lap| LapRecord {
                translation: lap.translation,
                rotation: lap.rotation,
            }),
        }
    }

    pub fn validate(&self, node_count: usize) -> Result<(), Invalid> {
        let vector = |vector: &Vec3| moderate("value", [*vector]);
        let shape = |shape: &Vec<Vec3>| {
            count("value", shape.len(), node_count)?;
            moderate("value", shape.iter().copied())
        };
        validate_knots("center", &self.center, vector, vector)?;
        validate_knots("turn", &self.turn, TurnRecord::validate, vector)?;
        validate_knots("tilt", &self.tilt, TurnRecord::validate, vector)?;
        validate_knots("shape", &self.shape, shape, shape)?;
        self.lap.map_or(Ok(()), |lap| {
            require(self.center.len() > 1, "lap", "it takes no time")?;
            moderate("lap", [lap.translation]).and(unit("lap", lap.rotation))
        })
    }

    pub fn restore(&self, body: &BodyRecord) -> Trajectory {
        Trajectory {
            center: restore_spline(&self.center, |&center| center),
            turn: restore_rotations(&self.turn),
            tilt: restore_rotations(&self.tilt),
            shape: restore_spline(&self.shape, |shape| pack(shape.iter().copied())),
            lap: self.lap.map(|lap| Placement {
                translation: lap.translation,
                rotation: lap.rotation,
            }),
            node_count: body.node_count(),
            rest_center: body.center_of_mass,
        }
    }
}

impl<Value, Rate: PartialEq> KnotRecord<Value, Rate> {
    fn new(time: f64, value: Value, arriving: Rate, leaving: Rate) -> Self {
        Self {
            time,
            value,
            arriving: (arriving != leaving).then_some(arriving),
            leaving,
        }
    }

    fn arriving(&self) -> &Rate {
        self.arriving.as_ref().unwrap_or(&self.leaving)
    }
}

impl TurnRecord {
    fn validate(&self) -> Result<(), Invalid> {
        match *self {
            Self::Shortest { from, by } => unit("value", from).and(moderate("value", [by])),
            Self::Angles { from, by } => moderate("value", [from, by]),
        }
    }
}

fn validate_knots<Value, Rate: PartialEq>(
    field: &str,
    knots: &[KnotRecord<Value, Rate>],
    validate_value: impl Fn(&Value) -> Result<(), Invalid>,
    validate_rate: impl Fn(&Rate) -> Result<(), Invalid>,
) -> Result<(), Invalid> {
    require(!knots.is_empty(), field, "it has no knots")?;
    let is_timely = knots.iter().all(|knot| knot.time.abs() <= Track::MAX_TIME)
        && knots.is_sorted_by(|first, next| next.time - first.time >= MIN_SPAN);
    require(is_timely, field, "its times are out of order or range")?;
    each(field, knots, |knot| {
        validate_value(&knot.value)?;
        validate_rate(knot.arriving()).and(validate_rate(&knot.leaving))
    })
}

fn record_spline<T, Plain: PartialEq>(
    spline: &Spline<T>,
    plain: impl Fn(&T) -> Plain,
) -> Vec<KnotRecord<Plain, Plain>> {
    let record = |knot: &Knot<T>| {
        let [value, arriving, leaving] = [&knot.value, &knot.arriving, &knot.leaving].map(&plain);
        KnotRecord::new(knot.time, value, arriving, leaving)
    };
    spline.knots.iter().map(record).collect()
}

fn restore_spline<T, Plain: PartialEq>(
    knots: &[KnotRecord<Plain, Plain>],
    restore: impl Fn(&Plain) -> T,
) -> Spline<T> {
    let knot = |knot: &KnotRecord<Plain, Plain>| Knot {
        time: knot.time,
        value: restore(&knot.value),
        arriving: restore(knot.arriving()),
        leaving: restore(&knot.leaving),
    };
    Spline {
        knots: knots.iter().map(knot).collect(),
    }
}

fn record_rotations(spline: &RotationSpline) -> Vec<KnotRecord<TurnRecord, Vec3>> {
    let record = |smoothed: &Smoothed| {
        let turn = match smoothed.knot.turn {
            Turn::Shortest { from, by } => TurnRecord::Shortest { from, by },
            Turn::Angles { from, by } => TurnRecord::Angles { from, by },
        };
        KnotRecord::new(
            smoothed.knot.time,
            turn,
            smoothed.arriving,
            smoothed.leaving,
        )
    };
    spline.0.iter().map(record).collect()
}

fn restore_rotations(knots: &[KnotRecord<TurnRecord, Vec3>]) -> RotationSpline {
    let smoothed = |knot: &KnotRecord<TurnRecord, Vec3>| Smoothed {
        knot: RotationKnot {
            time: knot.time,
            turn: match knot.value {
                TurnRecord::Shortest { from, by } => Turn::Shortest { from, by },
                TurnRecord::Angles { from, by } => Turn::Angles { from, by },
            },
        },
        arriving: *knot.arriving(),
        leaving: knot.leaving,
    };
    RotationSpline(knots.iter().map(smoothed).collect())
}
