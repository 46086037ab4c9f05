//! The keys' own rotation over time.

use glam::{Quat, Vec3};

use super::{
    Station,
    bending::Bending,
    flight::tumble,
    joints::{joint_at, may_hold, moves_rigidly, smoothing},
};
use crate::{
    PreparedBody,
    geometry::rotation::Turn,
    motion::curves::{Joint, RotationKnot, RotationSpline},
};

pub(super) fn turning(
    body: &PreparedBody,
    stations: &[Station],
    bending: &Bending,
    lap: Option<Quat>,
) -> RotationSpline {
    let keyed_spin = |station: &Station| match &station.velocity {
        Some(velocity) => Some(velocity.angular),
        None => moves_rigidly(station)
            .then(|| station.key.spin.unwrap_or_default().map(f32::to_radians)),
    };
    let (mut knots, mut joints, mut held) = (Vec::new(), Vec::new(), Vec::new());
    let mut landing_spin = None;
    for (index, station) in stations.iter().enumerate() {
        let next = stations.get(index + 1);
        let turn = Turn::keyed(station.key.rotation, next.unwrap_or(station).key.rotation);
        let mut joint = joint_at(stations, index, keyed_spin(station));
        joint.arriving = landing_spin.take().or(joint.arriving);
        let Some(next) = next.filter(|_| station.key.airborne) else {
            knots.push(RotationKnot {
                time: station.key.time,
                turn,
            });
            joints.push(joint);
            held.push(next.is_some() && may_hold(stations, index) && turn.length() < 1e-6);
            continue;
        };
        let end_spin = keyed_spin(next).filter(|_| !next.key.bounce || index + 2 == stations.len());
        let flight = tumble(
            body,
            bending,
            station.key.time..next.key.time,
            turn,
            [joint.leaving, end_spin],
        );
        for [from, to] in flight.array_windows() {
            knots.push(RotationKnot {
                time: from.time,
                turn: Turn::shortest(from.spinning.rotation, to.spinning.rotation),
            });
            joints.push(Joint {
                leaving: Some(from.spinning.spin),
                ..std::mem::take(&mut joint)
            });
            held.push(false);
            landing_spin = Some(to.spinning.spin);
        }
    }
    let smoothing = smoothing(
        joints,
        RotationSpline::slopes(&knots),
        Vec3::ZERO,
        lap,
        |span| held[span],
    );
    RotationSpline::new(&knots, &smoothing)
}
