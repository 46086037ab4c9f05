//! One pair at one instant, seen from the second of them.

use glam::{Quat, Vec3};

use super::{
    Other, Pair, World,
    near::{Near, gather_near_body, gather_near_obstacle},
};
use crate::{
    Obstacle, ObstacleShape, Placement, Pose,
    collision::{PosedHull, Proximity},
    lanes::{Blocks, Vectors, WIDTH},
    motion::spacetime::{
        contacts::{Contact, HullPoint},
        draft::Draft,
    },
};

/// How deep a point may be behind a sheet that it rests on, as a share of the body's size.
const SHEET_DEPTH: f32 = 0.03;
/// A thin obstacle is padded until it cannot pass between the hull's points without one being this deep in it.
const MIN_BITE: f32 = 0.03;

#[derive(Clone, Copy)]
pub(super) enum Second<'a> {
    Obstacle(&'a Obstacle),
    Draft(&'a Draft),
}

pub(super) struct Glimpse {
    pub time: f64,
    /// From the first's own axes to the second's.
    pub relative: Placement,
    /// From the second's axes to the world.
    pub frame: Placement,
    shapes: [Vectors; 2],
    /// The distance between them; only a lower bound if `near` is empty.
    pub gap: f32,
    /// The second reaches into the sphere around the first.
    pub is_within_reach: bool,
    /// Nearest first.
    pub near: Vec<Near>,
}

/// Looks at one pair.
pub(super) struct Lookout<'a> {
    pub pair: Pair,
    pub first: &'a Draft,
    pub second: Second<'a>,
    /// The size of the smaller body.
    pub size: f32,
    /// What is added to an obstacle that is thin enough to slip between the hull's points.
    pub padding: f32,
    pub hulls: [PosedHull; 2],
    reaches: [f32; 2],
    pose: Pose,
}

impl<'a> Lookout<'a> {
    pub fn new(world: &World<'a>, pair: Pair) -> Self {
        let first = &world.drafts[pair.actor];
        let (second, size, padding, reach) = match pair.other {
            Other::Actor(other) => {
                let draft = &world.drafts[other];
                (
                    Second::Draft(draft),
                    first.body.size().min(draft.body.size()),
                    0.0,
                    world.reach(other),
                )
            }
            Other::Obstacle(index) => {
                let obstacle = &world.obstacles[index];
                let padding = (first.body.hull().spacing + MIN_BITE * first.body.size()
                    - obstacle.shape.girth())
                .max(0.0);
                (Second::Obstacle(obstacle), first.body.size(), padding, 0.0)
            }
        };
        Self {
            pair,
            first,
            second,
            size,
            padding,
            hulls: Default::default(),
            reaches: [world.reach(pair.actor), reach],
            pose: first.body.rest_pose(),
        }
    }

    /// Where the two are, with the gap between their bounding spheres.
    pub fn glance(&mut self, time: f64) -> Glimpse {
        let mut sample = |draft: &Draft| {
            draft.trajectory.sample(time, &mut self.pose);
            (
                Placement {
                    translation: self.pose.center,
                    rotation: self.pose.rotation,
                },
                self.pose.shape.clone(),
            )
        };
        let (own, shape) = sample(self.first);
        let (frame, other_shape) = match self.second {
            Second::Draft(draft) => sample(draft),
            Second::Obstacle(obstacle) => (obstacle.placement_in_order_at(time), Vec::new()),
        };
        let to_frame = frame.rotation.inverse();
        let relative = Placement {
            translation: to_frame * (own.translation - frame.translation),
            rotation: to_frame * own.rotation,
        };
        let between = match self.second {
            Second::Draft(_) => relative.translation.length() - self.reaches[1],
            Second::Obstacle(obstacle) => {
                obstacle.shape.probe(relative.translation).distance - self.padding
            }
        };
        Glimpse {
            time,
            relative,
            frame,
            shapes: [shape, other_shape],
            gap: between - self.reaches[0],
            is_within_reach: between < self.reaches[0],
            near: Vec::new(),
        }
    }

    /// About the farthest that any point of one moves relative to the other.
    pub fn travel(&self, from: &Glimpse, to: &Glimpse) -> f32 {
        let turn: Quat = to.relative.rotation * from.relative.rotation.inverse();
        let bending: f32 = from
            .shapes
            .iter()
            .zip(&to.shapes)
            .map(|(from, to)| to.minus(from).longest())
            .sum();
        let shift = to.relative.translation - from.relative.translation;
        // Sliding along a floor brings nothing new into view.
        let is_floor = matches!(
            self.second,
            Second::Obstacle(Obstacle {
                shape: ObstacleShape::Floor,
                ..
            })
        );
        let shift = if is_floor {
            shift.y.abs()
        } else {
            shift.length()
        };
        shift + 2.0 * turn.xyz().length() * self.reaches[0] + bending
    }

    pub fn pose_hulls(&mut self, glimpse: &Glimpse) {
        self.hulls[0].pose(&self.first.body, &glimpse.shapes[0], glimpse.relative);
        if let Second::Draft(second) = self.second {
            self.hulls[1].pose(&second.body, &glimpse.shapes[1], Placement::default());
        }
    }

    /// Finds every point within `band`, or else the nearest few. With `rests_on_sheet`, a point
    /// just behind a sheet counts as inside it.
    pub fn look_closely(&mut self, glimpse: &mut Glimpse, band: f32, rests_on_sheet: bool) {
        self.pose_hulls(glimpse);
        match self.second {
            Second::Obstacle(obstacle) => {
                let (center, depth) = (
                    glimpse.relative.translation,
                    if rests_on_sheet {
                        SHEET_DEPTH * self.size
                    } else {
                        0.0
                    },
                );
                let probe = |position: Vec3| {
                    let Proximity { distance, normal } = obstacle.shape.probe(position);
                    let side = if (0.0..depth).contains(&distance)
                        && normal.dot(center - position) < 0.0
                    {
                        -1.0
                    } else {
                        1.0
                    };
                    Proximity {
                        distance: distance * side - self.padding,
                        normal: normal * side,
                    }
                };
                gather_near_obstacle(&self.hulls[0], band, &mut glimpse.near, probe);
            }
            Second::Draft(second) => {
                let bodies = [&self.first.body, &second.body];
                for ((hull, body), shape) in self.hulls.iter_mut().zip(bodies).zip(&glimpse.shapes)
                {
                    hull.fill(body, shape);
                }
                for (own, other) in [(0, 1), (1, 0)] {
                    let probe = |point: usize| {
                        let position = self.hulls[own].points.at(point);
                        let found = self.hulls[other].probe(bodies[other], position);
                        let Proximity { distance, normal } = found.proximity;
                        let patch = point / WIDTH + own * self.hulls[0].points.len();
                        let (point, other_point, normal) = if own == 0 {
                            (point, found.point, normal)
                        } else {
                            (found.point, point, -normal)
                        };
                        Near {
                            point,
                            other_point: Some(other_point),
                            patch,
                            position,
                            distance,
                            normal,
                        }
                    };
                    let away = if own == 0 { 1.0 } else { -1.0 };
                    gather_near_body(
                        &self.hulls[own],
                        &self.hulls[other],
                        band,
                        away,
                        &mut glimpse.near,
                        probe,
                    );
                }
            }
        }
        glimpse
            .near
            .sort_by(|a, b| a.distance.total_cmp(&b.distance));
        glimpse.gap = glimpse
            .near
            .first()
            .map_or(glimpse.gap, |nearest| nearest.distance);
    }

    /// How far into `margin` a point may be when the plan is done.
    pub fn allowance(&self, margin: f32) -> f32 {
        0.7 * margin.max(0.0) + 0.004 * self.size
    }

    /// The contact that keeps `near` at least `margin` away.
    pub fn contact(&self, glimpse: &Glimpse, near: &Near, margin: f32, stiffness: f32) -> Contact {
        Contact {
            time: glimpse.time,
            first: HullPoint {
                actor: self.pair.actor,
                point: near.point,
            },
            second: self
                .pair
                .actors()
                .nth(1)
                .zip(near.other_point)
                .map(|(actor, point)| HullPoint { actor, point }),
            normal: glimpse.frame.rotation * near.normal,
            gap: near.distance - margin,
            stiffness,
            allowance: 0.5 * self.allowance(margin),
        }
    }

    pub fn drafts(&self) -> impl Iterator<Item = &'a Draft> {
        let second = match self.second {
            Second::Draft(draft) => Some(draft),
            Second::Obstacle(_) => None,
        };
        std::iter::once(self.first).chain(second)
    }
}
