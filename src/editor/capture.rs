//! From the world to a document.

use std::{collections::BTreeMap, path::PathBuf};

use bevy::{ecs::system::SystemState, prelude::*};
use pliant_core::{self as core, Track, degrees_from_rotation, rotation_from_degrees};
use pliant_editor::{Document, Editor};
use pliant_io::{ModelSource, ObstacleModel, Scene, SceneBody, SceneObstacle};

use super::{
    Settings,
    link::{Link, Look},
    stand_in::{AssetFolder, Source},
    workbench::Workbench,
};
use crate::{
    DefaultGravity, KeyframeTrack, MotionControl, Obstacle, OnStage, Playback, PliantSceneRoot,
    SoftBody, SoftBodyShape, Stage,
    animation::{Props, Script, stage_of},
    assets::SceneEntry,
    obstacle::Solid,
    shapes::KeyShapes,
    space::Hierarchy,
};

/// The least length of a scene that has none of its own, in seconds.
const SHORTEST: f64 = 4.0;

/// All that the editor edits, to tell whether the game has changed any of it.
#[derive(Default, PartialEq)]
pub(super) struct Snapshot {
    bodies: BTreeMap<Entity, (SoftBody, Option<KeyframeTrack>, MotionControl, Vec3)>,
    obstacles: BTreeMap<Entity, (Obstacle, Option<Transform>)>,
}

impl Snapshot {
    pub fn of(world: &mut World) -> Self {
        let mut bodies = world.query::<(
            Entity,
            &SoftBody,
            Option<&KeyframeTrack>,
            &MotionControl,
            &Transform,
        )>();
        let mut obstacles = world.query::<(Entity, &Obstacle, &Transform)>();
        Self {
            bodies: (bodies.iter(world))
                .map(|(e, body, track, control, t)| {
                    (e, (body.clone(), track.cloned(), *control, t.scale))
                })
                .collect(),
            obstacles: (obstacles.iter(world))
                .map(|(e, obstacle, t)| {
                    (
                        e,
                        (obstacle.clone(), obstacle.keys.is_empty().then_some(*t)),
                    )
                })
                .collect(),
        }
    }
}

pub(super) fn stage(world: &World, member: Entity) -> Entity {
    stage_of(member, world.get::<OnStage>(member))
}

pub(super) fn workbench(world: &mut World) -> Workbench {
    let snapshot = Snapshot::of(world);
    let (mut bodies, mut obstacles) = (
        Vec::from_iter(snapshot.bodies.into_keys()),
        Vec::from_iter(snapshot.obstacles.into_keys()),
    );
    let total = bodies.len();
    bodies.retain(|&body| {
        world
            .get::<SoftBodyShape>(body)
            .is_some_and(|shape| shape.overlay().is_none())
    });
    for list in [&mut bodies, &mut obstacles] {
        // A plan depends on the order of its cast.
        let place = |entity| {
            world
                .get::<crate::Cast>(stage(world, entity))?
                .iter()
                .position(|e| e == entity)
        };
        list.sort_by_key(|&entity| (stage(world, entity).index(), place(entity)));
    }
    let home = bodies.first().map(|&body| stage(world, body));
    let file = scene_file(world, &bodies).and_then(|path| Editor::load(&path).ok());
    if file.is_some() {
        obstacles
            .retain(|&o| Some(stage(world, o)) == home && world.get::<SceneEntry>(o).is_some());
    }

    let written = file.as_ref().map(|editor| editor.document().scene());
    let (scene, entities) = scene(world, &bodies, &obstacles, written);
    let is_blank = entities.is_empty();
    let document = if is_blank {
        Document::blank()
    } else {
        Document::new(scene)
    };
    let mut editor = match file {
        Some(editor) => editor.with_document(document),
        None => Editor::new(document, &world.resource::<Settings>().folder),
    };
    let document = editor.document().clone();
    let link = |(id, entity)| Some((id, Link::to(world, entity, Look::of(&document, id)?)));
    let links = document.items().zip(entities).filter_map(link).collect();

    let is_tied = |track: &KeyframeTrack| {
        track.relative || track.starts_now || track.keys.iter().any(|k| k.anchor.is_some())
    };
    if document.bodies().count() < total {
        editor.warn("Bodies that follow a skeleton, or that are not ready, are left out.");
    } else if bodies
        .iter()
        .filter_map(|&body| world.get(body))
        .any(is_tied)
    {
        editor.warn("Relative and anchored keys are shown, and saved, where they are now.");
    }
    let is_foreign =
        |stage| editor.path().is_none() && world.get::<PliantSceneRoot>(stage).is_some();
    Workbench {
        stage: home.filter(|&stage| !is_foreign(stage)),
        applied: if is_blank {
            Document::default()
        } else {
            document
        },
        editor,
        links,
    }
}

/// Gives the editor the game's time, and whatever else is in the bodies' way.
pub(super) fn surroundings(world: &mut World, bench: &mut Workbench) {
    let linked: Vec<_> = bench.links.values().filter_map(Link::entity).collect();
    let first = bench.editor.document().bodies().next();
    let Some(home) = first
        .and_then(|(id, _)| bench.links.get(&id)?.entity())
        .map(|body| stage(world, body))
    else {
        return;
    };
    if let Ok(props) = SystemState::<Props>::new(world).get(world) {
        let others = props
            .around(home, &linked)
            .into_iter()
            .filter(|prop| !linked.contains(&prop.entity));
        bench
            .editor
            .set_scenery(others.map(|prop| prop.obstacle).collect());
    }
    let playback = world
        .get::<Playback>(home)
        .filter(|playback| !playback.is_finished());
    let time = playback.map_or(0.0, Playback::time);
    let is_within = time <= bench.editor.document().scene().duration;
    bench.editor.seek(if is_within { time } else { 0.0 });
}

/// The file that all of `bodies` came from.
fn scene_file(world: &World, bodies: &[Entity]) -> Option<PathBuf> {
    let root = stage(world, *bodies.first()?);
    let asset = world.get::<PliantSceneRoot>(root)?.0.path()?;
    let is_member =
        |&body: &Entity| stage(world, body) == root && world.get::<SceneEntry>(body).is_some();
    (world.resource::<AssetFolder>().file(asset)).filter(|_| bodies.iter().all(is_member))
}

/// With the entity of each body, and then of each obstacle. `written` has what components lack.
fn scene(
    world: &mut World,
    bodies: &[Entity],
    obstacles: &[Entity],
    written: Option<&Scene>,
) -> (Scene, Vec<Entity>) {
    let mut hierarchy = SystemState::<Hierarchy>::new(world);
    let (mut scene, mut entities) = (Scene::default(), Vec::new());
    let Ok(hierarchy) = hierarchy.get(world) else {
        return (scene, entities);
    };
    for &entity in bodies {
        if let Some(mut body) = body(world.entity(entity), world, &hierarchy, written) {
            let name = body.name.clone();
            for number in 2.. {
                if scene.bodies.iter().all(|other| other.name != body.name) {
                    break;
                }
                body.name = format!("{name} {number}");
            }
            scene.bodies.push(body);
            entities.push(entity);
        }
    }
    for &entity in obstacles {
        if let Some(obstacle) = obstacle(world.entity(entity), world, &hierarchy, written) {
            scene.obstacles.push(obstacle);
            entities.push(entity);
        }
    }
    let settings = bodies
        .first()
        .and_then(|&body| world.get::<Stage>(stage(world, body)));
    let keys = scene
        .bodies
        .iter()
        .flat_map(|body| &body.track.keys)
        .map(|key| key.time);
    let last = keys.chain(
        scene
            .obstacles
            .iter()
            .flat_map(|o| &o.keys)
            .map(|key| key.time),
    );
    scene.duration = settings
        .and_then(|stage| stage.duration)
        .unwrap_or(last.fold(SHORTEST, f64::max));
    scene.gravity = world.resource::<DefaultGravity>().on(settings);
    let rate = world
        .resource::<Time<Fixed>>()
        .timestep()
        .as_secs_f64()
        .recip()
        .round();
    scene.step_rate = written.map_or(rate.clamp(1.0, 1e4), |written| written.step_rate);
    (scene, entities)
}

/// The model's file, or the primitive that the editor made it from.
fn known_look(entity: EntityRef, world: &World, hierarchy: &Hierarchy) -> Option<Look> {
    if let Some(Source(look)) = entity.get() {
        return Some(look.clone());
    }
    let (asset, stretch) = (
        entity.get::<WorldAssetRoot>()?.0.path()?,
        hierarchy.model_stretch(entity.id()),
    );
    let (file, scale) = (
        world.resource::<AssetFolder>().file(asset)?,
        stretch.x_axis.x,
    );
    let is_plain = scale > 0.0 && stretch == Mat3::IDENTITY * scale && !entity.contains::<Mesh3d>();
    let path = file.to_str()?.replace(std::path::MAIN_SEPARATOR, "/");
    (is_plain && asset.label() == Some("Scene0")).then_some(Look {
        model: Some(ModelSource::File(path)),
        scale,
    })
}

fn body(
    entity: EntityRef,
    world: &World,
    hierarchy: &Hierarchy,
    written: Option<&Scene>,
) -> Option<SceneBody> {
    let name = entity
        .get::<Name>()
        .map(Name::as_str)
        .filter(|name| !name.is_empty())
        .unwrap_or("body");
    let twin = written.and_then(|scene| scene.bodies.iter().find(|body| body.name == name));
    let surface = || {
        ModelSource::Mesh(
            entity
                .get::<SoftBodyShape>()?
                .body()
                .surface()
                .clone()
                .into(),
        )
        .into()
    };
    let look = (twin
        .filter(|_| !entity.contains::<Source>())
        .map(Look::of_body))
    .or_else(|| known_look(entity, world, hierarchy))
    .unwrap_or_else(|| Look {
        model: surface(),
        scale: 1.0,
    });
    let mut body = SceneBody::new(name, look.model?);
    body.scale = look.scale;
    body.settings = entity.get::<SoftBody>()?.to_core();
    body.control = entity.get::<MotionControl>()?.to_core();
    if let Some(track) = entity.get::<Script>().and_then(Script::track) {
        body.track = Track::clone(track);
        entity
            .get::<KeyShapes>()?
            .fillings()
            .fill(&mut body.track)
            .ok()?;
    }
    for (&index, source) in twin.iter().flat_map(|twin| &twin.shapes) {
        let time = twin?.track.keys[index].time;
        if let Some(key) =
            (body.track.keys.get_mut(index)).filter(|key| key.time == time && key.shape.is_some())
        {
            key.shape = None;
            body.shapes.insert(index, source.clone());
        }
    }
    // In a scene file a body with no keys starts at the origin.
    if twin.is_none() && body.track.keys.iter().all(|key| key.hint) {
        let (placement, mut key) = (hierarchy.model_placement(entity.id()), core::Key::new(0.0));
        (key.position, key.rotation) = (
            placement.translation.into(),
            degrees_from_rotation(placement.rotation),
        );
        (body.track.keys, body.track.simulate) = (vec![key], vec![core::SimulatedSpan::new(0.0)]);
    }
    body.settings.validate().and(body.control.validate()).ok()?;
    Some(body)
}

fn obstacle(
    entity: EntityRef,
    world: &World,
    hierarchy: &Hierarchy,
    written: Option<&Scene>,
) -> Option<SceneObstacle> {
    let solid = entity.get::<Solid>()?.obstacle()?;
    let twin = match (entity.get::<SceneEntry>(), written) {
        (Some(SceneEntry::Obstacle(index)), Some(scene)) if !entity.contains::<Source>() => {
            scene.obstacles.get(*index)
        }
        _ => None,
    };
    let as_it_is = |model| Look { model, scale: 1.0 };
    let look = match (twin, &solid.shape) {
        (Some(twin), _) => Look::of_obstacle(twin),
        _ if entity.contains::<Source>() => known_look(entity, world, hierarchy)?,
        (_, core::ObstacleShape::Floor) => as_it_is(None),
        (_, core::ObstacleShape::Primitive(shape)) => {
            as_it_is(Some(ModelSource::Primitive(*shape)))
        }
        (_, core::ObstacleShape::Mesh(mesh)) => {
            let is_modelled = entity.get::<Obstacle>()?.shape == crate::ObstacleShape::Mesh;
            (known_look(entity, world, hierarchy).filter(|_| is_modelled))
                .unwrap_or_else(|| as_it_is(Some(ModelSource::Mesh(mesh.source().clone().into()))))
        }
        _ => return None,
    };
    let mut obstacle = SceneObstacle::new(
        look.model
            .map_or(ObstacleModel::Floor, ObstacleModel::Model),
    );
    (obstacle.scale, obstacle.friction) = (look.scale, solid.friction);
    obstacle.keys.clone_from(&solid.keys);
    let is_unmoved = |twin: &&SceneObstacle| {
        let [written, found] = [twin.rotation, solid.rotation].map(rotation_from_degrees);
        !solid.keys.is_empty()
            || (twin.position == solid.position && written.dot(found).abs() > 1.0 - 1e-6)
    };
    if let Some(twin) = twin.filter(is_unmoved) {
        (obstacle.position, obstacle.rotation) = (twin.position, twin.rotation);
    } else if solid.keys.is_empty() {
        (obstacle.position, obstacle.rotation) = (solid.position, solid.rotation + 0.0);
    }
    Some(obstacle)
}
