//! Plays an exported GLB in an app that has only Bevy's own plugins.

use std::path::{Path, PathBuf};

use bevy::{mesh::morph::MeshMorphWeights, prelude::*};

use super::{Game, no_renderer, vectors, windowless};

/// `scripts/test.sh` gives the files in this folder to Khronos's validator.
pub fn exports() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("exports")
}

pub struct GlbPlayer {
    game: Game,
    player: Entity,
    clip: AnimationNodeIndex,
}

impl GlbPlayer {
    pub fn open(path: &Path) -> Self {
        let mut game = Game::from_plugins(windowless(path.parent().unwrap(), no_renderer()));
        let name = PathBuf::from(path.file_name().unwrap());
        let file: Handle<Gltf> = game.world().load_asset(name);
        game.run_until(|game| {
            let server = game.world().resource::<AssetServer>();
            let state = server.recursive_dependency_load_state(&file);
            assert!(!state.is_failed(), "{state:?}");
            state.is_loaded()
        });
        let file = game.world().resource::<Assets<Gltf>>().get(&file).unwrap();
        let (graph, clip) = AnimationGraph::from_clip(file.named_animations["Motion"].clone());
        let scene = WorldAssetRoot(file.default_scene.clone().unwrap());
        let graph = AnimationGraphHandle(game.world_mut().add_asset(graph));
        game.spawn(scene);

        let mut players = (game.world_mut()).query_filtered::<Entity, With<AnimationPlayer>>();
        game.run_until(|game| players.iter(game.world()).next().is_some());
        let player = players.single(game.world()).unwrap();
        game.entity(player).insert(graph);
        game.edit::<AnimationPlayer>(player).play(clip).pause();
        game.run(2);
        Self { game, player, clip }
    }

    pub fn seek(&mut self, time: f64) {
        let mut player = self.game.edit::<AnimationPlayer>(self.player);
        player
            .animation_mut(self.clip)
            .unwrap()
            .seek_to(time as f32);
        self.game.run(1);
    }

    /// Where Bevy's vertex shader puts the vertices of the body that has this name.
    pub fn vertices(&self, name: &str) -> Vec<Vec3> {
        let game = &self.game;
        let is_named = |&node: &Entity| game.get::<Name>(node).as_str() == name;
        let body = game
            .get::<Children>(self.player)
            .iter()
            .find(is_named)
            .unwrap();
        let mut vertices = Vec::new();
        for part in game.get::<Children>(body).iter() {
            let &MeshMorphWeights::Reference(weights) = game.get(part) else {
                panic!("the animation does not drive its weights");
            };
            let mesh = game.mesh(part);
            let mut points = vectors(mesh, Mesh::ATTRIBUTE_POSITION);
            let targets = mesh.morph_targets().unwrap().chunks(points.len());
            for (offsets, weight) in targets.zip(game.get::<MorphWeights>(weights).weights()) {
                for (point, offset) in points.iter_mut().zip(offsets) {
                    *point += *weight * offset.position;
                }
            }
            let transform = game.get::<GlobalTransform>(part);
            vertices.extend(points.iter().map(|&point| transform.transform_point(point)));
        }
        vertices
    }
}
