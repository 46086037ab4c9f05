//! `*.pliant.ron` files as assets.

#[cfg(feature = "gltf")]
mod gltf_scene;
mod loader;
pub(crate) mod mesh;
#[cfg(feature = "gltf")]
mod paint;
mod spawn;

use bevy::prelude::*;
#[cfg(feature = "editor")]
pub(crate) use {
    gltf_scene::gltf_scene,
    spawn::{SceneEntry, show},
};

use crate::{KeyframeTrack, MotionControl, Obstacle, SoftBody, Stage, plugin::Step};

pub(crate) fn plugin(app: &mut App) {
    let loader = loader::SceneLoader::new(app.world());
    app.init_asset::<PliantScene>()
        .register_asset_loader(loader)
        .register_type::<PliantSceneRoot>()
        .add_systems(
            PostUpdate,
            (
                (spawn::report_failed_loads, spawn::spawn_scenes)
                    .chain()
                    .in_set(Step::SpawnScenes),
                #[cfg(feature = "gltf")]
                paint::paint_meshes.in_set(Step::PaintScenes),
            ),
        );
}

/// A `*.pliant.ron` file and the models that it names. [`PliantSceneRoot`] spawns it.
#[derive(Asset, TypePath, Debug)]
pub struct PliantScene {
    stage: Stage,
    bodies: Vec<SceneBody>,
    obstacles: Vec<SceneObstacle>,
}

/// Makes this entity the [`Stage`] of a scene file, and spawns the file's bodies and obstacles on it.
///
/// Each has a `Name`, and is listed in this entity's [`StageMembers`](crate::StageMembers). They are not its
/// children, since a scene's keys are in world space. When the file is reloaded, bodies keep their
/// entity by name and play on until their new motion is ready.
#[derive(Component, Reflect, Clone, Debug, Default, PartialEq, Deref, DerefMut)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[require(Stage)]
pub struct PliantSceneRoot(pub Handle<PliantScene>);

impl bevy::asset::AsAssetId for PliantSceneRoot {
    type Asset = PliantScene;

    fn as_asset_id(&self) -> AssetId<PliantScene> {
        self.id()
    }
}

#[derive(Debug)]
struct SceneBody {
    name: String,
    model: SceneModel,
    scale: f32,
    body: SoftBody,
    control: MotionControl,
    track: KeyframeTrack,
}

#[derive(Debug)]
struct SceneObstacle {
    model: SceneModel,
    transform: Transform,
    obstacle: Obstacle,
}

/// What an entity from a scene file shows.
#[derive(Component, Clone, Debug, PartialEq)]
pub(crate) enum SceneModel {
    Mesh(Handle<Mesh>),
    #[cfg(feature = "gltf")]
    World(Handle<WorldAsset>),
}
