//! Whether an island takes a step, several at once, or none because it has taken this one already.

use super::{SimulatedBody, Simulation, contact::Surroundings, island};

/// `turn` goes up by one with each step, and differs between islands so that they take turns.
pub(super) fn step(members: &mut [SimulatedBody], world: &Surroundings, turn: u64) {
    if !members.iter().any(SimulatedBody::may_stride) {
        return island::step(members, world);
    }
    island::notice_changes(members, world);
    if members.iter().all(SimulatedBody::is_asleep) {
        return;
    }
    if members.iter().all(SimulatedBody::is_gliding) {
        return (members.iter_mut()).for_each(|member| member.glide(world.seconds));
    }
    let possible = members.iter().map(|member| member.possible_stride(world));
    let fits = |&steps: &u32| world.seconds * steps as f32 <= Simulation::STEP_SECONDS[1];
    let steps = (possible.min().filter(fits))
        .filter(|&steps| turn.is_multiple_of(steps.into()))
        .unwrap_or(1);
    (members.iter_mut()).for_each(|member| member.change_stride(steps));
    let seconds = world.seconds * steps as f32;
    island::step(members, &Surroundings { seconds, ..*world });
    (members.iter_mut()).for_each(|member| member.start_glide(world.seconds));
}
