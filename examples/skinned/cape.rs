//! A cape for the creature: a sheet whose collar is pinned to a joint.

use bevy::{mesh::VertexAttributeValues, prelude::*, world_serialization::WorldInstanceReady};
use bevy_pliant::prelude::*;

/// The joint that wears it, and where that is in the creature.
const JOINT: &str = "chest";
const PIVOT: Vec3 = vec3(0.0, 0.28, 0.0);
const NECK: Vec3 = vec3(0.0, 0.385, 0.0);
const NECK_RADIUS: f32 = 0.125;
const LENGTH: f32 = 0.3;
/// To each side of the spine, in radians.
const SPREAD: f32 = 0.95;
/// A full tail would get caught in it.
const TAIL_SCALE: f32 = 0.3;

pub fn put_on(
    ready: On<WorldInstanceReady>,
    mut commands: Commands,
    children: Query<&Children>,
    names: Query<&Name>,
    mut transforms: Query<&mut Transform>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let find = |wanted: &str| {
        let is_named = |&entity: &Entity| names.get(entity).is_ok_and(|n| n.as_str() == wanted);
        children.iter_descendants(ready.entity).find(is_named)
    };
    let (Some(joint), Some(tail)) = (find(JOINT), find("tail")) else {
        return;
    };
    if let Ok(mut tail) = transforms.get_mut(tail) {
        tail.scale = Vec3::splat(TAIL_SCALE);
    }
    commands.spawn((
        // A sheet is cloth by default. As the joint's child it stays in place until it is prepared.
        SoftBody::default(),
        PinnedTo::entity(joint, Region::sphere(NECK, NECK_RADIUS + 0.02)),
        ChildOf(joint),
        Transform::from_translation(-PIVOT),
        Mesh3d(meshes.add(fan())),
        MeshMaterial3d(materials.add(StandardMaterial {
            base_color: Color::srgb(0.75, 0.1, 0.15),
            perceptual_roughness: 0.8,
            double_sided: true,
            cull_mode: None,
            ..default()
        })),
    ));
}

/// It starts out spread behind the neck, clear of the back.
fn fan() -> Mesh {
    let mut mesh = Plane3d::default().mesh().subdivisions(24).build();
    if let Some(VertexAttributeValues::Float32x3(points)) =
        mesh.attribute_mut(Mesh::ATTRIBUTE_POSITION)
    {
        for point in points {
            let (across, along) = (2.0 * point[0], (0.5 - point[2]) * LENGTH);
            let way = Quat::from_rotation_y(-across * SPREAD) * Vec3::NEG_Z;
            *point = (NECK + way * (NECK_RADIUS + along) + Vec3::NEG_Y * 0.5 * along).into();
        }
    }
    mesh.with_computed_smooth_normals()
}
