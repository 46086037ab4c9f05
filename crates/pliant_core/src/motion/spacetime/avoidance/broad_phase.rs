//! Which pairs can meet, and when: sweep and prune on boxes swept over windows of time.

use std::{collections::BTreeMap, ops::Range};

use glam::Vec3;

use super::{Other, Pair, World};
use crate::{Bounds, Obstacle, geometry::rotation::Turn, motion::spacetime::draft::Draft};

const WINDOWS: usize = 16;
/// Pairs that come within this share of a body's size may need contacts.
const NOTICE: f32 = 0.6;
/// A body that has been routed moves little in a round.
const ROUTED_NOTICE: f32 = 0.1;
/// Between two waypoints nothing turns by more than this many radians.
const WAYPOINT_TURN: f32 = 0.5;
const MAX_WAYPOINTS_PER_SPAN: f32 = 1024.0;

/// The share of its size within which `draft` may need contacts with another body.
pub(super) fn notice(draft: &Draft) -> f32 {
    if draft.is_routed() {
        ROUTED_NOTICE
    } else {
        NOTICE
    }
}

pub(crate) fn nearby_pairs(world: &World) -> BTreeMap<Pair, Range<f64>> {
    let mut pairs = BTreeMap::new();
    let avoiders = || world.drafts.iter().filter(|draft| draft.settings.is_some());
    let start = avoiders()
        .map(|draft| draft.trajectory.start())
        .fold(f64::INFINITY, f64::min);
    let end = avoiders()
        .map(|draft| draft.trajectory.end())
        .fold(f64::NEG_INFINITY, f64::max);
    if start > end || world.drafts.len() + world.obstacles.len() < 2 {
        return pairs;
    }
    let reaches: Vec<_> = world
        .drafts
        .iter()
        .enumerate()
        .map(|(actor, draft)| {
            world.reach(actor) + draft.clearance() + notice(draft) / 2.0 * draft.body.size()
        })
        .collect();
    for index in 0..WINDOWS {
        let [from, to] = [index, index + 1].map(|edge| {
            if edge == WINDOWS {
                end
            } else {
                start + (end - start) * edge as f64 / WINDOWS as f64
            }
        });
        let actors = world.drafts.iter().enumerate().map(|(actor, draft)| {
            let path = draft_waypoints(draft, from..to)
                .into_iter()
                .map(|time| draft.trajectory.center_of_mass(time));
            (
                Other::Actor(actor),
                Bounds::around(path).grown(reaches[actor]),
            )
        });
        let obstacles =
            world.obstacles.iter().enumerate().map(|(index, obstacle)| {
                (Other::Obstacle(index), swept_bounds(obstacle, from..to))
            });
        let (owners, boxes): (Vec<_>, Vec<_>) = actors.chain(obstacles).unzip();
        overlapping_boxes(&boxes, |[first, second]| {
            if let Some(pair) = pair_of(world, owners[first], owners[second]) {
                pairs.entry(pair).or_insert(from..to).end = to;
            }
        });
    }
    pairs
}

/// Calls `meet` with the places of each two boxes that overlap, the lesser first.
pub(crate) fn overlapping_boxes(boxes: &[Bounds], mut meet: impl FnMut([usize; 2])) {
    let centers = boxes.iter().map(|bounds| bounds.center());
    let axis = Bounds::around(centers.filter(|center| center.is_finite()))
        .size()
        .max_position();
    let mut sorted: Vec<_> = boxes.iter().copied().enumerate().collect();
    sorted.sort_by(|a, b| a.1.min[axis].total_cmp(&b.1.min[axis]));
    for (place, &(first, bounds)) in sorted.iter().enumerate() {
        let rivals = sorted[place + 1..]
            .iter()
            .take_while(|(_, other)| other.min[axis] <= bounds.max[axis]);
        for &(second, _) in rivals.filter(|(_, other)| bounds.overlaps(*other)) {
            meet([first.min(second), first.max(second)]);
        }
    }
}

fn pair_of(world: &World, a: Other, b: Other) -> Option<Pair> {
    let led_by = |lead: Other, other: Other| match lead {
        Other::Actor(actor) if world.drafts[actor].settings.is_some() => {
            Some(Pair { actor, other })
        }
        _ => None,
    };
    led_by(a.min(b), a.max(b)).or_else(|| led_by(a.max(b), a.min(b)))
}

fn swept_bounds(obstacle: &Obstacle, window: Range<f64>) -> Bounds {
    let Some(bounds) = obstacle.shape.bounds() else {
        return Bounds {
            min: Vec3::NEG_INFINITY,
            max: Vec3::INFINITY,
        };
    };
    let placements = obstacle_waypoints(obstacle, window)
        .into_iter()
        .map(|time| obstacle.placement_in_order_at(time));
    let corners = placements.flat_map(|placement| {
        bounds
            .corners()
            .map(|corner| placement.transform_point(corner))
    });
    // The arc between two waypoints bulges past its chord.
    let bulge = if obstacle.keys.is_empty() {
        0.0
    } else {
        bounds.min.abs().max(bounds.max.abs()).length() * WAYPOINT_TURN.powi(2) / 8.0
    };
    Bounds::around(corners).grown(bulge)
}

/// Times in `window`, with its ends, between which the draft moves about straight.
pub(super) fn draft_waypoints(draft: &Draft, window: Range<f64>) -> Vec<f64> {
    let trajectory = &draft.trajectory;
    let frames = &trajectory.shape.knots;
    let period = trajectory.end() - trajectory.start();
    let lap_of = |time: f64| {
        if trajectory.is_looped() {
            ((time - trajectory.start()) / period).max(0.0) as u32
        } else {
            0
        }
    };
    let mut times = vec![window.start, window.end];
    for lap in (lap_of(window.start)..=lap_of(window.end)).take(MAX_WAYPOINTS_PER_SPAN as usize) {
        let shift = f64::from(lap) * period;
        for [from, to] in spans_in(frames, |knot| knot.time + shift, &window) {
            let (from, to) = (from.time, to.time);
            let spin = [from, from.midpoint(to), to]
                .map(|time| trajectory.spinning(time).spin.length())
                .into_iter()
                .fold(0.0, f32::max);
            let least = if frames.len() < 6 { 8.0 } else { 2.0 };
            times.extend(divide(
                from + shift..to + shift,
                (spin * (to - from) as f32 / WAYPOINT_TURN).max(least),
            ));
        }
    }
    in_order(times, window)
}

pub(super) fn obstacle_waypoints(obstacle: &Obstacle, window: Range<f64>) -> Vec<f64> {
    let mut times = vec![window.start, window.end];
    for [from, to] in spans_in(&obstacle.keys, |key| key.time, &window) {
        times.extend(divide(
            from.time..to.time,
            Turn::keyed(from.rotation, to.rotation).length() / WAYPOINT_TURN,
        ));
    }
    in_order(times, window)
}

/// Each two neighbours among `knots` whose span reaches into `window`.
fn spans_in<'a, K>(
    knots: &'a [K],
    time_of: impl Fn(&K) -> f64,
    window: &Range<f64>,
) -> std::slice::ArrayWindows<'a, K, 2> {
    let first = knots
        .partition_point(|knot| time_of(knot) <= window.start)
        .saturating_sub(1);
    let last = knots.partition_point(|knot| time_of(knot) < window.end);
    knots[first..(last + 1).clamp(first, knots.len())].array_windows()
}

/// Halving keeps the times the same from round to round.
fn divide(span: Range<f64>, pieces: f32) -> impl Iterator<Item = f64> {
    let pieces = (pieces.clamp(1.0, MAX_WAYPOINTS_PER_SPAN).ceil() as u32).next_power_of_two();
    (0..pieces)
        .map(move |piece| {
            span.start + (span.end - span.start) * f64::from(piece) / f64::from(pieces)
        })
        .chain([span.end])
}

pub(super) fn in_order(mut times: Vec<f64>, window: Range<f64>) -> Vec<f64> {
    times.retain(|time| (window.start..=window.end).contains(time));
    times.sort_by(f64::total_cmp);
    times.dedup_by(|later, first| *later - *first < 1e-9);
    times
}
