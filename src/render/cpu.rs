//! Deforms meshes in their assets, where there is no compute pass to do it.

use bevy::{
    math::Affine3A,
    mesh::VertexAttributeValues::{Float32x3, Float32x4},
    prelude::*,
};
use pliant_core::SkinnedVertex;

use super::{
    drawing::{AwaitsMeshes, Drawing, DrawnPart},
    sight::Sight,
};
use crate::{
    SoftBodyShape,
    model::{Articulation, Geometry, NormalMatrix},
};

/// On a body that bent while it was out of sight, so that its meshes are out of date.
#[derive(Component)]
pub(super) struct Behind;

/// Goes by the last frame's sight, since this frame's is not known until Bevy has read the assets.
pub(super) fn deform_meshes(
    mut commands: Commands,
    bodies: Query<
        (Entity, &SoftBodyShape, &Drawing, &Sight, Has<Behind>),
        (Changed<Drawing>, Without<AwaitsMeshes>),
    >,
    mut meshes: ResMut<Assets<Mesh>>,
    mut skinned: Local<Vec<SkinnedVertex>>,
) {
    for (body, shape, drawing, sight, is_behind) in &bodies {
        if drawing.is_on_gpu() {
            continue;
        }
        if sight.is_seen {
            deform(shape, drawing, &mut meshes, &mut skinned);
        } else if !is_behind {
            commands.entity(body).try_insert(Behind);
        }
    }
}

/// Bends the bodies that have just come into sight, in time for this frame.
pub(super) fn catch_up(
    mut commands: Commands,
    bodies: Query<
        (Entity, &SoftBodyShape, &Drawing, &Sight),
        (With<Behind>, Without<AwaitsMeshes>),
    >,
    mut shown: Query<&mut Mesh3d>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut events: MessageWriter<AssetEvent<Mesh>>,
    mut skinned: Local<Vec<SkinnedVertex>>,
) {
    for (body, shape, drawing, _) in bodies.iter().filter(|(.., sight)| sight.is_seen) {
        commands.entity(body).try_remove::<Behind>();
        if drawing.is_on_gpu() {
            continue;
        }
        deform(shape, drawing, &mut meshes, &mut skinned);
        // Bevy has already told the renderer of this frame's edits, so it must hear of these from us.
        for part in drawing.parts() {
            events.write(AssetEvent::Modified { id: part.mesh });
            if let Ok(mut mesh) = shown.get_mut(part.entity) {
                mesh.set_changed();
            }
        }
    }
}

fn deform(
    shape: &SoftBodyShape,
    drawing: &Drawing,
    meshes: &mut Assets<Mesh>,
    skinned: &mut Vec<SkinnedVertex>,
) {
    let rest = &drawing.rig().geometry;
    shape.body().skin().vertices(shape.bending(), skinned);
    if let Some(model) = &rest.articulation {
        unskin(skinned, rest.surface.positions(), model, drawing.bones());
    }
    for part in drawing.parts() {
        if let Some(mut mesh) = meshes.get_mut(part.mesh) {
            write_part(&mut mesh, &part, rest, skinned);
        }
    }
}

/// Takes each vertex's displacement back through its bones, into its mesh's own coordinates.
fn unskin(vertices: &mut [SkinnedVertex], rest: &[Vec3], model: &Articulation, bones: &[Affine3A]) {
    for ((vertex, &rest), bound) in vertices.iter_mut().zip(rest).zip(&model.vertices) {
        let unskin = inverse_or_zero(bound.transform(bones).matrix3.into());
        let rest_from_mesh = Mat3::from(bound.transform(&model.rest_bones).matrix3);
        *vertex = SkinnedVertex {
            position: bound.position + unskin * (vertex.position - rest),
            gradient: Mat3::IDENTITY + unskin * (vertex.gradient - Mat3::IDENTITY) * rest_from_mesh,
        };
    }
}

/// Bones that flatten a vertex leave no way back, and it then stays where they put it.
fn inverse_or_zero(matrix: Mat3) -> Mat3 {
    let most = matrix.x_axis.length() * matrix.y_axis.length() * matrix.z_axis.length();
    if matrix.determinant().abs() > 1e-5 * most {
        matrix.inverse()
    } else {
        Mat3::ZERO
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
