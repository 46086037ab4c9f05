//! Tells the game, after each step, how each body moves.

use bevy::{ecs::query::QueryData, prelude::*};
use pliant_core::SimulatedBody;

use super::{LevelOfDetail, Live, MotionState, Physics, Simulated, SoftSleep, SoftVelocity};

/// A body met a value that is not finite or is absurdly large, and has been put back at rest. No other
/// body is harmed. It is also logged.
#[derive(EntityEvent, Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SoftBodyReset {
    /// The body.
    pub entity: Entity,
}

/// A body that was loose has come to the end of its way back, and follows its plan or skeleton again.
#[derive(EntityEvent, Clone, Copy, Debug)]
#[non_exhaustive]
pub struct BackOnPlan {
    /// The body.
    pub entity: Entity,
}

pub(super) fn log_reset(reset: On<SoftBodyReset>, names: Query<NameOrEntity>) {
    if let Ok(name) = names.get(reset.entity) {
        warn!("{name} was given a value that is not finite or is too large, and has been reset");
    }
}

#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct Readings {
    entity: Entity,
    simulated: &'static mut Simulated,
    state: &'static mut MotionState,
    velocity: &'static mut SoftVelocity,
    sleep: &'static mut SoftSleep,
    detail: Option<&'static mut LevelOfDetail>,
    is_live: Has<Live>,
}

impl ReadingsItem<'_, '_> {
    fn state_of(&self, body: &SimulatedBody) -> MotionState {
        if self.simulated.way_back.is_being_planned() {
            MotionState::Resuming
        } else if body.is_loose() || !(self.is_live || self.simulated.is_keyed()) {
            MotionState::Loose
        } else if body.is_returning() {
            MotionState::Returning
        } else if body.is_exact() {
            MotionState::Exact
        } else {
            MotionState::Held
        }
    }
}

pub(super) fn report_motion(
    mut commands: Commands,
    mut bodies: Query<Readings>,
    physics: Res<Physics>,
) {
    for mut readings in &mut bodies {
        let (entity, Some(body)) = (readings.entity, physics.body(&readings.simulated)) else {
            continue;
        };
        if body.was_reset() {
            commands.trigger(SoftBodyReset { entity });
        }
        let state = readings.state_of(body);
        let was = readings.state.replace_if_neq(state);
        // A seek may put it back before its way has been planned.
        if matches!(was, Some(MotionState::Resuming | MotionState::Returning))
            && matches!(state, MotionState::Exact | MotionState::Held)
        {
            commands.trigger(BackOnPlan { entity });
        }

        let velocity = SoftVelocity {
            linear: body.linear_velocity(),
            angular: body.angular_velocity(),
        };
        readings.velocity.set_if_neq(velocity);
        let simulated = &mut *readings.simulated;
        (simulated.reported_velocity, simulated.is_new) = (velocity, false);
        simulated.steps_awake += u64::from(!body.is_asleep());
        if let Some(detail) = readings.detail {
            (detail.map_unchanged(|detail| &mut detail.interval)).set_if_neq(body.stride());
        }
        (readings.sleep.map_unchanged(|sleep| &mut sleep.is_asleep)).set_if_neq(body.is_asleep());
    }
}
