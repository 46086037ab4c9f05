//! The points of a hull that are near something, found patch by patch.

use glam::Vec3;

use crate::{
    collision::{PosedHull, Proximity},
    lanes::{Blocks, WIDTH},
};

/// A hull point that is near the other of the pair.
#[derive(Clone, Copy, Debug)]
pub(super) struct Near {
    /// The point of the first actor's hull, and of the second's if it has one.
    pub point: usize,
    pub other_point: Option<usize>,
    /// The patch that it was found from; the second's are numbered after the first's.
    pub patch: usize,
    pub position: Vec3,
    pub distance: f32,
    /// The way for the first to move away.
    pub normal: Vec3,
}

/// Adds the points of `hull` that are within `band`, and the nearest point of each of the nearest two patches.
pub(super) fn gather_near_obstacle(
    hull: &PosedHull,
    band: f32,
    found: &mut Vec<Near>,
    probe: impl Fn(Vec3) -> Proximity,
) {
    let mut patches: Vec<_> = (0..hull.points.len())
        .map(|patch| {
            (
                patch,
                probe(hull.centers.at(patch)).distance - hull.radius(patch),
            )
        })
        .collect();
    keep_nearest(&mut patches, 2, band);
    for (rank, &(patch, _)) in patches.iter().enumerate() {
        let points: [Near; WIDTH] = std::array::from_fn(|lane| {
            let position = hull.points[patch].get(lane);
            let Proximity { distance, normal } = probe(position);
            Near {
                point: patch * WIDTH + lane,
                other_point: None,
                patch,
                position,
                distance,
                normal,
            }
        });
        let nearest = points
            .iter()
            .map(|near| near.distance)
            .fold(f32::INFINITY, f32::min);
        let limit = if rank < 2 { band.max(nearest) } else { band };
        found.extend(points.into_iter().filter(|near| near.distance <= limit));
    }
}

/// Adds the nearest point of each patch that comes within `band` of `other`, or else of the nearest patch.
/// `away` is the sign that makes a found normal point out of `other`.
pub(super) fn gather_near_body(
    hull: &PosedHull,
    other: &PosedHull,
    band: f32,
    away: f32,
    found: &mut Vec<Near>,
    probe: impl Fn(usize) -> Near,
) {
    let mut patches: Vec<_> = (0..hull.points.len())
        .map(|patch| {
            (
                patch,
                other.distance_bound(hull.centers.at(patch)) - hull.radius(patch),
            )
        })
        .collect();
    keep_nearest(&mut patches, 1, band);
    for (rank, &(patch, _)) in patches.iter().enumerate() {
        // The other's tangent plane tells which of the patch's points is worth a second look.
        let middle = probe(patch * WIDTH);
        let lowest = hull.lowest_of_patch(patch, middle.normal * away);
        if rank == 0
            || middle.distance + lowest.height - middle.position.dot(middle.normal * away) < band
        {
            let second = if lowest.index.is_multiple_of(WIDTH) {
                middle
            } else {
                probe(lowest.index)
            };
            found.push(if second.distance < middle.distance {
                second
            } else {
                middle
            });
        }
    }
}

/// Keeps the `count` patches with the least bounds, first, and all others within `band`.
fn keep_nearest(patches: &mut Vec<(usize, f32)>, count: usize, band: f32) {
    if patches.len() > count {
        patches.select_nth_unstable_by(count, |a, b| a.1.total_cmp(&b.1));
        let mut rank = 0..;
        patches.retain(|&(_, bound)| rank.next() < Some(count) || bound <= band);
    }
}
