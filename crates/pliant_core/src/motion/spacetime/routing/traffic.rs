//! The cost of ellipsoids that overlap each other, or that are pushed into obstacles.

use std::collections::{BTreeSet, HashMap};

use glam::{Mat3, Vec3};

use super::ellipsoid::Ellipsoid;
use crate::{
    Bounds, Trajectory,
    motion::spacetime::{
        avoidance::{World, overlapping_boxes},
        draft::Draft,
    },
};

/// Two pass through each other if they come within this share of the distance at which they touch.
const CROSSING: f32 = 0.6;
/// A list of neighbours holds until one of them has moved by this share of its radius.
const SKIN: f32 = 0.4;
/// An obstacle that is farther than this many of a body's sizes is left to the rounds.
const OBSTACLE_RANGE: f32 = 8.0;
/// Against that of a body, since a whole crowd may lean on one.
const FENCE_STIFFNESS: f32 = 4.0;
/// Two whose keys leave them less than this share of their touching distance are left to the rounds.
const MIN_LEEWAY: f32 = 0.1;

#[derive(Clone, Copy)]
pub(super) struct Hardness {
    /// The force for each metre of overlap, over each second of it.
    pub stiffness: f32,
    /// Each keeps to its right by this share of the two's radii, which breaks every tie the same way.
    pub habit: f32,
}

/// One body at one sample time.
#[derive(Clone, Copy)]
struct Spot {
    unshifted: Ellipsoid,
    center: Vec3,
    /// The gradient of the cost.
    slope: Vec3,
}

/// Two bodies that may touch in an interval.
struct Neighbors {
    actors: [usize; 2],
    metric: Mat3,
    /// The distance that is one in the metric, about.
    reach: f32,
    /// How far to its right the first seems to be, for each unit of habit.
    right: Vec3,
}

/// The time between two samples.
#[derive(Default)]
struct Interval {
    neighbors: Vec<Neighbors>,
    /// Every body's centre at both ends, when the neighbours were listed.
    listed_at: Vec<[Vec3; 2]>,
}

/// An obstacle's tangent plane. Unlike the obstacle, it cannot be stepped through.
struct Fence {
    spot: usize,
    normal: Vec3,
    /// The least height of the centre along the normal.
    height: f32,
}

pub(super) struct Traffic<'a> {
    world: &'a World<'a>,
    times: &'a [f64],
    shapes: Vec<Ellipsoid>,
    /// Every actor at the first time, then at the second, and so on.
    spots: Vec<Spot>,
    intervals: Vec<Interval>,
    fences: Vec<Fence>,
    /// For each pair, the least share of their touching distance that their keys leave them.
    leeways: HashMap<[usize; 2], f32>,
}

/// The nearest that two come in an interval.
struct Approach {
    share: f32,
    offset: Vec3,
    /// In their metric.
    distance_squared: f32,
}

impl Neighbors {
    #[inline]
    fn approach(&self, before: &[Spot], after: &[Spot], habit: f32) -> Approach {
        let [first, second] = self.actors;
        let from = before[first].center - before[second].center;
        let travel = after[first].center - after[second].center - from;
        let from = from + self.right * habit;
        let along = self.metric * travel;
        let share = (-from.dot(along) / travel.dot(along).max(1e-12)).clamp(0.0, 1.0);
        let offset = from + travel * share;
        Approach {
            share,
            offset,
            distance_squared: offset.dot(self.metric * offset),
        }
    }
}

impl<'a> Traffic<'a> {
    pub fn new(
        world: &'a World<'a>,
        times: &'a [f64],
        motion_of: fn(&Draft) -> &Trajectory,
    ) -> Self {
        let shapes: Vec<_> = world.drafts.iter().map(Ellipsoid::of).collect();
        let at = |&time: &f64| {
            (shapes.iter().zip(world.drafts)).map(move |(shape, draft)| {
                let unshifted = shape.placed(motion_of(draft), time);
                Spot {
                    unshifted,
                    center: unshifted.center,
                    slope: Vec3::ZERO,
                }
            })
        };
        Self {
            world,
            times,
            spots: times.iter().flat_map(at).collect(),
            shapes,
            intervals: times[1..].iter().map(|_| Interval::default()).collect(),
            fences: Vec::new(),
            leeways: HashMap::new(),
        }
    }

    /// For each actor, how many others it passes through.
    pub fn crossings(&mut self) -> Vec<usize> {
        let mut pairs = BTreeSet::new();
        for index in 0..self.intervals.len() {
            self.list_neighbors(index);
            let (before, after) =
                self.spots[index * self.shapes.len()..].split_at(self.shapes.len());
            let crosses = |pair: &&Neighbors| {
                pair.approach(before, after, 0.0).distance_squared < CROSSING * CROSSING
            };
            let neighbors = self.intervals[index].neighbors.iter();
            pairs.extend(neighbors.filter(crosses).map(|pair| pair.actors));
        }
        let mut counts = vec![0; self.shapes.len()];
        pairs
            .into_iter()
            .flatten()
            .for_each(|actor| counts[actor] += 1);
        counts
    }

    /// Fences `actor` in, so that it comes no nearer to an obstacle than it may, or than it already is.
    pub fn fence_in(&mut self, actor: usize) {
        let range = OBSTACLE_RANGE * self.world.drafts[actor].body.size();
        for (sample, &time) in self.times.iter().enumerate() {
            let spot = sample * self.shapes.len() + actor;
            let shape = self.spots[spot].unshifted;
            for obstacle in self.world.obstacles {
                let placement = obstacle.placement_in_order_at(time);
                let found =
                    (obstacle.shape).probe(placement.inverse().transform_point(shape.center));
                let normal = placement.rotation * found.normal;
                let room = (found.distance - shape.reach_along(normal)).max(0.0);
                if (0.0..range).contains(&found.distance) {
                    let height = normal.dot(shape.center) - room;
                    self.fences.push(Fence {
                        spot,
                        normal,
                        height,
                    });
                }
            }
        }
    }

    /// Moves `actor` from where its draft has it, at each sample time.
    pub fn shift(&mut self, actor: usize, shifts: impl Iterator<Item = Vec3>) {
        for (spot, shift) in self.spots[actor..]
            .iter_mut()
            .step_by(self.shapes.len())
            .zip(shifts)
        {
            spot.center = spot.unshifted.center + shift;
        }
    }

    /// The gradient of the last [`press`](Self::press), at each sample time.
    pub fn slopes(&self, actor: usize) -> impl Iterator<Item = Vec3> {
        (self.spots[actor..].iter().step_by(self.shapes.len())).map(|spot| spot.slope)
    }

    /// The cost of all overlaps.
    pub fn press(&mut self, hardness: Hardness) -> f64 {
        let stiffness = hardness.stiffness * (self.times[1] - self.times[0]) as f32;
        let (count, mut cost) = (self.shapes.len(), 0.0);
        self.spots
            .iter_mut()
            .for_each(|spot| spot.slope = Vec3::ZERO);
        for index in 0..self.intervals.len() {
            self.list_neighbors(index);
            let (before, after) = self.spots[index * count..].split_at_mut(count);
            for pair in &self.intervals[index].neighbors {
                let Approach {
                    share,
                    offset,
                    distance_squared,
                } = pair.approach(before, after, hardness.habit);
                if distance_squared >= 1.0 {
                    continue;
                }
                let distance = distance_squared.sqrt().max(1e-6);
                let depth = (1.0 - distance) * pair.reach;
                cost += f64::from(0.5 * stiffness * depth * depth);
                let push = pair.metric * offset * (stiffness * depth * pair.reach / distance);
                for (actor, slope) in pair.actors.into_iter().zip([-push, push]) {
                    before[actor].slope += slope * (1.0 - share);
                    after[actor].slope += slope * share;
                }
            }
        }
        let stiffness = stiffness * FENCE_STIFFNESS;
        for fence in &self.fences {
            let spot = &mut self.spots[fence.spot];
            let depth = (fence.height - fence.normal.dot(spot.center)).max(0.0);
            cost += f64::from(0.5 * stiffness * depth * depth);
            spot.slope -= fence.normal * (stiffness * depth);
        }
        cost
    }

    /// Lists the neighbours of an interval again, if any body has moved too far for the last list.
    fn list_neighbors(&mut self, index: usize) {
        let count = self.shapes.len();
        let (before, after) = self.spots[index * count..][..2 * count].split_at(count);
        let ends = || (before.iter().zip(after)).map(|(from, to)| [from.center, to.center]);
        let interval = &mut self.intervals[index];
        let has_stayed = |((now, then), shape): (([Vec3; 2], &[Vec3; 2]), &Ellipsoid)| {
            let moved = now[0]
                .distance_squared(then[0])
                .max(now[1].distance_squared(then[1]));
            moved <= (SKIN * shape.radius()).powi(2)
        };
        if !interval.listed_at.is_empty()
            && ends()
                .zip(&interval.listed_at)
                .zip(&self.shapes)
                .all(has_stayed)
        {
            return;
        }
        interval.listed_at = ends().collect();
        let swept = |(ends, spot): ([Vec3; 2], &Spot)| {
            let (path, shape) = (Bounds::around(ends), &spot.unshifted);
            let half_size = shape.half_size() + 1.5 * SKIN * shape.radius();
            Bounds {
                min: path.min - half_size,
                max: path.max + half_size,
            }
        };
        let boxes: Vec<_> = ends().zip(before).map(swept).collect();
        interval.neighbors.clear();
        overlapping_boxes(&boxes, |actors| {
            let leeway = *(self.leeways.entry(actors))
                .or_insert_with(|| leeway(self.world, &self.shapes, actors));
            let [first, second] = actors.map(|actor| &before[actor].unshifted);
            let heading = (after[actors[0]].unshifted.center - first.center)
                - (after[actors[1]].unshifted.center - second.center);
            let reach = (first.radius() + second.radius()) * leeway;
            if leeway > MIN_LEEWAY {
                interval.neighbors.push(Neighbors {
                    actors,
                    metric: first.metric_with(second) / (leeway * leeway),
                    reach,
                    right: heading.cross(self.world.up).normalize_or(self.world.up) * reach,
                });
            }
        });
    }
}

/// Keys may put two closer than their ellipsoids allow, and must not make them leap apart.
fn leeway(world: &World, shapes: &[Ellipsoid], actors: [usize; 2]) -> f32 {
    let drafts = actors.map(|actor| &world.drafts[actor]);
    let keyed = drafts.iter().flat_map(|draft| &draft.guide.stations);
    let bound = (keyed.map(|station| station.key.time))
        .filter(|&time| !drafts.iter().any(|draft| draft.can_move_at(time)));
    let distance = |time: f64| {
        let [first, second] =
            actors.map(|actor| shapes[actor].placed(&world.drafts[actor].trajectory, time));
        let offset = first.center - second.center;
        offset.dot(first.metric_with(&second) * offset).sqrt()
    };
    bound.map(distance).fold(1.0, f32::min)
}
