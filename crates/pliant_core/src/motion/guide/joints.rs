//! What the keys say about velocities, for any one part of the motion.

use glam::Quat;

use super::Station;
use crate::motion::curves::{Joint, Linear, Slope, Smoothing};

/// The joint of one part of the motion at a station. `keyed` is its velocity if the key sets one.
pub(super) fn joint_at<T: Clone>(stations: &[Station], index: usize, keyed: Option<T>) -> Joint<T> {
    let is_corner = stations[index].key.bounce;
    // At a bounce, a keyed velocity is the one that leaves, if anything follows.
    if index + 1 == stations.len() && index > 0 {
        Joint {
            arriving: keyed,
            leaving: None,
            is_corner,
        }
    } else {
        Joint {
            arriving: None,
            leaving: keyed,
            is_corner,
        }
    }
}

pub(super) fn moves_rigidly(station: &Station) -> bool {
    station.key.velocity.is_some() || station.key.spin.is_some()
}

/// Known velocities are spread first, so that a hold stops only what nothing else moves.
pub(super) fn smoothing<T: Linear>(
    joints: Vec<Joint<T>>,
    slopes: Vec<Slope<T>>,
    zero: T,
    lap: Option<Quat>,
    is_held: impl Fn(usize) -> bool,
) -> Smoothing<T> {
    let mut smoothing = Smoothing {
        joints,
        slopes,
        zero,
        lap,
    };
    smoothing.spread();
    for span in (0..smoothing.slopes.len()).filter(|&span| is_held(span)) {
        smoothing.hold(span);
    }
    smoothing.spread();
    smoothing
}

/// Whether both ends of a span bind the whole body, so that equal values there mean a hold.
pub(super) fn may_hold(stations: &[Station], span: usize) -> bool {
    let (first, last) = (&stations[span].key, &stations[span + 1].key);
    !(first.partial || last.partial)
}
