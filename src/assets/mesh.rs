//! Meshes for the models that Bevy has no loader for.

use bevy::{
    asset::RenderAssetUsages,
    mesh::{Indices, PrimitiveTopology},
    prelude::*,
};
use pliant_io::Model;

/// A floor has no edge. This is half the side of the square that stands for it, in metres.
const FLOOR_REACH: f32 = 500.0;

pub(crate) fn floor() -> Mesh {
    Plane3d::new(Vec3::Y, Vec2::splat(FLOOR_REACH)).into()
}

pub(crate) fn from_model(mut model: Model) -> Mesh {
    let normals = (model.normals.take()).unwrap_or_else(|| model.smooth_normals());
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
