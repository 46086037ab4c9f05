//! Hands rigid bodies what they are owed, as a force that lasts for one step of Rapier's.

use bevy::prelude::*;
use bevy_rapier3d::prelude::{
    DefaultRapierContext, RapierConfiguration, RapierContextColliders, RapierRigidBodySet,
    SimulationToRenderTime, TimestepMode,
};

use super::{Pace, ballast::Ballast, coupling::Accounts, screw::Screw};
use crate::space::StepTime;

/// A sleeper sleeps on while the forces on it are this near to balance, in m/s².
const BALANCED: f32 = 0.1;

pub(super) struct Payment {
    /// The game's own force and torque, to put back.
    own_force: Screw,
    /// What its velocity would be afterwards if nothing else acted on it. `None` if it sleeps.
    expected: Option<Screw>,
    ballast: Option<Ballast>,
    lightness: f32,
}

type Context<'a> = (
    &'a mut RapierRigidBodySet,
    &'a RapierConfiguration,
    &'a SimulationToRenderTime,
);

/// How much time Rapier is about to simulate, for `elapsed` seconds of the game's.
fn rapier_seconds(mode: TimestepMode, behind: f32, elapsed: f32) -> f32 {
    match mode {
        TimestepMode::Fixed { dt, .. } => dt,
        TimestepMode::Variable {
            max_dt, time_scale, ..
        } => (elapsed * time_scale).min(max_dt),
        TimestepMode::Interpolated { dt, time_scale, .. } => {
            ((behind + elapsed) / dt).ceil().max(0.0) * dt * time_scale
        }
    }
}

pub(super) fn apply_reactions(
    context: Single<Context, With<DefaultRapierContext>>,
    mut accounts: ResMut<Accounts>,
    mode: Res<TimestepMode>,
    pace: Res<Pace>,
    time: Res<Time>,
    steps: StepTime,
) {
    let (mut rigid, configuration, render_time) = context.into_inner();
    let seconds = rapier_seconds(*mode, render_time.diff, time.delta_secs());
    if !configuration.physics_pipeline_active {
        (accounts.rate, accounts.all) = (0.0, default());
        return;
    } else if !(seconds > 0.0 && time.delta_secs() > 0.0) {
        return;
    }
    // The game time that this step stands for.
    let elapsed = match *mode {
        TimestepMode::Interpolated { time_scale, .. } => seconds / time_scale,
        _ => time.delta_secs(),
    };
    (accounts.rate, accounts.elapsed) = (seconds / elapsed, elapsed);
    let share = match *pace {
        Pace::Steps => 1.0,
        Pace::Frames => (elapsed / (steps.lead() + steps.seconds()) as f32).min(1.0),
    };
    for (&handle, account) in &mut accounts.all {
        let Some(body) = rigid.bodies.get(handle) else {
            continue;
        };
        let (paid, lightness) = (account.owed * share, account.lightness(body));
        account.owed = account.owed - paid;
        if body.is_sleeping() {
            let unrest = (account.acceleration + paid.response(body) * elapsed.recip()) * lightness;
            if unrest.linear.length() > BALANCED || unrest.angular.length() > 4.0 * BALANCED {
                rigid.bodies[handle].wake_up(true);
            }
        }
        let body = &rigid.bodies[handle];
        let mut payment = Payment {
            own_force: Screw {
                linear: body.user_force(),
                angular: body.user_torque(),
            },
            expected: None,
            ballast: None,
            lightness,
        };
        let mut force = paid * seconds.recip();
        if !body.is_sleeping() {
            payment.expected = Some(Screw::velocity_of(body) + paid.response(body) * lightness);
            if account.ballast > 0.0 {
                let body = &mut rigid.bodies[handle];
                payment.ballast = Some(Ballast::add(body, account.ballast, configuration.gravity));
            }
        } else if paid != Screw::default() {
            // If Rapier wakes it in mid-step, its supports do not act until the next. It was in
            // balance, so for that step it floats.
            force = Screw {
                linear: -configuration.gravity * body.gravity_scale() * body.mass(),
                ..default()
            };
        }
        account.payment = Some(payment);
        if force != Screw::default() {
            rigid.bodies[handle].add_force(force.linear, false);
            rigid.bodies[handle].add_torque(force.angular, false);
        }
    }
}

pub(super) fn withdraw_reactions(
    context: Single<(&mut RapierRigidBodySet, &RapierContextColliders), With<DefaultRapierContext>>,
    mut accounts: ResMut<Accounts>,
) {
    let (mut rigid, colliders) = context.into_inner();
    let elapsed = accounts.elapsed;
    for (&handle, account) in &mut accounts.all {
        let (Some(payment), Some(body)) = (account.payment.take(), rigid.bodies.get(handle)) else {
            continue;
        };
        if let Some(expected) = payment.expected.filter(|_| !body.is_sleeping()) {
            account.acceleration =
                (Screw::velocity_of(body) - expected) * (elapsed * payment.lightness).recip();
        }
        let own = payment.own_force;
        if (body.user_force(), body.user_torque()) != (own.linear, own.angular) {
            let body = &mut rigid.bodies[handle];
            body.reset_forces(false);
            body.reset_torques(false);
            body.add_force(own.linear, false);
            body.add_torque(own.angular, false);
        }
        if let Some(ballast) = payment.ballast {
            ballast.remove(&mut rigid.bodies[handle], &colliders.colliders);
        }
    }
}
