//! Stepping bodies that may touch each other.

use std::hash::{DefaultHasher, Hash, Hasher};

use rayon::prelude::*;

use super::{
    Collider, SimulatedBody,
    contact::{self, Surroundings},
    step::parts_of,
};

/// The most rounds in a step of up to 1/60 s. A longer step is harder, and gets as many for each second.
const ROUNDS: f32 = 12.0;
/// A step of 1/60 s is solved when a round moves no node by more than this share of the body.
/// Shorter steps have smaller moves, so their share falls with their square.
const TOLERANCE: f32 = 2e-4;
/// The first round is taken on trust only if it moves by less than this share of the tolerance.
const FIRST_ROUND: f32 = 0.05;
/// Moves of this share of the body are rounding.
const NOISE: f32 = 2e-6;
/// Contacts are looked for again if a guess strays by this share of the body for each round so far.
const STRAY: f32 = 0.004;
/// Fewer bodies than this are not worth another thread.
const BODIES_PER_JOB: usize = 3;

/// `members` are in the order of their ids.
pub(super) fn step(members: &mut [SimulatedBody], world: &Surroundings) {
    if !members.iter().any(|member| member.yields) {
        for member in members {
            member.touches.clear();
            member.play_exactly();
        }
        return;
    }
    notice_changes(members, world);
    if members.iter().all(SimulatedBody::is_asleep) {
        return;
    }
    let parts = if members.iter().all(|member| member.can_split_step(world)) {
        parts_of(world.seconds)
    } else {
        1
    };
    members.iter_mut().for_each(SimulatedBody::open_step);
    for part in 0..parts {
        let world = &world.part(part, parts);
        for_each(members, |member| member.begin_step(world.seconds));
        solve(members, world);
        contact::report(members, world.seconds);
        members
            .iter_mut()
            .for_each(|member| member.finish_step(world.seconds));
    }
    let mut are_drowsy = true;
    for member in members.iter_mut() {
        member.close_step(world.seconds, parts > 1);
        are_drowsy &= member.grow_drowsy(world.seconds);
    }
    if are_drowsy {
        members.iter_mut().for_each(SimulatedBody::fall_asleep);
    }
}

fn solve(members: &mut [SimulatedBody], world: &Surroundings) {
    let seconds = world.seconds;
    let share = TOLERANCE * (60.0 * seconds).min(1.0).powi(2);
    let least_size = members
        .iter()
        .map(|member| member.body.size())
        .fold(f32::INFINITY, f32::min);
    contact::recall(members, seconds);
    contact::load(members);
    for_each(members, |member| member.relax(seconds));
    let rounds = (ROUNDS * (60.0 * seconds).clamp(1.0, 10.0)).round() as u32;
    for round in 1..=rounds {
        let has_lost = contact::detect(members, world, STRAY * (round - 1).min(5) as f32);
        contact::press(members, seconds, (0.1 * share).max(NOISE) * least_size);
        contact::load(members);
        let share = if round == 1 {
            FIRST_ROUND * share
        } else {
            share
        }
        .max(NOISE);
        let is_unsettled = |member: &mut SimulatedBody| {
            // Each round of a shell costs a factorisation, so it settles for less and less.
            let lenience = member.body.shell().map_or(1.0, |_| round.pow(2) as f32);
            member.unchecked_move(seconds) > lenience * share * member.body.size() || has_lost
        };
        let unsettled = members
            .iter_mut()
            .map(is_unsettled)
            .filter(|&is| is)
            .count();
        if unsettled == 0 || round == rounds {
            break;
        }
        for_each(members, |member| {
            if is_unsettled(member) {
                member.relax(seconds)
            }
        });
    }
}

pub(super) fn notice_changes(members: &mut [SimulatedBody], world: &Surroundings) {
    let mut company = DefaultHasher::new();
    members
        .iter()
        .for_each(|member| member.id.hash(&mut company));
    for member in members {
        let hash = |collider: &Collider| {
            let mut hasher = DefaultHasher::new();
            collider.id.hash(&mut hasher);
            for placement in [collider.from, collider.to] {
                placement
                    .translation
                    .to_array()
                    .map(f32::to_bits)
                    .hash(&mut hasher);
                placement
                    .rotation
                    .to_array()
                    .map(f32::to_bits)
                    .hash(&mut hasher);
            }
            hasher.finish()
        };
        // A sum, since the order of the colliders must not matter.
        let near = world.near(member.id, member.state.frame.center, member.reach());
        member.wake_if_changed(near.map(hash).fold(company.finish(), u64::wrapping_add));
    }
}

fn for_each(members: &mut [SimulatedBody], work: impl Fn(&mut SimulatedBody) + Send + Sync) {
    if members.len() < 2 * BODIES_PER_JOB {
        members.iter_mut().for_each(work);
    } else {
        members
            .par_iter_mut()
            .with_min_len(BODIES_PER_JOB)
            .for_each(work);
    }
}
