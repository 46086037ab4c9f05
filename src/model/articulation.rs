//! How a model's vertices follow its bones, as in Bevy's own skinning.

use std::ops::Range;

use bevy::{
    math::{Affine3A, bounding::Aabb3d},
    mesh::VertexAttributeValues::{Float32x4, Uint16x4},
    prelude::*,
};
use pliant_core::Bounds;

use super::geometry::vectors;
use crate::PliantError;

/// A vertex in its mesh's coordinates, and the bones that carry it.
#[derive(Clone, Copy)]
pub(crate) struct BoundVertex {
    pub position: Vec3,
    bones: [u32; 4],
    weights: [f32; 4],
}

impl BoundVertex {
    /// Every vertex of a part that has the run `bones`.
    pub(super) fn all(mesh: &Mesh, bones: Range<usize>) -> Result<Vec<Self>, PliantError> {
        let (own, joint_count) = (bones.start as u32, bones.len() - 1);
        let rigid = |position| Self {
            position,
            bones: [own; 4],
            weights: [1.0, 0.0, 0.0, 0.0],
        };
        let mut vertices =
            Vec::from_iter(vectors(mesh.attribute(Mesh::ATTRIBUTE_POSITION)).map(rigid));
        let Some(skin) = Weights::of(mesh).filter(|_| joint_count > 0) else {
            return Ok(vertices);
        };
        for (vertex, (joints, &weights)) in
            (vertices.iter_mut()).zip(skin.joints.iter().zip(skin.weights))
        {
            vertex.weights = weights;
            for slot in (0..4).filter(|&slot| weights[slot] != 0.0) {
                let joint = joints[slot];
                if usize::from(joint) >= joint_count {
                    let cause = format!("a mesh uses joint {joint}, which its skin lacks");
                    return Err(PliantError::Mesh(cause));
                }
                vertex.bones[slot] = own + 1 + u32::from(joint);
            }
        }
        Ok(vertices)
    }

    /// From its mesh's coordinates to model space.
    pub fn transform(&self, bones: &[Affine3A]) -> Affine3A {
        let mut blend = Affine3A::ZERO;
        for (bone, weight) in self.holds() {
            blend.matrix3 += bones[bone].matrix3 * weight;
            blend.translation += bones[bone].translation * weight;
        }
        blend
    }

    /// In model space.
    pub fn posed(&self, bones: &[Affine3A]) -> Vec3 {
        self.transform(bones).transform_point3(self.position)
    }

    fn holds(&self) -> impl Iterator<Item = (usize, f32)> {
        let bones = self.bones.map(|bone| bone as usize);
        std::iter::zip(bones, self.weights).filter(|&(_, weight)| weight != 0.0)
    }
}

/// A mesh's joint attributes.
pub(super) struct Weights<'a> {
    joints: &'a [[u16; 4]],
    weights: &'a [[f32; 4]],
}

impl<'a> Weights<'a> {
    pub fn of(mesh: &'a Mesh) -> Option<Self> {
        match [Mesh::ATTRIBUTE_JOINT_INDEX, Mesh::ATTRIBUTE_JOINT_WEIGHT].map(|a| mesh.attribute(a))
        {
            [Some(Uint16x4(joints)), Some(Float32x4(weights))] => Some(Self { joints, weights }),
            _ => None,
        }
    }
}

/// What a model keeps if its bones will go on moving.
pub(crate) struct Articulation {
    /// One for each vertex of the surface.
    pub vertices: Vec<BoundVertex>,
    pub rest_bones: Vec<Affine3A>,
    /// For each bone that holds any, the box around its vertices.
    boxes: Vec<Option<Bounds>>,
}

impl Articulation {
    pub(super) fn new(vertices: Vec<BoundVertex>, rest_bones: Vec<Affine3A>) -> Self {
        let mut boxes = vec![None::<Bounds>; rest_bones.len()];
        for vertex in &vertices {
            for (bone, _) in vertex.holds() {
                let so_far = boxes[bone].into_iter().flat_map(|b| [b.min, b.max]);
                boxes[bone] = Some(Bounds::around(so_far.chain([vertex.position])));
            }
        }
        Self {
            vertices,
            rest_bones,
            boxes,
        }
    }

    /// A box, in model space, around all that `bones` carry. It visits no vertex.
    pub fn bounds(&self, bones: &[Affine3A]) -> Bounds {
        let corners = self.boxes.iter().zip(bones).filter_map(|(bounds, &bone)| {
            let moved = transformed_box((*bounds)?, bone);
            Some([moved.min.into(), moved.max.into()])
        });
        Bounds::around(corners.flatten())
    }
}

/// The box around `bounds` after `transform`.
pub(crate) fn transformed_box(bounds: Bounds, transform: Affine3A) -> Aabb3d {
    Aabb3d::new(
        transform.transform_point3a(bounds.center().into()),
        transform.matrix3.abs() * Vec3A::from(bounds.size() / 2.0),
    )
}
