//! Deforms meshes in their assets, where there is no compute pass to do it.

use bevy::{
    mesh::VertexAttributeValues::{Float32x3, Float32x4},
    prelude::*,
};
use pliant_core::SkinnedVertex;

use super::drawing::{Drawing, DrawnPart};
use crate::{
    SoftBodyShape,
    model::{Geometry, NormalMatrix},
};

pub(super) fn deform_meshes(
    bodies: Query<(&SoftBodyShape, &Drawing), Changed<Drawing>>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut skinned: Local<Vec<SkinnedVertex>>,
) {
    for (shape, drawing) in &bodies {
        #[cfg(feature = "render")]
        if drawing.rig().packed.is_some() {
            continue;
        }
        shape.body().skin().vertices(shape.pose(), &mut skinned);
        for part in drawing.parts() {
            if let Some(mut mesh) = meshes.get_mut(part.mesh) {
                write_part(&mut mesh, &part, &drawing.rig().geometry, &skinned);
            }
        }
    }
}

fn write_part(mesh: &mut Mesh, part: &DrawnPart, rest: &Geometry, skinned: &[SkinnedVertex]) {
    let vertices = || part.geometry.vertices.clone();
    let transform = part.mesh_from_model;

    if let Ok(Float32x3(positions)) = mesh.try_attribute_mut(Mesh::ATTRIBUTE_POSITION) {
        for (position, v) in positions.iter_mut().zip(vertices()) {
            *position = transform.transform_point3(skinned[v].position).into();
        }
    }
    if let Ok(Float32x3(normals)) = mesh.try_attribute_mut(Mesh::ATTRIBUTE_NORMAL) {
        let normal_matrix = NormalMatrix::new(transform);
        for (normal, v) in normals.iter_mut().zip(vertices()) {
            *normal = normal_matrix
                .apply(skinned[v].normal(rest.normals[v]))
                .into();
        }
    }
    if let Ok(Float32x4(tangents)) = mesh.try_attribute_mut(Mesh::ATTRIBUTE_TANGENT) {
        for (tangent, v) in tangents.iter_mut().zip(vertices()) {
            let direction = transform.transform_vector3(skinned[v].tangent(rest.tangents[v]));
            direction.normalize_or_zero().write_to_slice(tangent);
        }
    }
}
