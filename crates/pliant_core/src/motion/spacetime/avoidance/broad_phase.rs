//! Which pairs can meet, and when: sweep and prune on boxes swept over windows of time.

use std::{collections::BTreeMap, ops::Range};

use glam::Vec3;

use super::{Other, Pair, World};
use crate::{Bounds, Obstacle, geometry::rotation::Turn, motion::spacetime::draft::Draft};

const WINDOWS: usize = 16;
/// Pairs that come within this share of a body's size may need contacts.
pub(super) const NOTICE: f32 = 0.6;
/// Between two waypoints nothing turns by more than this many radians.
const WAYPOINT_TURN: f32 = 0.5;
const MAX_WAYPOINTS_PER_SPAN: f32 = 1024.0;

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
        .map(|draft| draft.reach() + draft.clearance() + NOTICE / 2.0 * draft.body.size())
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
        let mut boxes: Vec<_> = actors.chain(obstacles).collect();
        boxes.sort_by(|a, b| a.1.min.x.total_cmp(&b.1.min.x));
        for (place, &(first, bounds)) in boxes.iter().enumerate() {
            let rivals = boxes[place + 1..]
                .iter()
                .take_while(|(_, other)| other.min.x <= bounds.max.x);
            for pair in rivals
                .filter(|(_, other)| bounds.overlaps(*other))
                .filter_map(|&(second, _)| pair_of(world, first, second))
            {
                pairs.entry(pair).or_insert(from..to).end = to;
            }
        }
    }
    pairs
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
        .map(|time| obstacle.placement_at(time));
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
    let frames: Vec<_> = trajectory.frame_times().collect();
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
        for &[from, to] in frames
            .array_windows()
            .filter(|[from, to]| from + shift < window.end && to + shift > window.start)
        {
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
    for [from, to] in obstacle
        .keys
        .array_windows()
        .filter(|[from, to]| from.time < window.end && to.time > window.start)
    {
        times.extend(divide(
            from.time..to.time,
            Turn::keyed(from.rotation, to.rotation).length() / WAYPOINT_TURN,
        ));
    }
    in_order(times, window)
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
