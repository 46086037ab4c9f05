//! A scene's stage, with the bodies of a bake.

use std::sync::Arc;

use pliant_core::{Actor, PreparedBody, Stage};

use super::Bake;
use crate::{ModelFiles, Scene, SceneBody, SceneError};

/// A body that the bake lacks is prepared, so that the whole stage can be compared with it.
pub(super) fn stage(bake: &Bake, scene: &Scene, models: &ModelFiles) -> Result<Stage, SceneError> {
    let mut empty = scene.clone();
    empty.bodies.clear();
    let mut stage = empty.stage(models)?;
    empty.obstacles.clear();

    let mut kinds: Vec<(&SceneBody, Arc<PreparedBody>)> = Vec::new();
    for body in &scene.bodies {
        let prepared = match kinds.iter().find(|(other, _)| other.is_built_like(body)) {
            Some((_, prepared)) => prepared.clone(),
            None => {
                let prepared =
                    match bake.body(&body.surface(models)?, &body.caged_settings(models)?) {
                        Some(restored) => Arc::new(restored),
                        None => prepare(body, empty.clone(), models)?,
                    };
                kinds.push((body, prepared.clone()));
                prepared
            }
        };
        let mut actor = Actor::new(prepared, body.shaped_track(models)?);
        actor.control = body.control;
        stage.actors.push(actor);
    }
    Ok(stage)
}

fn prepare(
    body: &SceneBody,
    mut empty: Scene,
    models: &ModelFiles,
) -> Result<Arc<PreparedBody>, SceneError> {
    empty.bodies.push(body.clone());
    Ok(empty.stage(models)?.actors.swap_remove(0).body)
}
