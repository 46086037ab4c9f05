//! Choosing a side when a body passes through something.
//!
//! Then its points' nearest ways out oppose each other and lead nowhere. Instead one way across the
//! motion is chosen for the whole passage, and the body is put behind a plane on that side.

use std::f32::consts::TAU;

use glam::Vec3;

use super::{
    Other, World,
    glimpse::{Glimpse, Lookout, Second},
    near::Near,
};
use crate::{
    ObstacleShape,
    lanes::{Blocks, Lowest},
};

const DIRECTIONS: usize = 16;
/// The points of one glimpse that are traced out of an obstacle, and the patches that are then held.
const TRACED: usize = 12;
const HELD: usize = 6;
/// A body squeezes through an opening if no point must move in by more than this share of its radius.
const MAX_SQUEEZE: f32 = 0.4;

/// A way out of a passage.
pub(super) struct Escape {
    /// For each glimpse of the passage, the points to move and how far they are from being clear.
    pub nears: Vec<Vec<Near>>,
    /// The farthest that any must move.
    pub distance: f32,
}

/// `heading` is the first's motion through the passage, in the second's axes.
pub(super) fn escape(
    world: &World,
    lookout: &mut Lookout,
    passage: &[&Glimpse],
    heading: Vec3,
) -> Escape {
    let middle = passage[passage.len() / 2];
    let up = middle.frame.rotation.inverse() * world.up;
    let heading = heading.normalize_or(up.any_orthonormal_vector());
    let right = heading
        .cross(up)
        .try_normalize()
        .unwrap_or_else(|| heading.any_orthonormal_vector());
    let around = (0..DIRECTIONS).map(|step| {
        let (sine, cosine) = (step as f32 * TAU / DIRECTIONS as f32).sin_cos();
        right * cosine + right.cross(heading) * sine
    });
    // Along a wall's own axes the way round is far shorter than just beside them.
    let is_across = |axis: &Vec3| {
        axis.dot(heading).abs() < 0.75 && matches!(lookout.second, Second::Obstacle(_))
    };
    let ways: Vec<_> = around
        .chain(
            Vec3::AXES
                .into_iter()
                .flat_map(|axis| [axis, -axis])
                .filter(is_across),
        )
        .collect();

    let mut shifts = vec![0.0f32; ways.len()];
    for glimpse in [
        passage[passage.len() / 4],
        passage[passage.len() * 3 / 4],
        middle,
    ] {
        lookout.pose_hulls(glimpse);
        for (shift, &way) in shifts.iter_mut().zip(&ways) {
            *shift = shift.max(
                plane(lookout, glimpse, way).height
                    - lookout.hulls[0].points.lowest_along(way).height,
            );
        }
    }
    let leaning = middle.frame.rotation.inverse() * leaning(world, lookout, middle.time);
    // Keeping to the right breaks a tie the same way for everyone, so a crowd flows and does not jam.
    let habit = |way: Vec3| 1.0 - 0.1 * way.dot(right) + 0.15 * way.dot(up).abs();
    let mut costs: Vec<_> = ways
        .iter()
        .zip(&shifts)
        .map(|(&way, &shift)| (way, shift, shift * habit(way) - 2.0 * way.dot(leaning)))
        .collect();
    costs.sort_by(|a, b| a.2.total_cmp(&b.2));
    let (mut best_way, mut best_cost) = (right, f32::INFINITY);
    for (way, shift, cost) in costs {
        if cost < best_cost {
            let cost = cost + crowding(world, lookout, middle, way * shift);
            if cost < best_cost {
                (best_way, best_cost) = (way, cost);
            }
        }
    }
    squeeze(lookout, passage, heading)
        .filter(|squeeze| squeeze.distance * reluctance(lookout) < best_cost)
        .unwrap_or_else(|| sidestep(lookout, passage, best_way))
}

/// How far the pair's first guesses were from where they are now, which tells the side of a hint.
fn leaning(world: &World, lookout: &Lookout, time: f64) -> Vec3 {
    let of = |actor: usize| {
        let guess = world.guesses[actor].as_ref();
        guess.map_or(Vec3::ZERO, |guess| {
            guess.center_of_mass(time) - world.drafts[actor].trajectory.center_of_mass(time)
        })
    };
    lookout
        .pair
        .actors()
        .zip([1.0, -1.0])
        .map(|(actor, sign)| of(actor) * sign)
        .sum()
}

/// How many metres of detour a metre of squeezing is worth.
fn reluctance(lookout: &Lookout) -> f32 {
    4.0 * 30f32.powf(1.0 - 2.0 * lookout.first.settings.unwrap_or_default().flexibility)
}

/// The cost of how deep a shift would put the first in other obstacles. Its hull is posed.
fn crowding(world: &World, lookout: &Lookout, glimpse: &Glimpse, shift: Vec3) -> f32 {
    let hull = &lookout.hulls[0];
    let others = world
        .obstacles
        .iter()
        .enumerate()
        .filter(|&(index, _)| lookout.pair.other != Other::Obstacle(index));
    let depths = others.map(|(_, obstacle)| {
        let to_obstacle = obstacle.placement_in_order_at(glimpse.time).inverse() * glimpse.frame;
        let distance = |position: Vec3| {
            obstacle
                .shape
                .probe(to_obstacle.transform_point(position + shift))
                .distance
        };
        if distance(glimpse.relative.translation) > world.reach(lookout.pair.actor) {
            return 0.0;
        }
        (0..hull.points.len())
            .map(|patch| -distance(hull.points[patch].get(0)))
            .fold(0.0, f32::max)
    });
    let depth = depths.fold(0.0, f32::max);
    // Past what a squeeze can take up, the way is shut.
    depth * reluctance(lookout) + 100.0 * (depth - MAX_SQUEEZE * lookout.size).max(0.0)
}

fn sidestep(lookout: &mut Lookout, passage: &[&Glimpse], way: Vec3) -> Escape {
    let behind_plane = |glimpse: &&Glimpse| {
        lookout.pose_hulls(glimpse);
        let (plane, hull) = (plane(lookout, glimpse, way), &lookout.hulls[0]);
        let mut nears: Vec<_> = (0..hull.points.len())
            .map(|patch| {
                let Lowest {
                    index: point,
                    height,
                } = hull.lowest_of_patch(patch, way);
                Near {
                    point,
                    other_point: plane.point,
                    patch,
                    position: hull.points.at(point),
                    distance: height - plane.height,
                    normal: way,
                }
            })
            .collect();
        nears.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        nears.truncate(HELD);
        nears
    };
    Escape::new(passage.iter().map(behind_plane).collect())
}

/// Pulling in on all sides, if the obstacle surrounds the body and leaves room enough.
fn squeeze(lookout: &Lookout, passage: &[&Glimpse], heading: Vec3) -> Option<Escape> {
    let Second::Obstacle(obstacle) = lookout.second else {
        return None;
    };
    let inward = |glimpse: &Glimpse, near: &Near| {
        let (normal, radius) = (glimpse.relative.translation - near.position)
            .reject_from_normalized(heading)
            .normalize_and_length();
        let exit = exit_distance(
            &obstacle.shape,
            lookout,
            near.position,
            normal,
            MAX_SQUEEZE * radius,
        )?;
        Some(Near {
            distance: -exit,
            normal,
            ..*near
        })
    };
    let nears = passage.iter().map(|glimpse| {
        spread(glimpse, 2 * TRACED)
            .map(|near| inward(glimpse, near))
            .collect::<Option<Vec<_>>>()
    });
    let escape = Escape::new(nears.collect::<Option<_>>()?);
    let normals = || escape.nears.iter().flatten().map(|near| near.normal);
    (normals().sum::<Vec3>().length() < 0.7 * normals().count() as f32).then_some(escape)
}

impl Escape {
    fn new(nears: Vec<Vec<Near>>) -> Self {
        Self {
            distance: nears
                .iter()
                .flatten()
                .fold(0.0, |most, near| most.max(-near.distance)),
            nears,
        }
    }
}

/// How far along a way the second reaches, where it is in the first's path.
struct Plane {
    height: f32,
    /// The point of the second's hull that it passes through.
    point: Option<usize>,
}

fn plane(lookout: &Lookout, glimpse: &Glimpse, way: Vec3) -> Plane {
    match lookout.second {
        Second::Draft(_) => {
            let Lowest { index, height } = lookout.hulls[1].points.lowest_along(-way);
            Plane {
                height: -height,
                point: Some(index),
            }
        }
        Second::Obstacle(obstacle) => {
            let limit = 100.0 * lookout.size;
            let exit = |near: &Near| {
                near.position.dot(way)
                    + exit_distance(&obstacle.shape, lookout, near.position, way, limit)
                        .unwrap_or(limit)
            };
            Plane {
                height: spread(glimpse, TRACED).map(exit).fold(f32::MIN, f32::max),
                point: None,
            }
        }
    }
}

/// At most `count` of the glimpse's points, from the deepest on.
fn spread(glimpse: &Glimpse, count: usize) -> impl Iterator<Item = &Near> {
    glimpse
        .near
        .iter()
        .step_by(glimpse.near.len().div_ceil(count).max(1))
}

/// How far `start` must move along `way` to be out of `shape`; negative if it is clear already.
fn exit_distance(
    shape: &ObstacleShape,
    lookout: &Lookout,
    start: Vec3,
    way: Vec3,
    limit: f32,
) -> Option<f32> {
    // Tracing a skin around the shape follows a sheet to its edge too.
    let skin = super::encounter::STEP * lookout.size;
    let depth =
        |travelled: f32| skin + lookout.padding - shape.probe(start + way * travelled).distance;
    let (mut inside, mut outside) = (0.0, 0.0);
    while depth(outside) > 0.0 {
        if outside > limit + skin {
            return None;
        }
        inside = outside;
        outside += depth(outside).max(skin / 2.0).max(outside / 8.0);
    }
    for _ in 0..4 {
        let middle = inside.midpoint(outside);
        *(if depth(middle) > 0.0 {
            &mut inside
        } else {
            &mut outside
        }) = middle;
    }
    Some(outside - skin).filter(|&exit| exit <= limit)
}
