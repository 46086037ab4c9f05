//! Tells the game, and the log, whether a bake is of use.

use bevy::{ecs::system::SystemParam, prelude::*};

use super::{BakeState, Baked, Bakes};
use crate::{
    StageMembers,
    animation::StagePlan,
    body::{Preparation, Prepared},
    removal::once_gone,
};

/// Whether a [`Baked`] stage is served by its bake. A reason that it is not is also logged.
#[derive(Component, Reflect, Clone, Debug, Default, PartialEq, Eq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum BakeStatus {
    /// The bake or the stage is not ready to be compared.
    #[default]
    Pending,
    /// Every body and every motion comes from the bake.
    InUse,
    /// The stage is not as it was baked, and so was planned. This names what differs.
    Stale(String),
    /// The file is missing, damaged or from a later release, and so the stage is planned.
    Unreadable(String),
}

/// What a message about a stale bake calls a body.
pub(crate) fn body_label(body: Entity, name: Option<&Name>) -> String {
    match name {
        Some(name) => format!("body {:?}", name.as_str()),
        None => format!("body {body}"),
    }
}

#[derive(SystemParam)]
pub(super) struct Stages<'w, 's> {
    casts: Query<'w, 's, &'static StageMembers>,
    plans: Query<'w, 's, &'static StagePlan>,
    bodies: Query<'w, 's, (Entity, &'static Preparation, Option<&'static Prepared>)>,
    names: Query<'w, 's, &'static Name>,
}

impl Stages<'_, '_> {
    /// `None` while work is under way.
    fn verdict(&self, stage: Entity) -> Option<BakeStatus> {
        let cast = self
            .casts
            .get(stage)
            .into_iter()
            .flat_map(StageMembers::iter);
        let (mut has_bodies, mut unbaked) = (false, None);
        for (body, preparation, prepared) in self.bodies.iter_many(cast.chain([stage])) {
            if preparation.is_pending() {
                return None;
            }
            has_bodies |= prepared.is_some();
            if prepared.is_some_and(|prepared| !prepared.0.rig.is_baked) {
                unbaked = unbaked.or(Some(body));
            }
        }
        let plan = self.plans.get(stage).ok();
        if !has_bodies || plan.is_some_and(StagePlan::is_pending) {
            return None;
        }
        // A body with no track has no part in the plan.
        let unplanned = || {
            let label = unbaked.map(|body| body_label(body, self.names.get(body).ok()))?;
            Some(format!(
                "the bake is stale: {label} has another model or other settings"
            ))
        };
        let staleness = plan.and_then(StagePlan::staleness).map(str::to_owned);
        Some((staleness.or_else(unplanned)).map_or(BakeStatus::InUse, BakeStatus::Stale))
    }
}

pub(super) fn write_status(
    mut baked: Query<(Entity, &Baked, &mut BakeStatus)>,
    bakes: Bakes,
    stages: Stages,
) {
    for (stage, handle, mut status) in &mut baked {
        let latest = match bakes.of(stage) {
            BakeState::Absent => BakeStatus::Unreadable("there is no such asset".into()),
            BakeState::Loading => BakeStatus::Pending,
            BakeState::Failed(error) => BakeStatus::Unreadable(error.to_string()),
            BakeState::Ready(_) => match (stages.verdict(stage), &*status) {
                (Some(verdict), _) => verdict,
                // A game that re-aims all the time is warned once.
                (None, BakeStatus::Stale(_)) => continue,
                (None, _) => BakeStatus::Pending,
            },
        };
        if status.set_if_neq(latest)
            && let BakeStatus::Stale(cause) | BakeStatus::Unreadable(cause) = &*status
        {
            let file = (handle.0.path()).map_or_else(|| stage.to_string(), ToString::to_string);
            warn!("{file}: {cause}; planning instead");
        }
    }
}

pub(super) fn forget_status(removed: On<Remove, Baked>, mut commands: Commands) {
    once_gone(&removed, &mut commands, |stage| {
        stage.remove::<BakeStatus>();
    });
}
