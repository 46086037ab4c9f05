//! One mesh primitive on one node: morphed, then skinned or placed.

use ::gltf::json::{
    Accessor, Index, Node, Skin,
    accessor::Type,
    mesh::{Mode, MorphTarget, Primitive, Semantic},
    validation::Checked,
};
use glam::{Mat3, Mat4, Vec2, Vec3, Vec4};

use super::{
    accessor, assembly::Assembly, container::Document, follow, hierarchy::Hierarchy,
    posture::Posture,
};
use crate::{
    Model, ModelError,
    model::{Piece, check_counts},
};

pub(super) struct Part<'a> {
    document: &'a Document<'a>,
    hierarchy: &'a Hierarchy,
    node: Index<Node>,
    primitive: &'a Primitive,
    morph_weights: &'a [f32],
    assembly: Assembly,
    positions: Index<Accessor>,
    vertex_count: usize,
}

impl<'a> Part<'a> {
    /// Every part that is made of triangles. It refuses too many before any is read.
    pub fn all(
        document: &'a Document,
        hierarchy: &'a Hierarchy,
        posture: &'a Posture,
    ) -> Result<Vec<Self>, ModelError> {
        let mut parts = Vec::new();
        let (mut vertices, mut triangles) = (0, 0);
        for node in hierarchy.nodes() {
            let Some(mesh_index) = follow(&document.root, node)?.mesh else {
                continue;
            };
            let mesh = follow(&document.root, mesh_index)?;
            let damaged = |cause| ModelError::damaged(format_args!("meshes[{mesh_index}]"), cause);
            for primitive in &mesh.primitives {
                let assembly = match primitive.mode {
                    Checked::Valid(Mode::Triangles) => Assembly::List,
                    Checked::Valid(Mode::TriangleStrip) => Assembly::Strip,
                    Checked::Valid(Mode::TriangleFan) => Assembly::Fan,
                    Checked::Valid(_points_or_lines) => continue,
                    Checked::Invalid => return Err(damaged("a primitive's mode is unknown")),
                };
                let positions = attribute(primitive, Semantic::Positions)
                    .ok_or_else(|| damaged("a primitive has no POSITION"))?;
                let vertex_count = document.count(positions)?;
                if vertex_count == 0 {
                    continue;
                }
                let corner_count = document.count(primitive.indices.unwrap_or(positions))?;
                vertices += vertex_count;
                triangles += assembly.triangle_count(corner_count);
                check_counts(vertices, triangles)?;
                parts.push(Self {
                    document,
                    hierarchy,
                    node,
                    primitive,
                    // Bevy starts from the mesh's weights, and does not read the node's.
                    morph_weights: (posture.morph_weights.get(&node).or(mesh.weights.as_ref()))
                        .map_or(&[], Vec::as_slice),
                    assembly,
                    positions,
                    vertex_count,
                });
            }
        }
        Ok(parts)
    }

    pub fn has_normals(&self) -> bool {
        attribute(self.primitive, Semantic::Normals).is_some()
    }

    pub fn has_uvs(&self) -> bool {
        attribute(self.primitive, Semantic::TexCoords(0)).is_some()
    }

    /// Adds the part, with those attributes that `model` has a list for.
    pub fn append_to(&self, model: &mut Model) -> Result<(), ModelError> {
        let transforms = self.vertex_transforms()?;
        let first = model.positions.len() as u32;
        let triangles = self.outward_triangles(&transforms)?.into_iter();
        (model.triangles).extend(triangles.map(|corners| corners.map(|vertex| first + vertex)));

        let positions = self.morphed(self.positions, |target| target.positions)?;
        let placed = transforms.iter().zip(positions);
        let placed = placed.map(|(transform, point)| (*transform * point.extend(1.0)).truncate());
        model.positions.extend(placed);

        if let Some(all_normals) = &mut model.normals {
            all_normals.extend(self.normals(&transforms)?);
        }
        if let Some(all_uvs) = &mut model.uvs {
            if let Some(uvs) = attribute(self.primitive, Semantic::TexCoords(0)) {
                all_uvs.extend(self.per_vertex::<2>(uvs)?.into_iter().map(Vec2::from));
            }
            all_uvs.resize(model.positions.len(), Vec2::ZERO);
        }
        Ok(())
    }

    /// The part as it is drawn. Its vertices are the model's from `first_vertex` on.
    pub fn to_piece(&self, first_vertex: u32) -> Result<Piece, ModelError> {
        let transforms = self.vertex_transforms()?;
        let uv_sets = (0..).map_while(|set| attribute(self.primitive, Semantic::TexCoords(set)));
        let uv_sets = uv_sets.map(|uvs| self.per_vertex(uvs));
        let tangents = attribute(self.primitive, Semantic::Tangents);
        let colors = attribute(self.primitive, Semantic::Colors(0));
        Ok(Piece {
            vertices: (first_vertex..).take(self.vertex_count).collect(),
            triangles: self.outward_triangles(&transforms)?,
            normals: self.normals(&transforms)?,
            tangents: (tangents.map(|tangents| self.tangents(tangents, &transforms)))
                .transpose()?,
            uv_sets: uv_sets.collect::<Result<_, _>>()?,
            colors: colors.map(|colors| self.colors(colors)).transpose()?,
            material: self.primitive.material.map(|material| material.value()),
        })
    }

    /// They point up if the part has none.
    fn normals(&self, transforms: &[Mat4]) -> Result<Vec<Vec3>, ModelError> {
        let Some(normals) = attribute(self.primitive, Semantic::Normals) else {
            return Ok(vec![Vec3::Y; self.vertex_count]);
        };
        let normals = self.morphed(normals, |target| target.normals)?;
        Ok(transforms
            .iter()
            .zip(normals)
            .map(transform_normal)
            .collect())
    }

    fn tangents(
        &self,
        accessor: Index<Accessor>,
        transforms: &[Mat4],
    ) -> Result<Vec<Vec4>, ModelError> {
        let place = |(transform, [x, y, z, handedness]): (&Mat4, [f32; 4])| {
            let along = Mat3::from_mat4(*transform) * Vec3::new(x, y, z);
            let is_left_handed = (handedness < 0.0) != is_mirror(transform);
            (along.normalize_or(Vec3::X)).extend(if is_left_handed { -1.0 } else { 1.0 })
        };
        Ok((transforms.iter().zip(self.per_vertex(accessor)?).map(place)).collect())
    }

    fn colors(&self, accessor: Index<Accessor>) -> Result<Vec<[f32; 4]>, ModelError> {
        if follow(&self.document.root, accessor)?.type_ == Checked::Valid(Type::Vec4) {
            return self.per_vertex(accessor);
        }
        let opaque = |[r, g, b]: [f32; 3]| [r, g, b, 1.0];
        Ok(self.per_vertex(accessor)?.into_iter().map(opaque).collect())
    }

    /// Turned over where a transform mirrors them.
    fn outward_triangles(&self, transforms: &[Mat4]) -> Result<Vec<[u32; 3]>, ModelError> {
        let mut triangles = self.triangles()?;
        for corners in &mut triangles {
            if is_mirror(&transforms[corners[0] as usize]) {
                corners.swap(1, 2);
            }
        }
        Ok(triangles)
    }

    fn triangles(&self) -> Result<Vec<[u32; 3]>, ModelError> {
        let count = self.vertex_count as u32;
        let Some(accessor) = self.primitive.indices else {
            return Ok(self.assembly.triangles(&Vec::from_iter(0..count)));
        };
        let indices = self.document.integers::<1>(accessor)?.into_flattened();
        match indices.iter().find(|&&index| index >= count) {
            Some(index) => Err(accessor::damaged(
                accessor,
                format_args!("it holds the index {index}, but there are {count} vertices"),
            )),
            None => Ok(self.assembly.triangles(&indices)),
        }
    }

    /// An attribute, plus each morph target's `displacement` of it at its weight.
    fn morphed(
        &self,
        base: Index<Accessor>,
        displacement: fn(&MorphTarget) -> Option<Index<Accessor>>,
    ) -> Result<Vec<Vec3>, ModelError> {
        let mut vectors = Vec::from_iter(self.per_vertex::<3>(base)?.into_iter().map(Vec3::from));
        let targets = self.primitive.targets.iter().flatten();
        for (target, &weight) in targets.zip(self.morph_weights) {
            if let Some(offsets) = displacement(target).filter(|_| weight != 0.0) {
                for (vector, offset) in vectors.iter_mut().zip(self.per_vertex(offsets)?) {
                    *vector += weight * Vec3::from_array(offset);
                }
            }
        }
        Ok(vectors)
    }

    /// A skinned vertex follows its joints alone: the transform of its own node does not apply.
    fn vertex_transforms(&self) -> Result<Vec<Mat4>, ModelError> {
        let (Some(skin), Some(joints), Some(weights)) = (
            follow(&self.document.root, self.node)?.skin,
            attribute(self.primitive, Semantic::Joints(0)),
            attribute(self.primitive, Semantic::Weights(0)),
        ) else {
            let transform = self.hierarchy.transform(self.node)?;
            return Ok(vec![transform; self.vertex_count]);
        };
        let matrices = self.joint_matrices(skin)?;
        let blend = |(indices, weights): ([u32; 4], [f32; 4])| {
            let influences = indices.into_iter().zip(weights);
            influences
                .filter(|&(_, weight)| weight != 0.0)
                .map(|(joint, weight)| match matrices.get(joint as usize) {
                    Some(&matrix) => Ok(matrix * weight),
                    None => Err(accessor::damaged(
                        joints,
                        format_args!("skins[{skin}] has no joint {joint}"),
                    )),
                })
                .sum()
        };
        self.check_length(joints)?;
        let indices = self.document.integers(joints)?.into_iter();
        indices.zip(self.per_vertex(weights)?).map(blend).collect()
    }

    fn joint_matrices(&self, skin: Index<Skin>) -> Result<Vec<Mat4>, ModelError> {
        let skin = follow(&self.document.root, skin)?;
        let inverse_binds = match skin.inverse_bind_matrices {
            Some(matrices) => self.document.floats(matrices)?,
            None => vec![Mat4::IDENTITY.to_cols_array(); skin.joints.len()],
        };
        let joints = skin.joints.iter().zip(&inverse_binds);
        joints
            .map(|(&joint, inverse_bind)| {
                Ok(self.hierarchy.transform(joint)? * Mat4::from_cols_array(inverse_bind))
            })
            .collect()
    }

    fn per_vertex<const N: usize>(
        &self,
        accessor: Index<Accessor>,
    ) -> Result<Vec<[f32; N]>, ModelError> {
        self.check_length(accessor)?;
        self.document.floats(accessor)
    }

    fn check_length(&self, accessor: Index<Accessor>) -> Result<(), ModelError> {
        let (found, needed) = (self.document.count(accessor)?, self.vertex_count);
        if found != needed {
            let cause = format!("it has {found} elements for {needed} vertices");
            return Err(accessor::damaged(accessor, cause));
        }
        Ok(())
    }
}

fn attribute(primitive: &Primitive, semantic: Semantic) -> Option<Index<Accessor>> {
    primitive.attributes.get(&Checked::Valid(semantic)).copied()
}

fn is_mirror(transform: &Mat4) -> bool {
    Mat3::from_mat4(*transform).determinant() < 0.0
}

/// By the inverse transpose, written with cofactors so that a flattened node has normals too.
fn transform_normal((transform, normal): (&Mat4, Vec3)) -> Vec3 {
    let linear = Mat3::from_mat4(*transform);
    let (x, y, z) = (linear.x_axis, linear.y_axis, linear.z_axis);
    let cofactors = Mat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
    (cofactors * normal * linear.determinant().signum()).normalize_or(Vec3::Y)
}
