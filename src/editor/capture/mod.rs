//! From the world to a document.

mod items;
mod snapshot;
mod twins;

use std::path::PathBuf;

use bevy::{ecs::system::SystemState, prelude::*};
use items::Items;
use pliant_editor::{Document, Editor};
use pliant_io::Scene;
pub(super) use snapshot::Snapshot;
use twins::Twins;
pub(super) use twins::shape_of;

use super::{
    Settings,
    link::{Link, Look},
    stand_in::AssetFolder,
    workbench::Workbench,
};
use crate::{
    DefaultGravity, KeyframeTrack, Obstacle, OnStage, Playback, PliantSceneRoot, SoftBody,
    SoftBodyShape, Stage, StageMembers, Wind,
    animation::{Props, stage_of},
    assets::SceneEntry,
};

/// The least length of a scene that has none of its own, in seconds.
const SHORTEST: f64 = 4.0;

pub(super) fn stage(world: &World, member: Entity) -> Entity {
    stage_of(member, world.get::<OnStage>(member))
}

/// `earlier` is that of the last opening, whose file and models still hold.
pub(super) fn workbench(world: &mut World, earlier: Option<Workbench>) -> Workbench {
    let (mut bodies, mut obstacles) = (members::<SoftBody>(world), members::<Obstacle>(world));
    let total = bodies.len();
    let follows_bones = |body| world.get(body).and_then(SoftBodyShape::overlay).is_some();
    bodies.retain(|&body| !follows_bones(body));
    let home = bodies.first().map(|&body| stage(world, body));
    let file = scene_file(world, &bodies);
    if file.is_some() {
        obstacles
            .retain(|&o| Some(stage(world, o)) == home && world.get::<SceneEntry>(o).is_some());
    }

    // One that shares no body with the world was for another level.
    let earlier = earlier.filter(|bench| bench.entities().any(|known| bodies.contains(&known)));
    let (editor, twins) = match earlier {
        Some(bench) => {
            let twins = Twins::of_workbench(world, &bench);
            (Some(bench.editor), twins)
        }
        None => {
            let editor = file.as_ref().and_then(|path| Editor::load(path).ok());
            let members = bodies.iter().chain(&obstacles).copied();
            let twins = editor
                .as_ref()
                .map(|e| Twins::of_file(world, e.document(), members));
            (editor, twins.unwrap_or_default())
        }
    };
    let Items {
        mut scene,
        entities,
    } = Items::of(world, &bodies, &obstacles, &twins);
    set_clock_and_forces(world, home, &twins, &mut scene);
    let is_blank = entities.is_empty();
    let document = if is_blank {
        Document::blank()
    } else {
        Document::new(scene)
    };
    let mut editor = match editor {
        Some(editor) => editor.with_document(document.clone()),
        None => Editor::new(document.clone(), &world.resource::<Settings>().folder),
    };

    let shown = Vec::from_iter(
        bodies
            .into_iter()
            .filter(|&body| entities.contains(&Some(body))),
    );
    if let Some(caveat) = caveat(world, &shown, total) {
        editor.warn(caveat);
    }
    let link = |(id, entity): (_, Option<Entity>)| {
        let found = entity.zip(Look::of(&document, id));
        (
            id,
            found.map_or_else(Link::absent, |(entity, look)| Link::to(world, entity, look)),
        )
    };
    let is_foreign = |stage| file.is_none() && world.get::<PliantSceneRoot>(stage).is_some();
    Workbench {
        links: document.items().zip(entities).map(link).collect(),
        stage: home.filter(|&stage| !is_foreign(stage)),
        applied: if is_blank {
            Document::default()
        } else {
            document
        },
        editor,
    }
}

/// In the order of their casts, on which a plan depends.
fn members<C: Component>(world: &mut World) -> Vec<Entity> {
    let mut members = Vec::from_iter(world.query_filtered::<Entity, With<C>>().iter(world));
    members.sort_by_cached_key(|&member| {
        let stage = stage(world, member);
        let cast = world.get::<StageMembers>(stage);
        (
            stage.index(),
            cast.and_then(|cast| cast.iter().position(|e| e == member)),
        )
    });
    members
}

/// The file that all of `bodies` came from.
fn scene_file(world: &World, bodies: &[Entity]) -> Option<PathBuf> {
    let root = stage(world, *bodies.first()?);
    let asset = world.get::<PliantSceneRoot>(root)?.0.path()?;
    let is_member =
        |&body: &Entity| stage(world, body) == root && world.get::<SceneEntry>(body).is_some();
    (world.resource::<AssetFolder>().file(asset)).filter(|_| bodies.iter().all(is_member))
}

fn set_clock_and_forces(world: &World, home: Option<Entity>, twins: &Twins, scene: &mut Scene) {
    let settings = home.and_then(|home| world.get::<Stage>(home));
    let of_bodies = (scene.bodies.iter().flat_map(|body| &body.track.keys)).map(|key| key.time);
    let of_obstacles = (scene.obstacles.iter().flat_map(|o| &o.keys)).map(|key| key.time);
    let last_key = of_bodies.chain(of_obstacles).fold(SHORTEST, f64::max);
    let duration = settings
        .and_then(|stage| stage.duration)
        .filter(|seconds| seconds.is_finite());
    scene.duration = duration.map_or(last_key, |seconds| seconds.clamp(0.0, 1e6));
    scene.gravity = world.resource::<DefaultGravity>().on(settings);
    let wind = world.resource::<Wind>().on(settings);
    scene.wind = wind.validate().map_or(default(), |()| wind);
    let step = world.resource::<Time<Fixed>>().timestep().as_secs_f64();
    scene.step_rate = (twins.step_rate).unwrap_or(step.recip().round().clamp(1.0, 1e4));
}

/// The chief way in which the editor's scene differs from the game's.
fn caveat(world: &World, shown: &[Entity], total: usize) -> Option<&'static str> {
    let tracks = || {
        shown
            .iter()
            .filter_map(|&body| world.get::<KeyframeTrack>(body))
    };
    if shown.len() < total {
        Some("Bodies that follow a skeleton, or that are not ready, are not edited in the game.")
    } else if tracks().any(|track| track.relative || track.starts_now) {
        Some("A relative track is shown where it is now. If you edit it, it stays there.")
    } else if tracks()
        .flat_map(|track| &track.keys)
        .any(|key| key.anchor.is_some())
    {
        Some("Anchored keys are shown, and saved, where they are now.")
    } else if shown
        .iter()
        .any(|&body| stage(world, body) != stage(world, shown[0]))
    {
        Some("Here the bodies avoid each other. In the game, only those on one Stage do.")
    } else {
        None
    }
}

/// Gives the editor the game's time, and whatever else is in the bodies' way.
pub(super) fn surroundings(world: &mut World, bench: &mut Workbench) {
    let linked: Vec<_> = bench.entities().collect();
    bench.editor.set_borrowed(!linked.is_empty());
    let Some(home) = bench.first_body().map(|body| stage(world, body)) else {
        return;
    };
    if let Ok(props) = SystemState::<Props>::new(world).get(world) {
        let mut props = props.around(home, &linked);
        props.retain(|prop| !linked.contains(&prop.entity));
        (bench.editor).set_scenery(props.into_iter().map(|prop| prop.obstacle).collect());
    }
    let playback = world.get::<Playback>(home).filter(|p| !p.is_finished());
    let time = playback.map_or(0.0, Playback::time);
    let is_within = time <= bench.editor.document().scene().duration;
    bench.editor.seek(if is_within { time } else { 0.0 });
}
