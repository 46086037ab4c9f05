//! Poses between two keys whose handles turn far apart.
//!
//! Blending two such shapes would take the short way round, or pass through a collapsed one.

use std::sync::Arc;

use glam::{Mat3, Quat};

use super::{
    Grip,
    relaxation::{EXACT, Relaxation},
};
use crate::{
    Cancelled, Pose, PreparedBody, Progress, degrees_from_rotation,
    geometry::rotation::{best_rotation, turn_between},
    lanes::Blocks,
};

/// The most that a handle turns from one pose to the next, in radians.
const MAX_TURN: f32 = 1.1;
const MAX_BREAKDOWNS: f32 = 64.0;

/// A pose in model space, and the handles that made it.
#[derive(Clone, Copy)]
pub(crate) struct Posed<'a> {
    pub pose: &'a Pose,
    pub grips: &'a [Grip],
}

/// Evenly spaced poses strictly between `from` and `to`; none if no handle turns far.
pub(crate) fn breakdowns(
    body: &PreparedBody,
    from: Posed,
    to: Posed,
    progress: &Progress,
) -> Result<Vec<Pose>, Cancelled> {
    let only_in_second = to.grips.iter().filter(|grip| {
        !from
            .grips
            .iter()
            .any(|other| other.holds_same_part_as(grip))
    });
    let mut moves: Vec<_> = from
        .grips
        .iter()
        .chain(only_in_second)
        .map(|grip| [from, to].map(|key| grip_in(body, key, grip)))
        .collect();
    let farthest = moves
        .iter()
        .map(|[from, to]| from.turn_to(to).length())
        .fold(0.0, f32::max);
    let steps = (farthest / MAX_TURN).ceil().min(MAX_BREAKDOWNS) as usize;
    if steps < 2 {
        return Ok(Vec::new());
    }

    // A handle's straight path would crush the body, so only its rotation is followed.
    for [from, _] in &mut moves {
        from.anchor = Arc::new(from.anchor.turning_only());
    }
    let relaxation = Relaxation::new(body, moves.iter().map(|[from, _]| &*from.anchor));
    let mut pose = from.pose.clone();
    let mut turned = Vec::new();
    for half_step in 0..=2 * steps {
        let share = half_step as f32 / (2 * steps) as f32;
        let goals: Vec<_> = moves
            .iter()
            .map(|[from, to]| from.goal_toward(body, to, share))
            .collect();
        if let [only] = &goals[..] {
            pose.rotation = only.target.rotation;
        }
        relaxation.relax(body, &goals, &mut pose, EXACT, progress)?;
        turned.extend((half_step % 2 == 0).then(|| pose.clone()));
    }

    // What that leaves out at the two keys is blended in.
    let ends = [(from.pose, &turned[0]), (to.pose, &turned[steps])];
    let shapes_left = ends.map(|(key, turned)| key.shape.minus(&turned.shape));
    let turns_left = ends.map(|(key, turned)| turn_between(turned.rotation, key.rotation));
    let complete = |step: usize| {
        let (mut pose, share) = (turned[step].clone(), step as f32 / steps as f32);
        pose.shape.add_scaled(&shapes_left[0], 1.0 - share);
        pose.shape.add_scaled(&shapes_left[1], share);
        pose.rotation =
            Quat::from_scaled_axis(turns_left[0].lerp(turns_left[1], share)) * pose.rotation;
        pose
    };
    Ok((1..steps).map(complete).collect())
}

/// The key's own handle on the part that `grip` holds, or else one that is turned as the key turns that part.
fn grip_in(body: &PreparedBody, key: Posed, grip: &Grip) -> Grip {
    if let Some(own) = key.grips.iter().find(|own| own.holds_same_part_as(grip)) {
        return own.clone();
    }
    let moments = grip
        .anchor
        .turning_only()
        .to_force
        .times(&body.inertia.rest);
    let reluctance = Mat3::IDENTITY * (grip.anchor.total as f32 * (1e-3 * body.size()).powi(2));
    let bend = best_rotation(
        body.inertia.nodes(&key.pose.shape).outer_sum(&moments) + reluctance,
        Quat::IDENTITY,
    );
    Grip {
        degrees: degrees_from_rotation(key.pose.rotation * bend),
        ..grip.clone()
    }
}
