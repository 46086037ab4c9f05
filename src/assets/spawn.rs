//! Keeps the entities of a scene in step with its file.

use bevy::{
    asset::AssetLoadFailedEvent,
    platform::collections::HashMap,
    prelude::*,
    world_serialization::{WorldAssetRoot, WorldInstance, WorldInstanceSpawner},
};

use super::{PliantScene, PliantSceneRoot, SceneModel};
use crate::{OnStage, PliantError, PliantFailed, Stage, StageMembers};

/// Which entry of its scene file an entity stands for. What the game adds to the cast has none.
#[derive(Component, Clone, PartialEq, Eq, Hash)]
pub(crate) enum SceneEntry {
    Body(String),
    Obstacle(usize),
}

pub(super) fn report_failed_loads(
    mut commands: Commands,
    mut failures: MessageReader<AssetLoadFailedEvent<PliantScene>>,
    roots: Query<(Entity, &PliantSceneRoot)>,
) {
    for failure in failures.read() {
        for (entity, _) in roots.iter().filter(|(_, root)| root.id() == failure.id) {
            let error = PliantError::Load(failure.error.to_string());
            commands.trigger(PliantFailed { entity, error });
        }
    }
}

pub(super) fn spawn_scenes(
    mut commands: Commands,
    mut roots: Query<
        (Entity, &PliantSceneRoot, &mut Stage, Option<&StageMembers>),
        Or<(Changed<PliantSceneRoot>, AssetChanged<PliantSceneRoot>)>,
    >,
    members: Query<(&SceneEntry, &SceneModel)>,
    scenes: Res<Assets<PliantScene>>,
) {
    for (root, handle, mut stage, cast) in &mut roots {
        let Some(scene) = scenes.get(&handle.0) else {
            continue;
        };
        (stage.gravity, stage.duration) = (scene.stage.gravity, scene.stage.duration);
        stage.wind = scene.stage.wind;

        let mut earlier: HashMap<_, _> = (cast.into_iter().flat_map(StageMembers::iter))
            .filter_map(|entity| Some((members.get(entity).ok()?.0, entity)))
            .collect();
        let mut entity_for = |commands: &mut Commands, entry: SceneEntry, model: &SceneModel| {
            let entity = (earlier.remove(&entry)).unwrap_or_else(|| commands.spawn(entry).id());
            let mut member = commands.entity(entity);
            // Inserting this again keeps the cast in the file's order, as the command plans it.
            member.insert(OnStage(root));
            if !members.get(entity).is_ok_and(|(_, shown)| shown == model) {
                show(&mut member, model);
            }
            entity
        };

        for body in &scene.bodies {
            let entity = entity_for(
                &mut commands,
                SceneEntry::Body(body.name.clone()),
                &body.model,
            );
            let scale = Vec3::splat(body.scale);
            (commands.entity(entity))
                .insert((Name::new(body.name.clone()), body.body.clone()))
                .insert((body.track.clone(), body.control))
                .entry::<Transform>()
                .and_modify(move |mut transform| transform.scale = scale);
        }
        for (index, obstacle) in scene.obstacles.iter().enumerate() {
            let entity = entity_for(&mut commands, SceneEntry::Obstacle(index), &obstacle.model);
            commands.entity(entity).insert((
                Name::new(format!("obstacles[{index}]")),
                obstacle.transform,
                obstacle.obstacle.clone(),
            ));
        }
        for gone in earlier.into_values() {
            commands.entity(gone).try_despawn();
        }
    }
}

pub(crate) fn show(entity: &mut EntityCommands, model: &SceneModel) {
    entity.queue(|mut entity: EntityWorldMut| clear_model(&mut entity));
    entity.insert((model.clone(), Visibility::default()));
    match model {
        SceneModel::Mesh(mesh) => entity.insert(Mesh3d(mesh.clone())),
        #[cfg(feature = "gltf")]
        SceneModel::World(world) => entity.insert(WorldAssetRoot(world.clone())),
    };
}

fn clear_model(entity: &mut EntityWorldMut) {
    if let Some(instance) = entity.take::<WorldInstance>()
        && let Some(mut spawner) = entity.get_resource_mut::<WorldInstanceSpawner>()
    {
        spawner.despawn_instance(*instance);
    }
    entity.remove::<(Mesh3d, WorldAssetRoot)>();
}
