//! What a file, or an earlier opening, knows that components do not: above all, where models came from.

use bevy::prelude::*;
use pliant_editor::Document;
use pliant_io::{ModelSource, SceneBody, SceneObstacle};

use crate::{Obstacle, ObstacleShape, assets::SceneEntry, editor::workbench::Workbench};

/// Each item as it was written, with its entity if the game has one.
#[derive(Default)]
pub(super) struct Twins {
    pub bodies: Vec<(Option<Entity>, SceneBody)>,
    pub obstacles: Vec<(Option<Entity>, SceneObstacle)>,
    pub step_rate: Option<f64>,
    /// They are a file's, so saving must keep even those that the game lacks.
    pub has_file: bool,
}

impl Twins {
    pub fn of_file(
        world: &World,
        file: &Document,
        members: impl Iterator<Item = Entity> + Clone,
    ) -> Self {
        let find = |entry: SceneEntry| members.clone().find(|&e| world.get(e) == Some(&entry));
        let scene = file.scene();
        let body = |body: &SceneBody| (find(SceneEntry::Body(body.name.clone())), body.clone());
        let obstacle = |(index, obstacle): (usize, &SceneObstacle)| {
            // The file may have changed since the game loaded it.
            let is_alike = |&entity: &Entity| {
                world
                    .get::<Obstacle>(entity)
                    .is_some_and(|o| o.shape == shape_of(obstacle))
            };
            (
                find(SceneEntry::Obstacle(index)).filter(is_alike),
                obstacle.clone(),
            )
        };
        Self {
            bodies: scene.bodies.iter().map(body).collect(),
            obstacles: scene.obstacles.iter().enumerate().map(obstacle).collect(),
            step_rate: Some(scene.step_rate),
            has_file: true,
        }
    }

    pub fn of_workbench(world: &World, bench: &Workbench) -> Self {
        let document = bench.editor.document();
        let find = |id| bench.links.get(&id)?.entity();
        let mut twins = Self {
            bodies: (document.bodies().map(|(id, body)| (find(id), body.clone()))).collect(),
            obstacles: (document.obstacles().map(|(id, o)| (find(id), o.clone()))).collect(),
            step_rate: Some(document.scene().step_rate),
            has_file: bench.editor.path().is_some(),
        };
        // What the game has scaled since is taken afresh.
        let links = bench.links.values().filter(|link| link.is_rescaled(world));
        for rescaled in links.map(|link| link.entity()) {
            twins.bodies.retain(|(entity, _)| *entity != rescaled);
            twins.obstacles.retain(|(entity, _)| *entity != rescaled);
        }
        twins
    }
}

pub(in crate::editor) fn shape_of(obstacle: &SceneObstacle) -> ObstacleShape {
    match obstacle.source() {
        None => ObstacleShape::Floor,
        Some(ModelSource::Primitive(shape)) => ObstacleShape::from_primitive(*shape),
        Some(_) => ObstacleShape::Mesh,
    }
}
