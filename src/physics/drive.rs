//! Tells the simulation, before each step, what the game wants of each body.

use bevy::{ecs::query::QueryData, prelude::*};

use super::{
    Grab, MotionControl, Physics, Simulated, SoftForce, SoftImpulses, SoftSleep, SoftVelocity,
    SurfacePoint, Wind,
};
use crate::{
    DefaultGravity, OnStage, Stage,
    animation::{Motion, StepClock, stage_of},
    space::{StepTime, Tracked},
};

/// The seconds after a way back in which a body may still be easing on to its plan, and more.
const SETTLING_IN: f32 = 0.5;

pub(super) fn follow_clocks(
    mut bodies: Query<(
        Entity,
        &mut Simulated,
        &Motion,
        &MotionControl,
        Option<&OnStage>,
    )>,
    clocks: Query<&StepClock>,
    anchors: Query<&Tracked>,
    time: StepTime,
    mut physics: ResMut<Physics>,
) {
    let seconds = time.seconds() as f32;
    for (entity, simulated, motion, control, on_stage) in &mut bodies {
        let (control, simulated) = (simulated.control(control), simulated.into_inner());
        let (Some(body), Some(following), Ok(clock)) = (
            physics.body_mut(simulated),
            &mut simulated.following,
            clocks.get(stage_of(entity, on_stage)),
        ) else {
            continue;
        };
        simulated.aim.advance(motion, clock, &anchors);
        body.set_shift(simulated.aim.shifts);
        following.fade_left = if body.is_returning() {
            SETTLING_IN
        } else {
            (following.fade_left - seconds).max(0.0)
        };
        let must_seek = std::mem::take(&mut following.awaits_cue) || clock.has_jumped;
        if must_seek && following.directions.has_keys() {
            // A body that the game has let go stays where it is.
            body.set_control(control);
            body.seek(clock.from);
            (following.fade_left, simulated.way_back) = (0.0, default());
        }
        body.set_clock(clock.to);
    }
}

#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct Loads {
    entity: Entity,
    simulated: &'static mut Simulated,
    impulses: &'static mut SoftImpulses,
    control: &'static MotionControl,
    velocity: &'static SoftVelocity,
    sleep: &'static SoftSleep,
    force: Option<&'static SoftForce>,
    grab: Option<&'static Grab>,
    on_stage: Option<&'static OnStage>,
}

pub(super) fn apply_loads(
    mut bodies: Query<Loads>,
    stages: Query<&Stage>,
    default_gravity: Res<DefaultGravity>,
    wind: Res<Wind>,
    mut physics: ResMut<Physics>,
) {
    for mut loads in &mut bodies {
        let Some(body) = physics.body_mut(&loads.simulated) else {
            continue;
        };
        let stage = stages.get(stage_of(loads.entity, loads.on_stage)).ok();
        body.set_gravity(default_gravity.on(stage));
        body.set_wind(wind.on(stage));
        body.set_control(loads.simulated.control(loads.control));
        body.set_stride(loads.simulated.detail.stride);
        body.set_can_sleep(loads.sleep.is_allowed);
        if body.is_asleep() && !loads.sleep.is_asleep {
            body.wake();
        }

        if *loads.velocity != loads.simulated.reported_velocity {
            body.set_velocity(loads.velocity.linear, loads.velocity.angular);
        }
        if !loads.impulses.waiting.is_empty() {
            for blow in loads.impulses.waiting.drain(..) {
                body.apply_impulse(blow.impulse, blow.at.map(SurfacePoint::to_core));
            }
        }
        if let Some(push) = loads.force.filter(|push| push.force != Vec3::ZERO) {
            body.apply_force(push.force, push.at.map(SurfacePoint::to_core));
        }
        let was_grabbed = std::mem::replace(&mut loads.simulated.is_grabbed, loads.grab.is_some());
        match loads.grab {
            Some(grab) => body.grab(grab.point.to_core(), grab.target),
            None if was_grabbed => body.let_go(),
            None => {}
        }
    }
}
