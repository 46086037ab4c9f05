//! Animated characters, and Bevy's skinning worked out apart from the plugin.

use bevy::{
    mesh::{
        VertexAttributeValues::{Float32x4, Uint16x4},
        skinning::{SkinnedMesh, SkinnedMeshInverseBindposes},
    },
    prelude::*,
};
use bevy_pliant::prelude::*;

use super::{Game, vectors};

pub const RIGGED: &str = "creature-rigged.glb";
pub const RUN: usize = 0;
pub const WAVE: usize = 1;
/// When the eyes are shut in [`WAVE`].
pub const BLINK: f32 = 1.5;

/// Soft enough for the ears to sway plainly.
pub fn floppy() -> SoftBody {
    let material = SoftMaterial::default().wobble_hz(3.0);
    (SoftBody::default().material(material)).deformer(Deformer::meshless(40))
}

#[derive(Resource)]
struct Rigged(Handle<Gltf>);

impl Game {
    /// Holds the whole file. Loading a part of it later would reload it, and spawn its scenes again.
    fn rigged(&mut self) -> &Gltf {
        if !self.world().contains_resource::<Rigged>() {
            let file = self.world().load_asset(RIGGED);
            self.run_until(|game| game.world().resource::<AssetServer>().is_loaded(&file));
            self.insert_resource(Rigged(file)).update();
        }
        let file = &self.world().resource::<Rigged>().0;
        self.world().resource::<Assets<Gltf>>().get(file).unwrap()
    }

    pub fn clip(&mut self, clip: usize) -> Handle<AnimationClip> {
        self.rigged().animations[clip].clone()
    }

    /// The rigged creature, not yet soft and with no graph. Time is paused.
    pub fn spawn_creature(&mut self) -> Entity {
        self.time().pause();
        let scene = self.rigged().scenes[0].clone();
        let root = self.spawn(WorldAssetRoot(scene));
        self.run_until(|game| !game.parts(root).is_empty());
        root
    }

    /// The same, at the start of a repeating clip.
    pub fn spawn_actor(&mut self, clip: usize) -> Entity {
        let (root, clip) = (self.spawn_creature(), self.clip(clip));
        self.animate(self.below::<AnimationPlayer>(root)[0], clip);
        root
    }

    /// A soft creature that has taken its first step.
    pub fn spawn_follower(&mut self, clip: usize, jiggle: f32) -> Entity {
        let root = self.spawn_actor(clip);
        (self.entity(root)).insert((floppy(), MotionControl::jiggling(jiggle)));
        self.begin();
        assert_ne!(self.state(root), MotionState::Loose);
        root
    }

    pub fn animate(&mut self, player: Entity, clip: Handle<AnimationClip>) {
        let (graph, node) = AnimationGraph::from_clip(clip);
        let graph = AnimationGraphHandle(self.world_mut().add_asset(graph));
        self.edit::<AnimationPlayer>(player).play(node).repeat();
        self.entity(player).insert(graph);
        self.run(3);
    }

    /// Stops the animation of `root` at `time`.
    pub fn hold_frame(&mut self, root: Entity, time: f32) {
        let player = self.below::<AnimationPlayer>(root)[0];
        for (_, active) in self
            .edit::<AnimationPlayer>(player)
            .playing_animations_mut()
        {
            active.pause().set_seek_time(time);
        }
    }

    /// `root` and its descendants that have a `C`, depth first.
    pub fn below<C: Component>(&self, root: Entity) -> Vec<Entity> {
        let children = self.world().get::<Children>(root).into_iter().flatten();
        let own = self.has::<C>(root).then_some(root);
        (own.into_iter()
            .chain(children.flat_map(|&c| self.below::<C>(c))))
        .collect()
    }

    pub fn parts(&self, root: Entity) -> Vec<Entity> {
        self.below::<Mesh3d>(root)
    }

    pub fn joint(&self, root: Entity, name: &str) -> Entity {
        let mut named = self.below::<Name>(root).into_iter();
        (named.find(|&entity| self.get::<Name>(entity).as_str() == name)).unwrap()
    }

    /// For each vertex of `part`, the transform that Bevy's vertex shader gives it.
    pub fn skinning(&self, part: Entity) -> Vec<Mat4> {
        let (mesh, world_from) = (self.mesh(part), |e| {
            self.get::<GlobalTransform>(e).to_matrix()
        });
        let Some(skin) = self.world().get::<SkinnedMesh>(part) else {
            return vec![world_from(part); mesh.count_vertices()];
        };
        let [Some(Uint16x4(joints)), Some(Float32x4(weights))] =
            [Mesh::ATTRIBUTE_JOINT_INDEX, Mesh::ATTRIBUTE_JOINT_WEIGHT].map(|a| mesh.attribute(a))
        else {
            panic!("a skinned mesh has no joints");
        };
        let assets = self
            .world()
            .resource::<Assets<SkinnedMeshInverseBindposes>>();
        let unbinds = assets.get(&skin.inverse_bindposes).unwrap();
        let matrices = (skin.joints.iter().zip(unbinds.iter())).map(|(&j, &u)| world_from(j) * u);
        let matrices: Vec<_> = matrices.collect();
        let blend = |(joints, weights): (&[u16; 4], &[f32; 4])| {
            (0..4)
                .map(|k| matrices[usize::from(joints[k])] * weights[k])
                .sum()
        };
        joints.iter().zip(weights).map(blend).collect()
    }

    /// Where Bevy would draw every vertex below `root`, on the CPU path, but for morph targets.
    pub fn skinned(&self, root: Entity) -> Vec<Vec3> {
        let of_part = |part| {
            let positions = vectors(self.mesh(part), Mesh::ATTRIBUTE_POSITION);
            (self.skinning(part).into_iter().zip(positions)).map(|(m, p)| m.transform_point3(p))
        };
        self.parts(root).into_iter().flat_map(of_part).collect()
    }
}
