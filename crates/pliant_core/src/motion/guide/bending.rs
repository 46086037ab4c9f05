//! The pose between keys: its shape, its strain and the tilt that it gives the body.

use glam::{Quat, Vec3};
use rayon::prelude::*;

use super::{
    Station,
    joints::{joint_at, may_hold, moves_rigidly, smoothing},
};
use crate::{
    Cancelled, Pose, PreparedBody, Progress,
    geometry::rotation::Turn,
    lanes::{Blocks, Vectors},
    memo::Recall,
    motion::curves::{Joint, Linear, RotationKnot, RotationSpline, Slope, Smoothing, Spline},
};

pub(super) struct Bending {
    pub shape: Spline<Vectors>,
    pub strain: Spline<Vectors>,
    pub tilt: RotationSpline,
    /// The shape's, one for each station.
    pub joints: Vec<Joint<Vectors>>,
}

/// A station's pose, or a breakdown.
struct Waypoint {
    time: f64,
    pose: Pose,
    station: Option<usize>,
}

pub(super) fn bending(
    body: &PreparedBody,
    stations: &[Station],
    is_seamless_loop: bool,
    recall: Recall,
    progress: &Progress,
) -> Result<Bending, Cancelled> {
    let waypoints = waypoints(body, stations, recall, progress)?;
    let times: Vec<_> = waypoints.iter().map(|waypoint| waypoint.time).collect();
    let shapes: Vec<_> = waypoints
        .iter()
        .map(|waypoint| waypoint.pose.shape.clone())
        .collect();
    let strains: Vec<_> = shapes
        .iter()
        .map(|shape| body.deformer.elasticity.strain(shape).0)
        .collect();
    let tilts: Vec<_> = (waypoints.iter().enumerate())
        .map(|(index, waypoint)| {
            let next = waypoints.get(index + 1).unwrap_or(waypoint);
            RotationKnot {
                time: waypoint.time,
                turn: Turn::shortest(waypoint.pose.rotation, next.pose.rotation),
            }
        })
        .collect();

    let channel = Channel {
        stations,
        waypoints: &waypoints,
        size: body.size(),
        lap: is_seamless_loop.then_some(Quat::IDENTITY),
    };
    let mut shape = channel.smoothing(
        Slope::between(&times, &shapes),
        shapes[0].times(0.0),
        |station| {
            station
                .velocity
                .as_ref()
                .map(|velocity| velocity.shape.clone())
        },
    );
    let strain = channel.smoothing(
        Slope::between(&times, &strains),
        strains[0].times(0.0),
        |_| None,
    );
    let tilt = channel.smoothing(RotationSpline::slopes(&tilts), Vec3::ZERO, |station| {
        station.velocity.as_ref().map(|_| Vec3::ZERO)
    });
    Ok(Bending {
        shape: shape.spline(&times, shapes),
        strain: strain.spline(&times, strains),
        tilt: RotationSpline::new(&tilts, &tilt),
        joints: shape
            .joints
            .drain(..)
            .zip(&waypoints)
            .filter_map(|(joint, waypoint)| waypoint.station.map(|_| joint))
            .collect(),
    })
}

fn waypoints(
    body: &PreparedBody,
    stations: &[Station],
    recall: Recall,
    progress: &Progress,
) -> Result<Vec<Waypoint>, Cancelled> {
    let from_station = |(index, station): (usize, &Station)| {
        let next = stations.get(index + 1).unwrap_or(station);
        let between = recall.breakdowns(body, station.posed(), next.posed(), progress)?;
        let step = (next.key.time - station.key.time) / (between.len() + 1) as f64;
        let poses = [station.pose.clone()]
            .into_iter()
            .chain(between)
            .enumerate();
        let waypoint = |(count, pose)| Waypoint {
            time: station.key.time + step * count as f64,
            pose,
            station: (count == 0).then_some(index),
        };
        Ok(poses.map(waypoint).collect::<Vec<_>>())
    };
    let runs: Vec<_> = stations
        .par_iter()
        .enumerate()
        .map(from_station)
        .collect::<Result<_, _>>()?;
    Ok(runs.into_iter().flatten().collect())
}

struct Channel<'a> {
    stations: &'a [Station],
    waypoints: &'a [Waypoint],
    size: f32,
    lap: Option<Quat>,
}

impl Channel<'_> {
    fn smoothing<T: Linear>(
        &self,
        slopes: Vec<Slope<T>>,
        zero: T,
        actual_velocity: impl Fn(&Station) -> Option<T>,
    ) -> Smoothing<T> {
        let joint = |waypoint: &Waypoint| {
            waypoint.station.map_or_else(Joint::default, |index| {
                let station = &self.stations[index];
                joint_at(
                    self.stations,
                    index,
                    actual_velocity(station)
                        .or_else(|| moves_rigidly(station).then(|| zero.clone())),
                )
            })
        };
        let is_held = |span: usize| {
            let (first, last) = (&self.waypoints[span], &self.waypoints[span + 1]);
            first
                .station
                .is_some_and(|station| may_hold(self.stations, station))
                && is_same_bend(&first.pose, &last.pose, self.size)
        };
        smoothing(
            self.waypoints.iter().map(joint).collect(),
            slopes,
            zero,
            self.lap,
            is_held,
        )
    }
}

pub(super) fn is_same_bend(a: &Pose, b: &Pose, size: f32) -> bool {
    a.shape.minus(&b.shape).longest() <= 1e-4 * size
        && Turn::shortest(a.rotation, b.rotation).length() <= 1e-4
}
