//! Where the minimiser starts, when hints or an earlier plan know better than the guide.

use glam::Vec3;

use super::{
    draft::{Draft, Frame},
    refinement::frames_left,
};
use crate::{
    Trajectory,
    geometry::rotation::turn_between,
    lanes::{Blocks, Vectors},
    motion::{
        curves::{Joint, Linear, Side, Slope, Smoothing, Spline, span_at},
        guide::Parts,
    },
};

/// A hint that is turned farther than this many radians from the keys' rotation gives only its place and bend.
const MAX_HINT_TURN: f32 = 1.8;
/// An earlier plan that bends farther than the keys by this many body lengths is a worse guess than none.
const MAX_EXTRA_BEND: f32 = 2.0;

/// Leads the draft through its hints: Adams et al., section 6.4.
pub(super) fn follow_hints(draft: &mut Draft) {
    let guide = draft.guide.clone();
    for hint in &guide.hints {
        let Some(frame) = draft.insert_frame(hint.key.time) else {
            continue;
        };
        let (mut pose, rotation) = (
            hint.world_pose(),
            draft.trajectory.spinning(hint.key.time).rotation,
        );
        if draft.frames[frame].freedom.value.center {
            draft.trajectory.center.knots[frame].value = pose.center;
        }
        if hint.key.rotation == Vec3::ZERO
            || turn_between(rotation, pose.rotation).length() > MAX_HINT_TURN
        {
            pose.rotation = rotation;
        }
        if hint.key.rotation != Vec3::ZERO || !hint.grips.is_empty() || hint.key.shape.is_some() {
            draft.body.inertia.express(
                &pose,
                pose.center,
                rotation,
                &mut draft.trajectory.shape.knots[frame].value,
            );
        }
    }
}

/// Gives the draft the frames and the motion of `previous`, smoothly moved to meet the present keys.
pub(super) fn follow_previous(draft: &mut Draft, previous: &Trajectory) {
    let is_same_body = previous.node_count == draft.body.node_count()
        && previous.rest_center == draft.body.center_of_mass();
    // Outside its keys the earlier plan holds still, which is no guess at all.
    let slack = 0.25 * (draft.trajectory.end() - draft.trajectory.start());
    if !is_same_body
        || previous.start() > draft.trajectory.start() + slack
        || previous.end() < draft.trajectory.end() - slack
        || widest_bend(previous)
            > widest_bend(&draft.trajectory) + MAX_EXTRA_BEND * draft.body.size()
    {
        return;
    }
    let fixed = draft.frames.clone();
    let center = mismatch(
        &draft.trajectory.center,
        &previous.center,
        &fixed,
        |parts| parts.center,
    );
    let shape: Spline<Vectors> =
        mismatch(&draft.trajectory.shape, &previous.shape, &fixed, |parts| {
            parts.shape
        });
    let mut budgets = frames_left(draft);
    let before: Vec<_> = previous.frame_times().collect();
    let mut adopted = Vec::new();
    for &[earlier, time, later] in before.array_windows() {
        let Some(span) = span_at(&fixed, |frame| frame.time, time) else {
            continue;
        };
        let [first, last] = [fixed[span.index], fixed[span.index + 1]];
        let room = (time - first.time).min(last.time - time);
        if room > 0.5 * (time - earlier).min(later - time) && budgets[first.station] > 0 {
            budgets[first.station] -= 1;
            adopted.push(time);
        }
    }
    draft.insert_frames(adopted);
    let mut trajectory = draft.trajectory.clone();
    adopt(
        &mut trajectory.center,
        [&previous.center, &center],
        draft,
        |parts| parts.center,
    );
    adopt(
        &mut trajectory.shape,
        [&previous.shape, &shape],
        draft,
        |parts| parts.shape,
    );
    draft.trajectory = trajectory;
}

/// A third of the way between frames, where both their values and their velocities show.
fn widest_bend(trajectory: &Trajectory) -> f32 {
    let spans = trajectory.shape.knots.array_windows();
    let thirds = spans.map(|[from, to]| (2.0 * from.time + to.time) / 3.0);
    let bends = thirds.map(|time| trajectory.shape.value(time).longest());
    bends.fold(0.0, f32::max)
}

/// The curve of least acceleration that makes up what `previous` misses wherever `present` is bound.
fn mismatch<T: Linear>(
    present: &Spline<T>,
    previous: &Spline<T>,
    frames: &[Frame],
    is_free: impl Fn(Parts) -> bool,
) -> Spline<T> {
    let (mut times, mut values, mut joints) = (Vec::new(), Vec::new(), Vec::new());
    let is_end = |index: usize| index == 0 || index + 1 == frames.len();
    for (index, (knot, Frame { freedom, .. })) in present.knots.iter().zip(frames).enumerate() {
        if is_free(freedom.value) && !is_end(index) {
            continue;
        }
        let missing = |side: Side, velocity: &T, parts| {
            (!is_free(parts))
                .then(|| difference(velocity, &previous.velocity(side.just_beside(knot.time))))
        };
        times.push(knot.time);
        values.push(difference(&knot.value, &previous.value(knot.time)));
        joints.push(Joint {
            arriving: missing(Side::Arriving, &knot.arriving, freedom.arriving),
            leaving: missing(Side::Leaving, &knot.leaving, freedom.leaving),
            is_corner: freedom.is_corner,
        });
    }
    Smoothing {
        joints,
        slopes: Slope::between(&times, &values),
        zero: values[0].times(0.0),
        lap: None,
    }
    .spline(&times, values)
}

fn difference<T: Linear>(a: &T, b: &T) -> T {
    let mut difference = a.clone();
    difference.accumulate(b, -1.0);
    difference
}

/// Sets whatever is free in `spline` to the sum of two curves. A loop's seam is left as it is.
fn adopt<T: Linear>(
    spline: &mut Spline<T>,
    [first, second]: [&Spline<T>; 2],
    draft: &Draft,
    is_free: impl Fn(Parts) -> bool,
) {
    let sum = |mut first: T, second: T| {
        first.accumulate(&second, 1.0);
        first
    };
    let seam = usize::from(draft.guide.is_seamless);
    for (knot, frame) in spline
        .knots
        .iter_mut()
        .zip(&draft.frames)
        .take(draft.frames.len() - seam)
        .skip(seam)
    {
        if is_free(frame.freedom.value) {
            knot.value = sum(first.value(frame.time), second.value(frame.time));
        }
        for (side, parts) in Side::BOTH
            .into_iter()
            .zip([frame.freedom.arriving, frame.freedom.leaving])
        {
            let time = if frame.freedom.is_corner {
                side.just_beside(frame.time)
            } else {
                frame.time
            };
            if is_free(parts) {
                *knot.velocity_mut(side) = sum(first.velocity(time), second.velocity(time));
            }
        }
    }
}
