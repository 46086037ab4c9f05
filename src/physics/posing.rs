//! Draws each body between its last two steps, and hears when the game puts it somewhere else.

use bevy::{ecs::query::QueryData, prelude::*};
use pliant_core::{Pose, SimulatedBody};

use super::{Live, MotionControl, Physics, Simulated};
use crate::{
    OnStage, Playback, SoftBodyShape,
    animation::{StepClock, stage_of, time_of},
    space::{Hierarchy, Placed, StepTime, core_placement},
};

/// A body that is held to its keys goes where they say, so only a loose one can be teleported.
pub(super) fn heed_teleports(
    mut bodies: Query<(Entity, &mut Simulated, &Transform, &mut Placed), Without<Live>>,
    hierarchy: Hierarchy,
    mut physics: ResMut<Physics>,
) {
    for (entity, mut simulated, local, mut placed) in &mut bodies {
        if placed.is_overwritten(local)
            && local.is_finite()
            && let Some(body) = physics.body_mut(&simulated)
            && (body.is_loose() || !simulated.is_keyed())
        {
            let jump = placed.jump(local, hierarchy.model_placement(entity));
            body.teleport(core_placement(jump));
            simulated.was_teleported = true;
        }
    }
}

#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct Posed {
    entity: Entity,
    simulated: &'static Simulated,
    control: &'static MotionControl,
    shape: &'static mut SoftBodyShape,
    placed: &'static mut Placed,
    on_stage: Option<&'static OnStage>,
}

pub(super) fn pose_bodies(
    mut bodies: Query<Posed, Without<Live>>,
    playbacks: Query<&Playback>,
    clocks: Query<&StepClock>,
    time: StepTime,
    physics: Res<Physics>,
    scratch: Local<bevy::utils::Parallel<Option<Pose>>>,
) {
    let share = time.share() as f32;
    bodies.par_iter_mut().for_each(|mut posed| {
        let (simulated, Some(body)) = (posed.simulated, physics.body(posed.simulated)) else {
            return;
        };
        let following = simulated.following.as_ref().filter(|_| {
            let clock = clocks.get(stage_of(posed.entity, posed.on_stage)).ok();
            is_on_plan(simulated, body, posed.control, clock)
        });
        let is_current = posed.shape.binding().revision == simulated.binding.revision;
        let nap = (body.is_asleep() && following.is_none()).then_some(simulated.steps_awake);
        if is_current && nap.is_some() && nap == posed.shape.nap() {
            return;
        }

        let mut scratch = scratch.borrow_local_mut();
        let pose = scratch.get_or_insert_with(|| simulated.binding.rig.body.rest_pose());
        match following {
            Some(following) => {
                let time = time_of(posed.entity, posed.on_stage, &playbacks);
                following.trajectory.sample(time, pose);
                if simulated.aim.is_active() {
                    let shift = Isometry3d::from_translation(simulated.shift());
                    *pose = pose.placed(core_placement(shift));
                }
            }
            None => body.pose(share, pose),
        }
        if !(is_current && posed.shape.shows(pose)) {
            (posed.shape).set_pose(&simulated.binding, |shown| std::mem::swap(shown, pose));
        }
        posed.shape.bypass_change_detection().set_nap(nap);
        let placement = posed.shape.placement();
        (posed.placed.map_unchanged(|placed| &mut placed.placement)).set_if_neq(placement);
    });
}

/// Whether the plan itself is what to draw. That follows a seek at once, with no step to wait for.
fn is_on_plan(
    simulated: &Simulated,
    body: &SimulatedBody,
    control: &MotionControl,
    clock: Option<&StepClock>,
) -> bool {
    (simulated.following.as_ref()).is_some_and(|following| {
        let is_exact = body.is_exact() && following.fade_left <= 0.0 && !simulated.aim.is_active();
        let will_seek = following.awaits_cue || clock.is_some_and(|clock| clock.awaits_step);
        following.directions.has_keys() && (is_exact || (will_seek && control.hold > 0.0))
    })
}
