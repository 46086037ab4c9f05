//! A rig's rest vertices and weights, laid out as `deform.wgsl` reads them.

use bevy::{
    mesh::{MeshVertexAttribute, VertexFormat},
    platform::collections::HashMap,
    prelude::*,
};
use bytemuck::{Pod, Zeroable};
use pliant_core::{Influence, Skin};

use crate::{model::Geometry, revision::Revision};

/// Made in the task that prepares a body, and uploaded once for all its instances.
pub(crate) struct PackedSkin {
    pub(super) revision: Revision,
    pub(super) rest_vertices: Vec<RestVertex>,
    pub(super) influences: Vec<PackedInfluence>,
    /// One for each part.
    pub(super) layouts: Vec<VertexLayout>,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct RestVertex {
    position: Vec3,
    first_influence: u32,
    normal: Vec3,
    influence_count: u32,
    tangent: Vec3,
    gradient_scale: f32,
}

/// Weights place vertices, and stay exact. Gradients only turn normals, so 16 bits are plenty.
#[repr(C)]
#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
pub(super) struct PackedInfluence {
    weight: f32,
    gradient: [i16; 3],
    control: u16,
}

/// Where a mesh keeps what the pass writes, in 32-bit words.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct VertexLayout {
    pub stride: u32,
    normal_offset: u32,
    tangent_offset: u32,
    joints_offset: u32,
    weights_offset: u32,
}

impl PackedSkin {
    /// `None` if a mesh is laid out in a way that the shader cannot write.
    pub(super) fn new(geometry: &Geometry, skin: &Skin) -> Option<Self> {
        let layouts = (geometry.parts.iter())
            .map(|part| VertexLayout::of(&part.mesh))
            .collect::<Option<_>>()?;
        let positions = geometry.surface.positions();
        let mut rest_vertices = Vec::with_capacity(positions.len());
        let mut influences = Vec::new();
        // The copies of a vertex along seams and hard edges share one run of influences.
        let mut run_at_position = HashMap::new();

        for (vertex, &position) in positions.iter().enumerate() {
            let (position, gradient_to_own) = match &geometry.articulation {
                Some(model) => {
                    let bound = model.vertices[vertex];
                    let skinning = bound.transform(&model.rest_bones).matrix3;
                    (bound.position, skinning.transpose())
                }
                None => (position, Mat3A::IDENTITY),
            };
            let own_influences = || {
                skin.influences(vertex).map(move |influence| Influence {
                    gradient: gradient_to_own * influence.gradient,
                    ..influence
                })
            };
            let gradient_scale = own_influences()
                .map(|influence| influence.gradient.abs().max_element())
                .fold(f32::MIN_POSITIVE, f32::max);
            let start = influences.len();
            influences.extend(own_influences().map(|i| PackedInfluence::new(i, gradient_scale)));
            let mut run = start..influences.len();
            let earlier = (run_at_position.entry(position.to_array().map(f32::to_bits)))
                .or_insert_with(|| run.clone());
            if *earlier != run && influences[earlier.clone()] == influences[start..] {
                influences.truncate(start);
                run = earlier.clone();
            }
            rest_vertices.push(RestVertex {
                position,
                first_influence: run.start.try_into().ok()?,
                normal: geometry.normals[vertex],
                influence_count: run.len() as u32,
                tangent: geometry.tangents[vertex],
                gradient_scale,
            });
        }
        influences.shrink_to_fit();
        Some(Self {
            revision: Revision::unique(),
            rest_vertices,
            influences,
            layouts,
        })
    }

    pub(super) fn bytes(&self) -> u64 {
        (size_of_val(&*self.rest_vertices) + size_of_val(&*self.influences)) as u64
    }
}

impl PackedInfluence {
    fn new(influence: Influence, gradient_scale: f32) -> Self {
        let fractions = influence.gradient / gradient_scale * f32::from(i16::MAX);
        Self {
            weight: influence.weight,
            gradient: fractions.round().as_i16vec3().to_array(),
            control: influence.control as u16,
        }
    }
}

impl VertexLayout {
    pub const ABSENT: u32 = u32::MAX;

    /// Bevy interleaves a mesh's attributes in order, with no padding.
    fn of(mesh: &Mesh) -> Option<Self> {
        let words = |bytes: u64| bytes.is_multiple_of(4).then_some((bytes / 4) as u32);
        let offset_of = |wanted: MeshVertexAttribute, format: VertexFormat| {
            let mut bytes = 0;
            for (attribute, _) in mesh.attributes() {
                if attribute.id == wanted.id && attribute.format == format {
                    return words(bytes);
                }
                bytes += attribute.format.size();
            }
            Some(Self::ABSENT)
        };
        Some(Self {
            stride: words(mesh.get_vertex_size())?,
            normal_offset: offset_of(Mesh::ATTRIBUTE_NORMAL, VertexFormat::Float32x3)?,
            tangent_offset: offset_of(Mesh::ATTRIBUTE_TANGENT, VertexFormat::Float32x4)?,
            joints_offset: offset_of(Mesh::ATTRIBUTE_JOINT_INDEX, VertexFormat::Uint16x4)?,
            weights_offset: offset_of(Mesh::ATTRIBUTE_JOINT_WEIGHT, VertexFormat::Float32x4)?,
        })
    }
}
