//! Joins a model's meshes into one surface in model space. This runs in a task.

use std::ops::Range;

use bevy::{
    asset::RenderAssetUsages,
    math::Affine3A,
    mesh::{Indices, PrimitiveTopology, VertexAttributeValues},
    prelude::*,
};
use pliant_core::Surface;

use super::{
    Armature,
    articulation::{Articulation, BoundVertex, Weights},
};
use crate::PliantError;

/// A model's meshes, as they were copied from their assets.
pub(crate) struct RawModel {
    pub(super) parts: Vec<RawPart>,
    bones: Vec<Affine3A>,
    /// Whether the game's own transforms mirror it.
    is_mirrored: bool,
    /// Whether its bones will go on moving.
    pub(super) is_live: bool,
}

pub(super) struct RawPart {
    pub mesh: Mesh,
    bones: Range<usize>,
    /// To be added to its positions for good.
    pub morph_weights: Vec<f32>,
}

impl RawModel {
    /// Copies one mesh for each part of `armature`.
    pub(super) fn new<'a>(
        meshes: impl IntoIterator<Item = &'a Mesh>,
        armature: &Armature,
        bones: Vec<Affine3A>,
    ) -> Self {
        let part = |(mesh, bones): (&Mesh, &Range<usize>)| RawPart {
            mesh: mesh.clone(),
            bones: bones.clone(),
            morph_weights: Vec::new(),
        };
        Self {
            parts: meshes.into_iter().zip(armature.parts()).map(part).collect(),
            bones,
            is_mirrored: armature.stretch.determinant() < 0.0,
            is_live: false,
        }
    }
}

/// A model at rest, in model space.
pub(crate) struct Geometry {
    pub surface: Surface,
    /// One for each vertex; zero where its mesh has none. With an articulation, they are in their
    /// mesh's own coordinates.
    pub normals: Vec<Vec3>,
    /// As `normals`.
    pub tangents: Vec<Vec3>,
    pub parts: Vec<GeometryPart>,
    /// For a model that follows its bones.
    pub articulation: Option<Articulation>,
}

pub(crate) struct GeometryPart {
    /// What each instance copies and then deforms. It keeps its skin only with an articulation.
    pub mesh: Mesh,
    /// Its vertices in the surface.
    pub vertices: Range<usize>,
    /// The bone of its own entity, which those of its joints follow.
    pub first_bone: usize,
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
        let (mut normals, mut tangents) = (Vec::new(), Vec::new());
        let (mut bound, mut triangles, mut parts) = (Vec::new(), Vec::new(), Vec::new());

        for raw in model.parts {
            let (mut mesh, first_bone, first) = (raw.mesh, raw.bones.start, bound.len());
            let model_from_mesh = model.bones[first_bone];
            let mesh_from_model = model_from_mesh.inverse();
            check_attributes(&mesh)?;
            bake_morphs(&mut mesh, &raw.morph_weights);
            let is_skinned = raw.bones.len() > 1 && Weights::of(&mesh).is_some();
            bound.extend(BoundVertex::all(&mesh, raw.bones)?);

            // Bounds that follow the joints would overwrite those of the soft body.
            mesh.set_skinned_mesh_bounds(None);
            if !(is_skinned && model.is_live) {
                mesh.remove_attribute(Mesh::ATTRIBUTE_JOINT_INDEX);
                mesh.remove_attribute(Mesh::ATTRIBUTE_JOINT_WEIGHT);
            }
            if is_skinned && !model.is_live {
                let skin = |vertex: &BoundVertex| mesh_from_model * vertex.transform(&model.bones);
                bake_skin(&mut mesh, &Vec::from_iter(bound[first..].iter().map(skin)));
            }

            let to_rest = if model.is_live {
                Affine3A::IDENTITY
            } else {
                model_from_mesh
            };
            let normal_matrix = NormalMatrix::new(to_rest);
            normals.extend(
                vectors(mesh.attribute(Mesh::ATTRIBUTE_NORMAL)).map(|n| normal_matrix.apply(n)),
            );
            tangents.extend(
                vectors(mesh.attribute(Mesh::ATTRIBUTE_TANGENT))
                    .map(|tangent| to_rest.transform_vector3(tangent).normalize_or_zero()),
            );
            normals.resize(bound.len(), Vec3::ZERO);
            tangents.resize(bound.len(), Vec3::ZERO);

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
                vertices: first..bound.len(),
                first_bone,
                mesh_from_model,
            });
        }
        let positions = bound.iter().map(|vertex| vertex.posed(&model.bones));
        Ok(Self {
            surface: Surface::new(positions.collect(), triangles).map_err(PliantError::surface)?,
            normals,
            tangents,
            parts,
            articulation: (model.is_live).then(|| Articulation::new(bound, model.bones)),
        })
    }
}

/// The triangles of one mesh, after `stretch`.
pub(crate) fn surface_of(mesh: &Mesh, stretch: Mat3) -> Result<Surface, PliantError> {
    check_attributes(mesh)?;
    let positions = vectors(mesh.attribute(Mesh::ATTRIBUTE_POSITION)).map(|p| stretch * p);
    Surface::new(positions.collect(), triangles_of(mesh)?).map_err(PliantError::surface)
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
pub(super) fn vectors(values: Option<&VertexAttributeValues>) -> impl Iterator<Item = Vec3> {
    let (floats, width) = match values {
        Some(VertexAttributeValues::Float32x3(values)) => (values.as_flattened(), 3),
        Some(VertexAttributeValues::Float32x4(values)) => (values.as_flattened(), 4),
        _ => (&[][..], 3),
    };
    floats.chunks_exact(width).map(Vec3::from_slice)
}

fn bake_morphs(mesh: &mut Mesh, weights: &[f32]) {
    let Some(targets) = mesh
        .morph_targets()
        .filter(|_| !weights.is_empty())
        .cloned()
    else {
        return;
    };
    if let Some(VertexAttributeValues::Float32x3(positions)) =
        mesh.attribute_mut(Mesh::ATTRIBUTE_POSITION)
    {
        for (target, &weight) in targets.chunks(positions.len().max(1)).zip(weights) {
            for (position, offset) in positions.iter_mut().zip(target) {
                *position = (Vec3::from(*position) + offset.position * weight).into();
            }
        }
    }
}

/// Moves each vertex, and its morph targets, to where Bevy's skinning draws it.
fn bake_skin(mesh: &mut Mesh, skins: &[Affine3A]) {
    use VertexAttributeValues::{Float32x3, Float32x4};

    if let Some(Float32x3(positions)) = mesh.attribute_mut(Mesh::ATTRIBUTE_POSITION) {
        for (position, skin) in positions.iter_mut().zip(skins) {
            *position = skin.transform_point3(Vec3::from(*position)).into();
        }
    }
    if let Some(Float32x3(normals)) = mesh.attribute_mut(Mesh::ATTRIBUTE_NORMAL) {
        for (normal, &skin) in normals.iter_mut().zip(skins) {
            *normal = NormalMatrix::new(skin).apply(Vec3::from(*normal)).into();
        }
    }
    if let Some(Float32x4(tangents)) = mesh.attribute_mut(Mesh::ATTRIBUTE_TANGENT) {
        for (tangent, skin) in tangents.iter_mut().zip(skins) {
            let direction = skin.transform_vector3(Vec3::from_slice(tangent));
            direction.normalize_or_zero().write_to_slice(tangent);
        }
    }
    if let Some(mut targets) = mesh.morph_targets().cloned() {
        for (offset, &skin) in targets.iter_mut().zip(skins.iter().cycle()) {
            offset.position = skin.transform_vector3(offset.position);
            // These are added to unit vectors, so they turn but keep their length.
            offset.normal = NormalMatrix::new(skin).apply(offset.normal) * offset.normal.length();
            offset.tangent = skin.transform_vector3(offset.tangent).normalize_or_zero()
                * offset.tangent.length();
        }
        mesh.set_morph_targets(targets);
    }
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
