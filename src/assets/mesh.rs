//! Meshes for the models that Bevy has no loader for.

use bevy::{
    asset::RenderAssetUsages,
    mesh::{Indices, PrimitiveTopology},
    platform::collections::HashMap,
    prelude::*,
};
use pliant_io::Model;

/// A floor has no edge. This is half the side of the square that stands for it, in metres.
const FLOOR_REACH: f32 = 500.0;

pub(super) fn floor() -> Mesh {
    Plane3d::new(Vec3::Y, Vec2::splat(FLOOR_REACH)).into()
}

pub(super) fn from_model(mut model: Model) -> Mesh {
    let normals = (model.normals.take()).unwrap_or_else(|| smooth_normals(&model));
    let mut mesh = Mesh::new(
        PrimitiveTopology::TriangleList,
        RenderAssetUsages::default(),
    )
    .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, model.positions)
    .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, normals)
    .with_inserted_indices(Indices::U32(model.triangles.into_flattened()));
    if let Some(uvs) = model.uvs {
        mesh.insert_attribute(Mesh::ATTRIBUTE_UV_0, uvs);
    }
    mesh
}

/// Averaged by position, where Bevy's own would leave a crease along every UV seam.
fn smooth_normals(model: &Model) -> Vec<Vec3> {
    let key = |position: Vec3| (position + 0.0).to_array().map(f32::to_bits);
    let mut sums = HashMap::<_, Vec3>::new();
    for triangle in &model.triangles {
        let [a, b, c] = triangle.map(|vertex| model.positions[vertex as usize]);
        for corner in [a, b, c] {
            *sums.entry(key(corner)).or_default() += (b - a).cross(c - a);
        }
    }
    (model.positions.iter())
        .map(|&position| sums.get(&key(position)).copied().unwrap_or_default())
        .map(|sum| sum.normalize_or(Vec3::Y))
        .collect()
}
