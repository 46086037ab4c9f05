//! What is edited: a scene whose bodies and obstacles keep their identity through every edit.

mod history;
mod keys;
mod regions;

use std::{
    path::Path,
    sync::atomic::{AtomicU64, Ordering},
};

pub(crate) use history::History;
pub(crate) use keys::{AnyKey, Flag, KeyRef, SAME_TIME};
use pliant_core::Primitive;
use pliant_io::{ModelSource, ObstacleModel, Scene, SceneBody, SceneObstacle};
pub(crate) use regions::{EditRegions, unused_name};

/// Names a body or an obstacle, whatever it is called and wherever it is in the list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ItemId(u64);

impl ItemId {
    fn unique() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// A scene in the editor. The paths of its files are absolute.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Document {
    /// Only this module changes the lengths of its lists.
    pub(crate) scene: Scene,
    body_ids: Vec<ItemId>,
    obstacle_ids: Vec<ItemId>,
}

impl Document {
    /// Gives each body and obstacle of `scene` a new identity.
    pub fn new(mut scene: Scene) -> Self {
        scene.warnings.clear();
        scene.bodies.iter_mut().for_each(SceneBody::name_zones);
        Self {
            body_ids: scene.bodies.iter().map(|_| ItemId::unique()).collect(),
            obstacle_ids: scene.obstacles.iter().map(|_| ItemId::unique()).collect(),
            scene,
        }
    }

    /// A floor, and four seconds to fill.
    pub fn blank() -> Self {
        let mut document = Self::default();
        document.scene.duration = 4.0;
        document.add_obstacle(SceneObstacle::new(ObstacleModel::Floor));
        document
    }

    /// The same, but what is also in `earlier` keeps its identity, and so its entity in a game.
    pub(crate) fn succeeding(mut self, earlier: &Self) -> Self {
        for (id, body) in self.body_ids.iter_mut().zip(&self.scene.bodies) {
            let twin = earlier.bodies().find(|(_, old)| old.name == body.name);
            *id = twin.map_or(*id, |(id, _)| id);
        }
        let mut unclaimed: Vec<_> = earlier.obstacles().collect();
        for (id, obstacle) in self.obstacle_ids.iter_mut().zip(&self.scene.obstacles) {
            if let Some(twin) = (unclaimed.iter()).position(|(_, old)| old.model == obstacle.model)
            {
                *id = unclaimed.remove(twin).0;
            }
        }
        self
    }

    /// What would be saved.
    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    /// In the scene's order.
    pub fn bodies(&self) -> impl Iterator<Item = (ItemId, &SceneBody)> {
        self.body_ids.iter().copied().zip(&self.scene.bodies)
    }

    /// In the scene's order.
    pub fn obstacles(&self) -> impl Iterator<Item = (ItemId, &SceneObstacle)> {
        self.obstacle_ids.iter().copied().zip(&self.scene.obstacles)
    }

    /// The bodies, then the obstacles.
    pub fn items(&self) -> impl Iterator<Item = ItemId> {
        self.body_ids.iter().chain(&self.obstacle_ids).copied()
    }

    /// `None` if `id` is not one of its bodies.
    pub fn body(&self, id: ItemId) -> Option<&SceneBody> {
        self.scene.bodies.get(place(&self.body_ids, id)?)
    }

    /// `None` if `id` is not one of its obstacles.
    pub fn obstacle(&self, id: ItemId) -> Option<&SceneObstacle> {
        self.scene.obstacles.get(place(&self.obstacle_ids, id)?)
    }

    pub(crate) fn body_mut(&mut self, id: ItemId) -> Option<&mut SceneBody> {
        self.scene.bodies.get_mut(place(&self.body_ids, id)?)
    }

    pub(crate) fn obstacle_mut(&mut self, id: ItemId) -> Option<&mut SceneObstacle> {
        self.scene.obstacles.get_mut(place(&self.obstacle_ids, id)?)
    }

    /// A name that is taken gets a number.
    pub(crate) fn add_body(&mut self, mut body: SceneBody) -> ItemId {
        let is_taken = |name: &str| self.bodies().any(|(_, other)| other.name == name);
        body.name = unused_name(&body.name, is_taken);
        let id = ItemId::unique();
        self.scene.bodies.push(body);
        self.body_ids.push(id);
        id
    }

    pub(crate) fn add_obstacle(&mut self, obstacle: SceneObstacle) -> ItemId {
        let id = ItemId::unique();
        self.scene.obstacles.push(obstacle);
        self.obstacle_ids.push(id);
        id
    }

    pub(crate) fn remove(&mut self, id: ItemId) {
        if let Some(index) = place(&self.body_ids, id) {
            self.body_ids.remove(index);
            self.scene.bodies.remove(index);
        } else if let Some(index) = place(&self.obstacle_ids, id) {
            self.obstacle_ids.remove(index);
            self.scene.obstacles.remove(index);
        }
    }

    /// A body's name. An obstacle has none, and goes by its shape.
    pub(crate) fn name(&self, id: ItemId) -> String {
        let Some(obstacle) = self.obstacle(id) else {
            return self.body(id).map_or("", |body| &body.name).to_owned();
        };
        let kind = |obstacle: &SceneObstacle| obstacle.source().map_or("floor".into(), kind_of);
        let (name, earlier) = (kind(obstacle), self.obstacles().take_while(|o| o.0 != id));
        match earlier.filter(|(_, other)| kind(other) == name).count() {
            0 => name,
            count => format!("{name} {}", count + 1),
        }
    }
}

fn place(ids: &[ItemId], id: ItemId) -> Option<usize> {
    ids.iter().position(|&known| known == id)
}

/// A word for a model.
pub(crate) fn kind_of(model: &ModelSource) -> String {
    match model {
        ModelSource::File(path) => {
            let stem = Path::new(path).file_stem().unwrap_or_default();
            return stem.to_string_lossy().into_owned();
        }
        ModelSource::Primitive(Primitive::Sphere { .. }) => "ball",
        ModelSource::Primitive(Primitive::Cuboid { .. }) => "block",
        ModelSource::Primitive(Primitive::Capsule { .. }) => "capsule",
        ModelSource::Primitive(Primitive::Torus { .. }) => "ring",
        ModelSource::Primitive(Primitive::Sheet { .. }) => "sheet",
        _ => "mesh",
    }
    .to_owned()
}
