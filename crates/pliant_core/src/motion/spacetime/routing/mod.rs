//! A first guess for a crowd whose straight paths are tangled.
//!
//! Rounds of contacts would untangle it one body's length at a time. Here each body is a rigid
//! ellipsoid and only its centre moves, so a step costs next to nothing and all can find their way at
//! once. They start out soft, and harden as they make room.

mod course;
mod ellipsoid;
mod traffic;

use course::Course;
use rayon::prelude::*;
use traffic::{Hardness, Traffic};

use super::{avoidance::World, draft::Draft, group::Group, refinement::frames_left};
use crate::{
    Cancelled, Progress, Trajectory,
    lanes::{Block, WIDTH},
    solver::{Stopping, minimize},
};

/// A body is in a tangle if its keys lead it through this many others.
const TANGLE: usize = 3;
/// A routed path has about this many spans, and each is sampled this many times.
const SPANS: f64 = 8.0;
const SAMPLES_PER_SPAN: f64 = 4.0;
const MAX_INTERVALS: f64 = 1024.0;
/// The stiffnesses are for keys one second apart.
const STAGES: [Hardness; 4] = [
    Hardness {
        stiffness: 1e3,
        habit: 0.1,
    },
    Hardness {
        stiffness: 6e3,
        habit: 0.04,
    },
    Hardness {
        stiffness: 3.6e4,
        habit: 0.016,
    },
    Hardness {
        stiffness: 2e5,
        habit: 0.0,
    },
];
const STOPPING: Stopping = Stopping {
    max_iterations: 60,
    relative_fall: 1e-3,
    negligible_cost: 0.0,
};
/// Few neighbours press at once, so the variables are scaled for this share of their stiffness.
const PRESSING: f32 = 0.01;
/// The first [`Draft::drag`] of a routed body, and one that holds its path while its shape is found.
const DRAG: f64 = 0.03;
const HOLDING_DRAG: f64 = 1e3;
const MAX_ROUNDS_ALONE: u32 = 8;

/// A draft that has been led through a crowd.
pub(super) struct Routed {
    pub actor: usize,
    pub draft: Draft,
}

/// New drafts for the bodies that are in a tangle, and that nothing but their keys binds or leads.
pub(super) fn route(world: &World, progress: &Progress) -> Result<Vec<Routed>, Cancelled> {
    let free: Vec<_> = world.drafts.iter().filter(|draft| is_free(draft)).collect();
    if world.drafts.len() <= TANGLE || free.is_empty() {
        return Ok(Vec::new());
    }
    let times = sample_times(&free);
    let keyed = Traffic::new(world, &times, keyed_motion).crossings();
    let tangled: Vec<_> = (0..world.drafts.len())
        .filter(|&actor| keyed[actor] >= TANGLE && is_free(&world.drafts[actor]))
        .collect();
    if tangled.is_empty() {
        return Ok(Vec::new());
    }
    let readied = |&actor: &usize| {
        let draft = with_shape_found(with_even_frames(&world.drafts[actor]), progress)?;
        Ok(Routed { actor, draft })
    };
    let mut routed: Vec<_> = tangled.par_iter().map(readied).collect::<Result<_, _>>()?;

    let mut traffic = Traffic::new(world, &times, |draft| &draft.trajectory);
    let present = traffic.crossings();
    tangled.iter().for_each(|&actor| traffic.fence_in(actor));
    let mut courses: Vec<_> = (routed.iter())
        .map(|routed| Course::new(routed.actor, &routed.draft, &times))
        .collect();
    // An earlier plan that has untangled most of it is not made soft again.
    let count = |crossings: &[usize]| tangled.iter().map(|&actor| crossings[actor]).sum::<usize>();
    let first_stage = if 2 * count(&present) < count(&keyed) {
        STAGES.len() - 1
    } else {
        0
    };
    let key_span = routed
        .iter()
        .map(|routed| mean_key_span(&routed.draft))
        .sum::<f64>()
        / routed.len() as f64;
    for stage in &STAGES[first_stage..] {
        let stiffness = stage.stiffness / key_span.powi(4) as f32;
        settle(
            &mut courses,
            &mut traffic,
            Hardness {
                stiffness,
                ..*stage
            },
            progress,
        )?;
    }
    for (course, routed) in courses.iter().zip(&mut routed) {
        course.apply(&mut routed.draft);
        routed.draft.drag = DRAG;
    }
    Ok(routed)
}

fn is_free(draft: &Draft) -> bool {
    draft.is_planned()
        && draft.swing.is_none()
        && !draft.trajectory.is_looped()
        && draft.guide.pins.is_empty()
        && draft.guide.hints.is_empty()
        && (draft.guide.stations.iter()).all(|station| !station.key.partial)
}

/// The motion of `draft` without the detours of an earlier plan.
fn keyed_motion(draft: &Draft) -> &Trajectory {
    if is_free(draft) {
        &draft.guide.trajectory
    } else {
        &draft.trajectory
    }
}

fn duration(draft: &Draft) -> f64 {
    draft.trajectory.end() - draft.trajectory.start()
}

fn mean_key_span(draft: &Draft) -> f64 {
    duration(draft) / (draft.guide.stations.len() - 1) as f64
}

fn with_even_frames(draft: &Draft) -> Draft {
    let mut times = Vec::new();
    for ([from, to], budget) in draft.guide.stations.array_windows().zip(frames_left(draft)) {
        let span = to.key.time - from.key.time;
        let pieces = (SPANS * span / duration(draft))
            .round()
            .max(2.0)
            .min(f64::from(budget + 1));
        let is_lonely = |&time: &f64| {
            (draft.trajectory.center.span_at(time)).is_some_and(|around| {
                f64::from(around.share.min(1.0 - around.share) * around.duration)
                    > span / pieces / 3.0
            })
        };
        let even = (1..pieces as u32).map(|piece| from.key.time + span * f64::from(piece) / pieces);
        times.extend(even.filter(|time| !from.key.airborne && is_lonely(time)));
    }
    let mut divided = draft.clone();
    divided.insert_frames(times);
    divided
}

/// The rounds of a routed crowd are too few and too short to find the bends between its keys.
fn with_shape_found(mut draft: Draft, progress: &Progress) -> Result<Draft, Cancelled> {
    draft.drag = HOLDING_DRAG;
    for round in 0..MAX_ROUNDS_ALONE {
        let mut outcome = Group::of_first_alone().improve(&[draft], round, progress)?;
        let improved = outcome.improved.swap_remove(0);
        draft = improved.draft;
        if !improved.is_restless {
            break;
        }
    }
    Ok(draft)
}

/// Even times, between which each of `drafts` moves about straight.
fn sample_times(drafts: &[&Draft]) -> Vec<f64> {
    let (mut start, mut end, mut span) = (f64::INFINITY, f64::NEG_INFINITY, f64::INFINITY);
    for draft in drafts {
        (start, end) = (
            start.min(draft.trajectory.start()),
            end.max(draft.trajectory.end()),
        );
        span = span
            .min(duration(draft) / SPANS)
            .min(mean_key_span(draft) / 2.0);
    }
    let intervals = ((end - start) / span * SAMPLES_PER_SPAN)
        .round()
        .min(MAX_INTERVALS);
    (0..=intervals as u32)
        .map(|index| start + (end - start) * f64::from(index) / intervals)
        .collect()
}

/// Moves `courses` to where their acceleration balances the pushes of `traffic`.
fn settle(
    courses: &mut [Course],
    traffic: &mut Traffic,
    hardness: Hardness,
    progress: &Progress,
) -> Result<(), Cancelled> {
    for course in courses.iter_mut() {
        course.restart(PRESSING * hardness.stiffness);
    }
    let length: usize = courses.iter().map(Course::variable_count).sum();
    let minimum = minimize(
        length.div_ceil(3 * WIDTH),
        STOPPING,
        progress,
        |variables, gradient| evaluate(courses, traffic, hardness, variables, gradient),
    )?;
    decode(courses, &minimum.point);
    Ok(())
}

fn decode(courses: &mut [Course], variables: &[Block]) {
    let mut variables: &[f32] = bytemuck::cast_slice(variables);
    for course in courses {
        course.decode((variables.split_off(..course.variable_count())).unwrap_or_default());
    }
}

/// Overwrites `gradient`.
fn evaluate(
    courses: &mut [Course],
    traffic: &mut Traffic,
    hardness: Hardness,
    variables: &[Block],
    gradient: &mut [Block],
) -> f64 {
    decode(courses, variables);
    for course in courses.iter() {
        traffic.shift(course.actor, course.shifts());
    }
    let mut cost = traffic.press(hardness);
    let mut gradient: &mut [f32] = bytemuck::cast_slice_mut(gradient);
    for course in courses {
        cost += course.acceleration();
        let slopes = traffic.slopes(course.actor);
        let own = gradient.split_off_mut(..course.variable_count());
        course.encode(slopes, own.unwrap_or_default());
    }
    cost
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::*;
    use crate::{
        Actor, Key, Obstacle, ObstacleShape, Stage, Track,
        solver::testing::{assert_gradient_matches, noise},
        testing::bar,
    };

    #[test]
    fn the_gradient_matches_finite_differences() {
        let crossing = |from: Vec3| {
            let key = |time, position| Key {
                position,
                rotation: position * 40.0,
                ..Key::new(time)
            };
            Actor::new(
                bar(),
                Track::new([key(0.0, from), key(2.0, Vec3::Y * 0.1 - from)]),
            )
        };
        let stage = Stage::new([Vec3::X, Vec3::Z, Vec3::new(-1.0, 0.0, 1.0)].map(crossing));
        let drafts = [0, 1, 2]
            .map(|index| with_even_frames(&stage.draft(index, &Progress::default()).unwrap()));
        let mut floor = Obstacle::new(ObstacleShape::Floor);
        floor.position.y = -0.1;
        let obstacles = [floor];
        let world = World::new(&drafts, &[], &obstacles, Vec3::Y);
        let times = sample_times(&drafts.each_ref());
        let mut traffic = Traffic::new(&world, &times, keyed_motion);
        let mut courses = [0, 1, 2].map(|actor| Course::new(actor, &drafts[actor], &times));
        for course in &mut courses {
            traffic.fence_in(course.actor);
            course.restart(10.0);
        }
        let count = courses.iter().map(Course::variable_count).sum::<usize>() / 3;
        let hardness = Hardness {
            stiffness: 3e3,
            habit: 0.1,
        };
        assert_gradient_matches(
            &noise(count, 0.5, 1),
            &noise(count, 0.005, 2),
            |point, gradient| evaluate(&mut courses, &mut traffic, hardness, point, gradient),
        );
    }
}
