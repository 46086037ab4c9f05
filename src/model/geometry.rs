//! Joins a model's meshes into one surface in model space. This runs in a task.

use std::ops::Range;

use bevy::{
    asset::RenderAssetUsages,
    math::Affine3A,
    mesh::{Indices, PrimitiveTopology, VertexAttributeValues},
    prelude::*,
};
use pliant_core::Surface;

use crate::PliantError;

/// A model's meshes, as they were copied from their assets.
pub(crate) struct RawModel {
    pub(super) parts: Vec<RawPart>,
    /// Whether the game's own transforms mirror it.
    pub(super) is_mirrored: bool,
}

pub(super) struct RawPart {
    pub mesh: Mesh,
    pub placement: PartPlacement,
}

#[derive(Clone)]
pub(super) struct PartPlacement {
    pub model_from_mesh: Affine3A,
    /// For a skinned mesh, these take the place of `model_from_mesh`.
    pub joints: Vec<Affine3A>,
}

/// A model at rest, in model space.
pub(crate) struct Geometry {
    pub surface: Surface,
    /// One for each vertex; zero where its mesh has none.
    pub normals: Vec<Vec3>,
    /// One for each vertex; zero where its mesh has none.
    pub tangents: Vec<Vec3>,
    pub parts: Vec<GeometryPart>,
}

pub(crate) struct GeometryPart {
    /// What each instance copies and then deforms. It has no skin.
    pub mesh: Mesh,
    /// Its vertices in the surface.
    pub vertices: Range<usize>,
    pub mesh_from_model: Affine3A,
}

/// Carries normals through a transform.
#[derive(Clone, Copy)]
pub(crate) struct NormalMatrix(Mat3A);

impl NormalMatrix {
    pub fn new(transform: Affine3A) -> Self {
        Self(transform.matrix3.inverse().transpose())
    }

    pub fn apply(self, normal: Vec3) -> Vec3 {
        (self.0 * normal).normalize_or_zero()
    }
}

impl Geometry {
    pub fn new(model: RawModel) -> Result<Self, PliantError> {
        let (mut positions, mut normals, mut tangents) = (Vec::new(), Vec::new(), Vec::new());
        let (mut triangles, mut parts) = (Vec::new(), Vec::new());

        for RawPart {
            mut mesh,
            placement,
        } in model.parts
        {
            let model_from_mesh = placement.model_from_mesh;
            let mesh_from_model = model_from_mesh.inverse();
            check_attributes(&mesh)?;
            bake_skin(&mut mesh, &placement.joints, mesh_from_model)?;

            let first = positions.len();
            let vertices = first..first + mesh.count_vertices();
            positions.extend(
                vectors(mesh.attribute(Mesh::ATTRIBUTE_POSITION))
                    .map(|position| model_from_mesh.transform_point3(position)),
            );
            let normal_matrix = NormalMatrix::new(model_from_mesh);
            normals.extend(
                vectors(mesh.attribute(Mesh::ATTRIBUTE_NORMAL)).map(|n| normal_matrix.apply(n)),
            );
            tangents.extend(
                vectors(mesh.attribute(Mesh::ATTRIBUTE_TANGENT)).map(|tangent| {
                    model_from_mesh
                        .transform_vector3(tangent)
                        .normalize_or_zero()
                }),
            );
            normals.resize(vertices.end, Vec3::ZERO);
            tangents.resize(vertices.end, Vec3::ZERO);

            let own_triangles = triangles_of(&mesh)?;
            let is_inside_out = model_from_mesh.matrix3.determinant() < 0.0;
            triangles.extend(own_triangles.iter().map(|&[a, b, c]| {
                (if is_inside_out { [a, c, b] } else { [a, b, c] }).map(|v| v + first as u32)
            }));
            if model.is_mirrored && !own_triangles.is_empty() {
                mesh = with_reversed_faces(mesh, &own_triangles);
            }
            mesh.asset_usage = RenderAssetUsages::default();
            parts.push(GeometryPart {
                mesh,
                vertices,
                mesh_from_model,
            });
        }
        Ok(Self {
            surface: Surface::new(positions, triangles).map_err(PliantError::surface)?,
            normals,
            tangents,
            parts,
        })
    }
}

fn check_attributes(mesh: &Mesh) -> Result<(), PliantError> {
    let Some(VertexAttributeValues::Float32x3(positions)) =
        mesh.attribute(Mesh::ATTRIBUTE_POSITION)
    else {
        return Err(PliantError::Mesh(
            "a mesh has no positions in Float32x3".into(),
        ));
    };
    match (mesh.attributes()).find(|(_, values)| values.len() != positions.len()) {
        Some((attribute, values)) => Err(PliantError::Mesh(format!(
            "a mesh has {} positions but {} of {}",
            positions.len(),
            values.len(),
            attribute.name
        ))),
        None => Ok(()),
    }
}

/// The first three components of an attribute of floats. Any other attribute gives nothing.
fn vectors(values: Option<&VertexAttributeValues>) -> impl Iterator<Item = Vec3> {
    let (floats, width) = match values {
        Some(VertexAttributeValues::Float32x3(values)) => (values.as_flattened(), 3),
        Some(VertexAttributeValues::Float32x4(values)) => (values.as_flattened(), 4),
        _ => (&[][..], 3),
    };
    floats.chunks_exact(width).map(Vec3::from_slice)
}

/// Moves the vertices to where Bevy's skinning draws them, and drops the joint attributes.
fn bake_skin(
    mesh: &mut Mesh,
    joints: &[Affine3A],
    mesh_from_model: Affine3A,
) -> Result<(), PliantError> {
    use VertexAttributeValues::{Float32x3, Float32x4, Uint16x4};

    mesh.set_skinned_mesh_bounds(None);
    let (Some(Uint16x4(indices)), Some(Float32x4(weights)), false) = (
        mesh.remove_attribute(Mesh::ATTRIBUTE_JOINT_INDEX),
        mesh.remove_attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT),
        joints.is_empty(),
    ) else {
        return Ok(());
    };
    let blend = |(indices, weights): ([u16; 4], [f32; 4])| {
        let mut model_from_vertex = Mat4::ZERO;
        for (index, weight) in indices.into_iter().zip(weights).filter(|(_, w)| *w != 0.0) {
            let joint = joints.get(usize::from(index)).ok_or_else(|| {
                PliantError::Mesh(format!("a mesh uses joint {index}, which its skin lacks"))
            })?;
            model_from_vertex += Mat4::from(*joint) * weight;
        }
        Ok(mesh_from_model * Affine3A::from_mat4(model_from_vertex))
    };
    let skins: Vec<_> = (indices.into_iter().zip(weights).map(blend)).collect::<Result<_, _>>()?;

    if let Some(Float32x3(positions)) = mesh.attribute_mut(Mesh::ATTRIBUTE_POSITION) {
        for (position, skin) in positions.iter_mut().zip(&skins) {
            *position = skin.transform_point3(Vec3::from(*position)).into();
        }
    }
    if let Some(Float32x3(normals)) = mesh.attribute_mut(Mesh::ATTRIBUTE_NORMAL) {
        for (normal, &skin) in normals.iter_mut().zip(&skins) {
            *normal = NormalMatrix::new(skin).apply(Vec3::from(*normal)).into();
        }
    }
    if let Some(Float32x4(tangents)) = mesh.attribute_mut(Mesh::ATTRIBUTE_TANGENT) {
        for (tangent, skin) in tangents.iter_mut().zip(&skins) {
            let direction = skin.transform_vector3(Vec3::from_slice(tangent));
            direction.normalize_or_zero().write_to_slice(tangent);
        }
    }
    Ok(())
}

/// Lines and points have none; their vertices follow the surface near them.
fn triangles_of(mesh: &Mesh) -> Result<Vec<[u32; 3]>, PliantError> {
    let count = mesh.count_vertices() as u32;
    let (corners, restart): (Vec<u32>, _) = match mesh.indices() {
        Some(Indices::U16(indices)) => (indices.iter().map(|&i| i.into()).collect(), 0xffff),
        Some(Indices::U32(indices)) => (indices.clone(), u32::MAX),
        None => ((0..count).collect(), u32::MAX),
    };
    let triangles: Vec<_> = match mesh.primitive_topology() {
        PrimitiveTopology::TriangleList => corners.as_chunks().0.to_vec(),
        PrimitiveTopology::TriangleStrip => (corners.split(|&corner| corner == restart))
            .flat_map(|strip| strip.array_windows().enumerate())
            .map(|(place, &[a, b, c])| if place % 2 == 0 { [a, b, c] } else { [b, a, c] })
            .collect(),
        _ => Vec::new(),
    };
    match triangles.as_flattened().iter().find(|&&v| v >= count) {
        Some(vertex) => Err(PliantError::Mesh(format!(
            "a mesh of {count} vertices has the index {vertex}"
        ))),
        None => Ok(triangles),
    }
}

/// Bevy culls the outside of a mirrored mesh, unless its faces are wound the other way.
fn with_reversed_faces(mesh: Mesh, triangles: &[[u32; 3]]) -> Mesh {
    let mut list = mesh;
    if list.primitive_topology() != PrimitiveTopology::TriangleList {
        let strip = list;
        list = Mesh::new(PrimitiveTopology::TriangleList, strip.asset_usage);
        for (attribute, values) in strip.attributes() {
            list.insert_attribute(*attribute, values.clone());
        }
    }
    let reversed = triangles.iter().flat_map(|&[a, b, c]| [a, c, b]);
    list.with_inserted_indices(Indices::U32(reversed.collect()))
}
