//! The path of the centre of mass.

use glam::{Quat, Vec3};

use super::{
    Station,
    joints::{joint_at, may_hold, moves_rigidly, smoothing},
};
use crate::motion::curves::{Joint, Slope, Spline};

pub(super) struct CenterPath {
    pub spline: Spline<Vec3>,
    /// One for each station.
    pub joints: Vec<Joint<Vec3>>,
}

/// `tolerance` is the distance within which two keys are at the same place.
pub(super) fn center_path(
    stations: &[Station],
    gravity: Vec3,
    lap: Option<Quat>,
    tolerance: f32,
) -> CenterPath {
    let times: Vec<_> = stations.iter().map(|station| station.key.time).collect();
    let centers: Vec<_> = stations
        .iter()
        .map(|station| station.placement().transform_point(station.pose.center))
        .collect();
    let slopes = Slope::between(&times, &centers);
    let keyed = |station: &Station| match &station.velocity {
        Some(velocity) => Some(velocity.linear),
        None => moves_rigidly(station).then(|| station.key.velocity.unwrap_or_default()),
    };
    let mut joints: Vec<_> = (0..stations.len())
        .map(|index| joint_at(stations, index, keyed(&stations[index])))
        .collect();
    for (span, slope) in slopes
        .iter()
        .enumerate()
        .filter(|(span, _)| stations[*span].key.airborne)
    {
        // A parabola is a cubic, so its end velocities are all that the spline needs.
        let fall = gravity * (slope.duration / 2.0);
        joints[span].leaving = Some(slope.start - fall);
        joints[span + 1].arriving = Some(slope.end + fall);
        if !joints[span + 1].is_corner {
            joints[span + 1].leaving = None;
        }
    }
    let is_held = |span: usize| {
        may_hold(stations, span) && centers[span].distance(centers[span + 1]) <= tolerance
    };
    let smoothing = smoothing(joints, slopes, Vec3::ZERO, lap, is_held);
    CenterPath {
        spline: smoothing.spline(&times, centers),
        joints: smoothing.joints,
    }
}
