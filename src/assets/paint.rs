//! Plain materials for the models of a scene file that bring none.

use bevy::prelude::*;

use super::spawn::SceneEntry;
use crate::{Obstacle, ObstacleShape};

const BODY_COLORS: [Color; 6] = [
    Color::srgb(0.98, 0.55, 0.33),
    Color::srgb(0.25, 0.68, 0.76),
    Color::srgb(0.97, 0.78, 0.28),
    Color::srgb(0.62, 0.48, 0.87),
    Color::srgb(0.47, 0.76, 0.40),
    Color::srgb(0.93, 0.42, 0.56),
];
const OBSTACLE_COLOR: Color = Color::srgb(0.52, 0.58, 0.68);
const FLOOR_COLOR: Color = Color::srgb(0.80, 0.83, 0.87);

/// A game's own material, inserted at any time, replaces these.
pub(super) fn paint_meshes(
    mut commands: Commands,
    bare: Query<
        (Entity, Option<&Obstacle>),
        (
            With<SceneEntry>,
            Added<Mesh3d>,
            Without<MeshMaterial3d<StandardMaterial>>,
        ),
    >,
    materials: Option<ResMut<Assets<StandardMaterial>>>,
    mut mixed: Local<Vec<(Color, Handle<StandardMaterial>)>>,
    mut painted: Local<usize>,
) {
    let Some(mut materials) = materials else {
        return;
    };
    for (entity, obstacle) in &bare {
        let color = match obstacle.map(|obstacle| obstacle.shape) {
            None => {
                *painted += 1;
                BODY_COLORS[(*painted - 1) % BODY_COLORS.len()]
            }
            Some(ObstacleShape::Floor) => FLOOR_COLOR,
            Some(_) => OBSTACLE_COLOR,
        };
        let known = mixed.iter().find(|(known, _)| *known == color);
        let material = known.map(|(_, handle)| handle.clone()).unwrap_or_else(|| {
            let material = materials.add(StandardMaterial {
                base_color: color,
                perceptual_roughness: if obstacle.is_some() { 0.9 } else { 0.45 },
                // A sheet is seen from both sides.
                double_sided: true,
                cull_mode: None,
                ..default()
            });
            mixed.push((color, material.clone()));
            material
        });
        commands.entity(entity).try_insert(MeshMaterial3d(material));
    }
}
