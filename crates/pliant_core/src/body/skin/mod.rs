//! Deforming the surface: Adams et al., section 4.3.

mod groups;
mod sections;

use std::{borrow::Cow, sync::Arc};

use glam::{Mat3, Vec3};
use groups::Groups;
use sections::Sections;

use super::{Pose, envelope::Envelope};
use crate::{
    Bounds, Influence,
    deformer::{Deformer, MaterialPoint, Normals, first_normal},
    elasticity::cofactor,
    geometry::Welded,
    lanes::{Block, Blocks, Lookup, WIDTH, matrix_in, vectorized, zeroed},
};

/// A deformed vertex, in model space.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SkinnedVertex {
    /// Where it is.
    pub position: Vec3,
    /// The deformation gradient there.
    pub gradient: Mat3,
}

impl SkinnedVertex {
    /// How far the material is stretched or sheared here: the norm of its Green strain.
    pub fn strain(&self) -> f32 {
        let green = (self.gradient.transpose() * self.gradient - Mat3::IDENTITY) * 0.5;
        let squares = green.to_cols_array().map(|entry| entry * entry);
        squares.iter().sum::<f32>().sqrt()
    }

    /// The deformed unit normal: the cross product of two deformed tangents, so right under shear.
    pub fn normal(&self, rest_normal: Vec3) -> Vec3 {
        (cofactor(self.gradient) * rest_normal).normalize_or(rest_normal)
    }

    /// The deformed unit tangent.
    pub fn tangent(&self, rest_tangent: Vec3) -> Vec3 {
        (self.gradient * rest_tangent).normalize_or(rest_tangent)
    }
}

/// How each vertex of a body's surface follows its control vectors.
///
/// The copies of a vertex along a seam are one point, so seams stay shut.
#[derive(Debug)]
pub struct Skin {
    groups: Groups,
    sections: Sections,
    envelopes: Vec<Envelope>,
    node_count: usize,
    normals: Option<Arc<dyn Normals>>,
}

impl Skin {
    /// `bound` holds each welded point's influences.
    pub(crate) fn new(welded: &Welded, bound: &[MaterialPoint], deformer: &Deformer) -> Self {
        let node_count = deformer.nodes.len();
        let normals = deformer.elasticity.normals();
        let control_count = control_count(node_count, normals.as_deref());
        let (sections, order) = Sections::new(welded);
        let influences = |point: usize| bound[point].controls(first_normal(node_count));
        Self {
            groups: Groups::new(&order, &welded.points, influences, control_count),
            sections,
            envelopes: Envelope::around_each_node(&welded.points, bound, node_count, control_count),
            node_count,
            normals,
        }
    }

    /// How many vertices the surface has.
    pub fn vertex_count(&self) -> usize {
        self.sections.point_of_vertex.len()
    }

    /// What moves `vertex`; nothing if there is no such vertex.
    pub fn influences(&self, vertex: usize) -> impl Iterator<Item = Influence> {
        self.sections
            .point_of_vertex
            .get(vertex)
            .into_iter()
            .flat_map(|&point| self.controls_of_point(point as usize))
    }

    /// How many control vectors there are. The nodes' come first, and their weights sum to one.
    pub fn control_count(&self) -> usize {
        control_count(self.node_count, self.normals.as_deref())
    }

    /// What bends the skin, in model space: a vertex moves by the sum of these, each times the
    /// weight of its [`Influence`].
    pub fn control_vectors(&self, pose: &Pose) -> impl ExactSizeIterator<Item = Vec3> {
        let controls = self.controls_of(pose);
        (0..self.control_count()).map(move |control| controls.at(control))
    }

    /// Overwrites `positions` with each vertex's deformed position, in model space.
    ///
    /// The pose of another body gives the surface at rest.
    pub fn positions(&self, pose: &Pose, positions: &mut Vec<Vec3>) {
        let controls = self.controls_of(pose);
        let controls = Lookup::new(&controls);
        self.sections.fill(positions, |mut section| {
            vectorized!(|simd| for group in section.groups.clone() {
                let positions = self.groups.positions(simd, group, controls);
                section.put(group, |lane| positions.get(lane));
            })
        });
    }

    /// As [`positions`](Self::positions), with what it takes to deform normals and tangents.
    pub fn vertices(&self, pose: &Pose, vertices: &mut Vec<SkinnedVertex>) {
        let controls = self.controls_of(pose);
        let controls = Lookup::new(&controls);
        self.sections.fill(vertices, |mut section| {
            vectorized!(|simd| for group in section.groups.clone() {
                let positions = self.groups.positions(simd, group, controls);
                let gradients = self.groups.gradients(simd, group, controls);
                section.put(group, |lane| SkinnedVertex {
                    position: positions.get(lane),
                    gradient: matrix_in(&gradients, lane),
                });
            })
        });
    }

    /// A box, in model space, that is sure to hold the deformed surface. It visits no vertex.
    pub fn bounds(&self, pose: &Pose) -> Bounds {
        let controls = self.controls_of(pose);
        let boxes = self
            .envelopes
            .iter()
            .filter_map(|envelope| envelope.bounds(&controls));
        Bounds::around(boxes.flat_map(|bounds| [bounds.min, bounds.max]))
    }

    /// Each distinct vertex at rest, in model space.
    pub(crate) fn points(&self) -> impl ExactSizeIterator<Item = Vec3> {
        (0..self.sections.point_count()).map(|point| self.groups.rest_at(point))
    }

    pub(crate) fn point_of_vertex(&self, vertex: u32) -> usize {
        self.sections.point_of_vertex[vertex as usize] as usize
    }

    /// A distinct vertex, in model space.
    pub(crate) fn material_point(&self, point: usize) -> MaterialPoint {
        let controls = self.controls_of_point(point);
        MaterialPoint::from_controls(
            self.groups.rest_at(point),
            controls,
            first_normal(self.node_count),
        )
    }

    /// Over the nodes and the normals.
    pub(crate) fn controls_of_point(&self, point: usize) -> impl Iterator<Item = Influence> {
        self.groups.influences(point)
    }

    /// The control vectors of `shape`, which are kept in `scratch` if any must be derived.
    pub(crate) fn controls<'a>(
        &self,
        shape: &'a [Block],
        scratch: &'a mut Vec<Block>,
    ) -> &'a [Block] {
        let Some(normals) = &self.normals else {
            return shape;
        };
        scratch.clear();
        scratch.extend(shape);
        scratch.resize(self.control_count().div_ceil(WIDTH), Block::default());
        normals.derive(shape, &mut scratch[shape.len()..]);
        scratch
    }

    pub(crate) fn controls_of<'a>(&self, pose: &'a Pose) -> Cow<'a, [Block]> {
        if pose.node_count != self.node_count {
            Cow::Owned(zeroed(self.control_count()))
        } else if pose.shape.len() * WIDTH >= self.control_count() {
            // There are no normals, or this is a difference of two poses, which brings its own.
            Cow::Borrowed(&pose.shape)
        } else {
            let mut controls = Vec::new();
            self.controls(&pose.shape, &mut controls);
            Cow::Owned(controls)
        }
    }
}

fn control_count(node_count: usize, normals: Option<&dyn Normals>) -> usize {
    normals.map_or(node_count, |normals| {
        first_normal(node_count) + normals.count()
    })
}
