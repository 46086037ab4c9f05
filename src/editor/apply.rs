//! From the document to the game's components, when the editor closes. What was not edited is left
//! exactly as the game has it.

use bevy::prelude::*;
use pliant_io::{ModelSource, Scene, SceneBody, SceneObstacle};

use super::{capture, link::Link, workbench::Workbench};
use crate::{
    KeyframeTrack, MotionControl, Obstacle, ObstacleKey, ObstacleShape, OnStage, Playback,
    PliantError, PliantFailed, SoftBody, Stage, assets::SceneEntry,
};

pub(super) fn edits(world: &mut World, bench: &mut Workbench) {
    let Workbench {
        editor,
        links,
        stage,
        applied,
    } = bench;
    let document = editor.document();
    if document == applied {
        return;
    }
    let known_stage = stage.filter(|&stage| world.get_entity(stage).is_ok());
    let mut home = |world: &mut World| match known_stage {
        Some(stage) => stage,
        None => *stage.get_or_insert_with(|| world.spawn(Stage::default()).id()),
    };
    let mut edited = Vec::new();
    for (id, body) in document.bodies() {
        let Some((link, entity)) = links.get(&id).and_then(|link| Some((link, link.entity()?)))
        else {
            continue;
        };
        if link.stand_in().is_some() && world.get::<OnStage>(entity).is_none() {
            let stage = home(world);
            world.entity_mut(entity).insert(OnStage(stage));
        }
        let before = applied.body(id).filter(|_| link.stand_in().is_none());
        if before != Some(body) {
            edited.push(entity);
            if let Err(error) = edit_body(&mut world.entity_mut(entity), body, before) {
                world.trigger(PliantFailed { entity, error });
            }
        }
    }
    for (index, (id, obstacle)) in document.obstacles().enumerate() {
        let Some((link, entity)) = links.get(&id).and_then(|link| Some((link, link.entity()?)))
        else {
            continue;
        };
        let needs_stage = !obstacle.keys.is_empty()
            || (link.stand_in().is_some()
                && editor.path().is_some()
                && known_stage.is_some_and(|s| world.get::<crate::PliantSceneRoot>(s).is_some()));
        if needs_stage && world.get::<OnStage>(entity).is_none() {
            let stage = home(world);
            world.entity_mut(entity).insert(OnStage(stage));
        }
        edit_obstacle(&mut world.entity_mut(entity), obstacle, link, index);
    }

    let bodies = Vec::from_iter(
        document
            .bodies()
            .filter_map(|(id, _)| links.get(&id)?.entity()),
    );
    for body in bodies {
        let mut stage = world.entity_mut(capture::stage(world, body));
        edit_stage(&mut stage, document.scene(), applied.scene());
        if let Some(mut playback) = stage
            .get_mut::<Playback>()
            .filter(|_| edited.contains(&body))
        {
            playback.seek(editor.time());
        }
    }
    links.values_mut().for_each(|link| link.settle(world));
    applied.clone_from(document);
}

/// `before` is `None` for an entity that the editor spawned.
fn edit_body(
    entity: &mut EntityWorldMut,
    body: &SceneBody,
    before: Option<&SceneBody>,
) -> Result<(), PliantError> {
    if before.is_none_or(|before| before.name != body.name) {
        entity.insert(Name::new(body.name.clone()));
        if entity.contains::<SceneEntry>() {
            entity.insert(SceneEntry::Body(body.name.clone()));
        }
    }
    entity.insert(SoftBody::from_core(&body.settings)?);
    if before.is_none_or(|before| before.control != body.control) {
        entity.insert(MotionControl::from_core(body.control));
    }
    if before.is_some_and(|before| (&before.track, &before.shapes) == (&body.track, &body.shapes)) {
        return Ok(());
    }
    let mut track = KeyframeTrack::from_core(&shaped_track(body)?)?;
    if let (Some(old), Some(before)) = (entity.get::<KeyframeTrack>(), before) {
        track.cross_fade = old.cross_fade;
        // A key that was not moved stays tied to what carries it.
        for (tied, shown) in old
            .keys
            .iter()
            .zip(&before.track.keys)
            .filter(|(key, _)| key.anchor.is_some())
        {
            let is_same =
                |key: &&mut crate::Key| key.time == shown.time && key.position == shown.position;
            if let Some(key) = track.keys.iter_mut().find(is_same) {
                (key.anchor, key.position) = (tied.anchor, tied.position);
            }
        }
    }
    entity.insert(track);
    Ok(())
}

fn shaped_track(body: &SceneBody) -> Result<pliant_core::Track, PliantError> {
    let mut scene = Scene::default();
    scene
        .bodies
        .extend((!body.shapes.is_empty()).then(|| body.clone()));
    let models = (scene.load_models("")).map_err(|error| PliantError::Load(error.to_string()))?;
    body.shaped_track(&models).map_err(PliantError::invalid)
}

/// Its `Transform` has followed the editor all along.
fn edit_obstacle(entity: &mut EntityWorldMut, obstacle: &SceneObstacle, link: &Link, index: usize) {
    let shape = match (entity.get::<Obstacle>(), obstacle.source()) {
        (Some(original), _) if link.stand_in().is_none() => original.shape,
        (_, None) => ObstacleShape::Floor,
        (_, Some(ModelSource::Primitive(shape))) => ObstacleShape::from_primitive(*shape),
        (_, Some(_)) => ObstacleShape::Mesh,
    };
    let settings = (Obstacle::new(shape).friction(obstacle.friction))
        .keys(obstacle.keys.iter().map(ObstacleKey::from_core));
    if entity.get::<Obstacle>() != Some(&settings) {
        entity.insert(settings);
    }
    if entity.contains::<SceneEntry>() {
        entity.insert(SceneEntry::Obstacle(index));
    }
}

fn edit_stage(stage: &mut EntityWorldMut, scene: &Scene, before: &Scene) {
    let known = stage.get::<Stage>().copied().unwrap_or_default();
    let mut settings = known;
    if scene.gravity != before.gravity {
        settings.gravity = Some(scene.gravity);
    }
    if scene.duration != before.duration {
        settings.duration = Some(scene.duration);
    }
    if settings != known {
        stage.insert(settings);
    }
}
