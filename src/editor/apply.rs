//! From the document to the game's components, when the editor closes. What was not edited is left
//! exactly as the game has it.

use bevy::prelude::*;
use pliant_io::{Scene, SceneBody, SceneObstacle};

use super::{cage, capture, link::Look, workbench::Workbench};
use crate::{
    KeyframeTrack, MotionControl, Obstacle, ObstacleKey, OnStage, Playback, PliantError,
    PliantFailed, PliantSceneRoot, Stage, Wind, assets::SceneEntry,
};

pub(super) fn edits(world: &mut World, bench: &mut Workbench) {
    let document = bench.editor.document().clone();
    let new: Vec<_> = (bench.links.iter_mut())
        .filter_map(|(&id, link)| link.settle(world, Look::of(&document, id)))
        .collect();
    bench
        .stage
        .take_if(|stage| world.get_entity(*stage).is_err());
    let applied = std::mem::replace(&mut bench.applied, document.clone());
    let (scene, before) = (document.scene(), applied.scene());
    let has_file = bench
        .stage
        .is_some_and(|stage| world.get::<PliantSceneRoot>(stage).is_some());

    for (id, body) in document.bodies() {
        let Some(entity) = bench.entity(world, id) else {
            continue;
        };
        let old = applied.body(id).filter(|_| !new.contains(&entity));
        if old.is_none() {
            bench.put_on_stage(world, entity);
        }
        let is_edited = old != Some(body);
        if is_edited && let Err(error) = edit_body(&mut world.entity_mut(entity), body, old) {
            world.trigger(PliantFailed { entity, error });
        }
        let Ok(mut stage) = world.get_entity_mut(capture::stage(world, entity)) else {
            continue;
        };
        let mut settings = stage.get::<Stage>().copied().unwrap_or_default();
        let known = settings;
        if scene.gravity != before.gravity {
            settings.gravity = Some(scene.gravity);
        }
        if scene.wind != before.wind {
            settings.wind = Some(Wind::from_core(scene.wind));
        }
        // A body that keeps its own time, and was not edited, keeps its own length.
        if scene.duration != before.duration && (is_edited || known.duration.is_some()) {
            settings.duration = Some(scene.duration);
        }
        if settings != known {
            stage.insert(settings);
        }
        if let Some(mut playback) = stage.get_mut::<Playback>().filter(|_| is_edited) {
            playback.seek(bench.editor.time());
        }
    }
    for (index, (id, obstacle)) in document.obstacles().enumerate() {
        let Some(entity) = bench.entity(world, id) else {
            continue;
        };
        let is_new = new.contains(&entity);
        if !obstacle.keys.is_empty() || (is_new && has_file) {
            bench.put_on_stage(world, entity);
        }
        let mut entity = world.entity_mut(entity);
        if is_new || applied.obstacle(id) != Some(obstacle) {
            edit_obstacle(&mut entity, obstacle, is_new);
        }
        if has_file && entity.contains::<SceneEntry>() {
            entity.insert(SceneEntry::Obstacle(index));
        }
    }
}

impl Workbench {
    fn put_on_stage(&mut self, world: &mut World, member: Entity) {
        if world.get::<OnStage>(member).is_none() {
            let stage = self
                .stage
                .get_or_insert_with(|| world.spawn(Stage::default()).id());
            world.entity_mut(member).insert(OnStage(*stage));
        }
    }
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
    let soft = cage::soft_body(entity, body)?;
    entity.insert(soft);
    if before.is_none_or(|before| before.control != body.control) {
        entity.insert(MotionControl::from_core(body.control));
    }
    if before.is_some_and(|before| (&before.track, &before.shapes) == (&body.track, &body.shapes)) {
        return Ok(());
    }
    let mut track = KeyframeTrack::from_core(&shaped_track(body)?)?;
    if let (Some(old), Some(before)) = (entity.get::<KeyframeTrack>(), before) {
        keep_what_scenes_lack(&mut track, body, old, before);
    }
    entity.insert(track);
    Ok(())
}

/// `track` is made from `body`, and `before` was from `old`.
fn keep_what_scenes_lack(
    track: &mut KeyframeTrack,
    body: &SceneBody,
    old: &KeyframeTrack,
    before: &SceneBody,
) {
    track.cross_fade = old.cross_fade;
    let originals = || old.keys.iter().zip(&before.track.keys);
    for (key, edited) in track.keys.iter_mut().zip(&body.track.keys) {
        let mut anchored = originals().filter(|(original, _)| original.anchor.is_some());
        if let Some((original, _)) = anchored.find(|(_, shown)| shown.position == edited.position) {
            (key.anchor, key.position) = (original.anchor, original.position);
        }
        let mut shaped = originals().filter(|(_, shown)| shown.shape.is_some());
        if let Some((original, _)) = shaped.find(|(_, shown)| shown.shape == edited.shape) {
            key.shape.clone_from(&original.shape);
        }
    }
}

fn shaped_track(body: &SceneBody) -> Result<pliant_core::Track, PliantError> {
    let mut scene = Scene::default();
    (scene.bodies).extend((!body.shapes.is_empty()).then(|| body.clone()));
    let models = (scene.load_models("")).map_err(|error| PliantError::Load(error.to_string()))?;
    body.shaped_track(&models).map_err(PliantError::invalid)
}

/// Its `Transform` has followed the editor all along.
fn edit_obstacle(entity: &mut EntityWorldMut, obstacle: &SceneObstacle, is_new: bool) {
    let own = entity
        .get::<Obstacle>()
        .filter(|_| !is_new)
        .map(|own| own.shape);
    let settings = Obstacle::new(own.unwrap_or_else(|| capture::shape_of(obstacle)));
    let keys = obstacle.keys.iter().map(ObstacleKey::from_core);
    entity.insert(settings.friction(obstacle.friction).keys(keys));
}
