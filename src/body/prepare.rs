//! Notices when a body must be prepared, and hands it the rig that comes of that.

use bevy::prelude::*;
use pliant_core::DeformerSettings;

use super::{
    Binding, Deformer, SoftBody, SoftBodyShape,
    cache::{Request, Rigs},
};
use crate::{
    KeyframeTrack, LevelOfDetail, OnStage, PliantError, PliantFailed, SoftBodyStatus,
    animation::stage_of,
    bake::Bakes,
    model::{ModelWatch, Surveyor},
    revision::Revision,
    space::{Hierarchy, Settled},
};

/// A [`SoftBody`] has been prepared, for the first time or after an edit. It now has a
/// [`SoftBodyShape`], and its motion is planned next.
#[derive(EntityEvent, Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SoftBodyReady {
    /// The body.
    pub entity: Entity,
}

/// The latest preparation of a body that succeeded.
#[derive(Component)]
pub(crate) struct Prepared(pub Binding);

/// How the preparation of a body's current model stands.
#[derive(Component, Default)]
pub(crate) struct Preparation {
    phase: Phase,
    /// Kept after it has finished, so that later instances find it in the cache.
    request: Option<Request>,
    stretch: Settled<Mat3>,
    /// Keys take the place of any animation.
    has_keys: bool,
    is_animated: bool,
    /// That of its stage, at the latest survey.
    bake: Option<Revision>,
    /// Why the latest survey was refused, so that a false alarm does not report it again.
    refusal: Option<PliantError>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Phase {
    #[default]
    Loading,
    Running,
    Done,
    Failed,
}

impl Preparation {
    pub fn is_pending(&self) -> bool {
        matches!(self.phase, Phase::Loading | Phase::Running)
    }

    pub fn status(&self) -> SoftBodyStatus {
        match self.phase {
            Phase::Loading => SoftBodyStatus::Loading,
            Phase::Running => SoftBodyStatus::Preparing {
                progress: (self.request.as_ref()).map_or(0.0, |request| request.job.progress()),
            },
            Phase::Done => SoftBodyStatus::Ready,
            Phase::Failed => SoftBodyStatus::Failed,
        }
    }
}

pub(super) fn start_preparing(
    mut commands: Commands,
    mut bodies: Query<(
        Entity,
        Ref<SoftBody>,
        &mut ModelWatch,
        &mut Preparation,
        Option<&Prepared>,
        Option<&KeyframeTrack>,
        Option<&OnStage>,
        Option<&LevelOfDetail>,
    )>,
    surveyor: Surveyor,
    mut rigs: Rigs,
    bakes: Bakes,
    time: Res<Time<Real>>,
) {
    for (entity, body, mut watch, mut preparation, prepared, track, on_stage, detail) in &mut bodies
    {
        let bake = bakes.of(stage_of(entity, on_stage));
        if bake.is_loading() {
            watch.mark_stale();
            continue;
        }
        let revision = bake.ready().map(|bake| bake.revision);
        let is_rebaked = std::mem::replace(&mut preparation.bake, revision) != revision;
        let stretch = surveyor.hierarchy.model_stretch(entity);
        let is_rescaled = preparation.stretch.follow(stretch, time.delta());
        let has_keys = track.is_some_and(|track| track.keys.iter().any(|key| !key.hint));
        let is_recast = std::mem::replace(&mut preparation.has_keys, has_keys) != has_keys
            && preparation.is_animated;
        if !(is_rescaled || is_recast || is_rebaked || body.is_changed() || watch.is_stale()) {
            continue;
        }
        preparation.stretch.take_up(stretch);

        let mut settings = body.to_core();
        let survey = surveyor.survey(entity, stretch, &mut watch);
        let request = survey.and_then(|survey| {
            let Some(mut survey) = survey else {
                return Ok(None);
            };
            preparation.is_animated = survey.is_animated;
            survey.is_live = survey.is_animated && !has_keys;
            if let Deformer::OwnCage(mesh) = &body.deformer {
                match surveyor.cage(mesh, stretch, &mut watch)? {
                    Some(cage) => settings.deformer = DeformerSettings::OwnCage(cage),
                    None => return Ok(None),
                }
            }
            settings.validate().map_err(PliantError::invalid)?;
            Ok(Some(rigs.request(
                &survey,
                settings,
                bake.ready(),
                prepared.map(|prepared| &prepared.0.rig),
                detail,
            )))
        });
        let refusal = request.as_ref().err().cloned();
        let is_known = std::mem::replace(&mut preparation.refusal, refusal.clone()) == refusal;
        (preparation.phase, preparation.request) = match request {
            Ok(None) => (Phase::Loading, None),
            Ok(request) if request == preparation.request => continue,
            Ok(request) => (Phase::Running, request),
            Err(_) if is_known => continue,
            Err(error) => {
                if error == PliantError::NoMesh {
                    commands.entity(entity).try_remove::<Prepared>();
                }
                commands.trigger(PliantFailed { entity, error });
                (Phase::Failed, None)
            }
        };
    }
    rigs.forget_unused();
}

pub(super) fn finish_preparing(
    mut commands: Commands,
    mut bodies: Query<(Entity, &mut Preparation)>,
    hierarchy: Hierarchy,
) {
    for (entity, mut preparation) in &mut bodies {
        let (Phase::Running, Some(request)) = (preparation.phase, &preparation.request) else {
            continue;
        };
        preparation.phase = match request.job.outcome() {
            None => continue,
            Some(Ok(rig)) => {
                let binding = Binding {
                    rig: rig.clone(),
                    parts: request.parts.as_slice().into(),
                    armature: request.armature.clone(),
                    revision: Revision::unique(),
                };
                // A body that has a shape keeps it until whatever poses it has caught up.
                (commands.entity(entity))
                    .try_insert_if_new(SoftBodyShape::at_rest(
                        &binding,
                        hierarchy.model_placement(entity),
                    ))
                    .try_insert(Prepared(binding));
                commands.trigger(SoftBodyReady { entity });
                Phase::Done
            }
            Some(Err(error)) => {
                let error = error.clone();
                commands.trigger(PliantFailed { entity, error });
                Phase::Failed
            }
        };
    }
}
