//! Sums up a body's tasks in one component.

use bevy::prelude::*;

use crate::{
    OnStage,
    animation::{Script, StagePlan, stage_of},
    body::Preparation,
    physics::AwaitsAdmission,
    plugin::Step,
    render::AwaitsMeshes,
};

pub(crate) fn plugin(app: &mut App) {
    app.register_type::<SoftBodyStatus>()
        .add_systems(PostUpdate, write_status.in_set(Step::WriteStatus));
}

/// How the latest edit of a [`SoftBody`](crate::SoftBody) or its track is coming along.
///
/// Until it is `Ready` the body plays its earlier motion or a draft of the new one, if there is one.
#[derive(Component, Reflect, Clone, Copy, Debug, Default, PartialEq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum SoftBodyStatus {
    /// Its meshes have not loaded yet.
    #[default]
    Loading,
    /// Its meshes are being turned into a body.
    Preparing {
        /// From 0 to 1.
        progress: f32,
    },
    /// Its motion is being planned, or waits for the rest of its stage.
    Planning {
        /// From 0 to 1.
        progress: f32,
    },
    /// Nothing is left to do.
    Ready,
    /// It cannot be used. [`PliantFailed`](crate::PliantFailed) gave the cause.
    Failed,
}

fn write_status(
    mut bodies: Query<(
        Entity,
        &mut SoftBodyStatus,
        &Preparation,
        Option<&Script>,
        Option<&OnStage>,
        (Has<AwaitsMeshes>, Has<AwaitsAdmission>),
    )>,
    plans: Query<&StagePlan>,
) {
    for (body, mut status, preparation, script, on_stage, (awaits_meshes, awaits_admission)) in
        &mut bodies
    {
        status.set_if_neq(match (preparation.status(), script) {
            (_, Some(script)) if script.is_outdated() => SoftBodyStatus::Failed,
            (SoftBodyStatus::Ready, _)
                if awaits_meshes || (awaits_admission && script.is_none()) =>
            {
                SoftBodyStatus::Preparing { progress: 1.0 }
            }
            (SoftBodyStatus::Ready, Some(script)) if script.track().is_some() => plans
                .get(stage_of(body, on_stage))
                .map_or(SoftBodyStatus::Planning { progress: 0.0 }, |plan| {
                    plan.status_of(body)
                }),
            (preparing, _) => preparing,
        });
    }
}
