//! Deforming the surface: Adams et al., section 4.3.

use std::{borrow::Cow, sync::Arc};

use glam::{Mat3, Vec3};
use rayon::prelude::*;

use super::{Pose, envelope::Envelope};
use crate::{
    Bounds, Influence,
    deformer::{Deformer, MaterialPoint, Normals, first_normal},
    elasticity::cofactor,
    geometry::Welded,
    lanes::{
        Block, Blocks, Lanes, WIDTH, pack, sort_into_clusters, vectorized, weighted_sum, zeroed,
    },
};

/// Fewer groups than this are not worth another thread.
const GROUPS_PER_JOB: usize = 256;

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
/// The copies of a vertex along a seam are one point, so seams stay shut. Points are stored in
/// groups of sixteen neighbours, which share one list of controls.
#[derive(Debug)]
pub struct Skin {
    point_of_vertex: Vec<u32>,
    point_count: usize,
    rest: Vec<Block>,
    /// Where each group's entries start, and where the last end.
    starts: Vec<usize>,
    controls: Vec<u32>,
    weights: Vec<Lanes>,
    gradients: Vec<Block>,
    envelopes: Vec<Envelope>,
    node_count: usize,
    normals: Option<Arc<dyn Normals>>,
}

impl Skin {
    /// `bound` holds each welded point's influences.
    pub(crate) fn new(welded: &Welded, bound: &[MaterialPoint], deformer: &Deformer) -> Self {
        let node_count = deformer.nodes.len();
        let mut order: Vec<_> = (0..bound.len()).collect();
        sort_into_clusters(&mut order, &|point| welded.points[point]);
        let mut places = vec![0; order.len()];
        for (place, &point) in order.iter().enumerate() {
            places[point] = place as u32;
        }
        let mut skin = Self {
            point_of_vertex: welded
                .point_of_vertex
                .iter()
                .map(|&point| places[point as usize])
                .collect(),
            point_count: order.len(),
            rest: pack(order.iter().map(|&point| welded.points[point])),
            starts: vec![0],
            controls: Vec::new(),
            weights: Vec::new(),
            gradients: Vec::new(),
            envelopes: Vec::new(),
            node_count,
            normals: deformer.elasticity.normals(),
        };
        let control_count = skin.control_count();
        skin.envelopes =
            Envelope::around_each_node(&welded.points, bound, node_count, control_count);
        let mut entry_of_control = vec![None; control_count];
        for group in order.chunks(WIDTH) {
            let start = skin.controls.len();
            for (lane, &point) in group.iter().enumerate() {
                for influence in bound[point].controls(first_normal(node_count)) {
                    let known = &mut entry_of_control[influence.control as usize];
                    let entry = known
                        .filter(|&entry| entry >= start)
                        .unwrap_or_else(|| skin.add_entry(influence.control));
                    *known = Some(entry);
                    skin.weights[entry][lane] = influence.weight;
                    skin.gradients[entry].set(lane, influence.gradient);
                }
            }
            skin.starts.push(skin.controls.len());
        }
        skin
    }

    fn add_entry(&mut self, control: u32) -> usize {
        self.controls.push(control);
        self.weights.push(Lanes::default());
        self.gradients.push(Block::default());
        self.controls.len() - 1
    }

    /// How many vertices the surface has.
    pub fn vertex_count(&self) -> usize {
        self.point_of_vertex.len()
    }

    /// What moves `vertex`; nothing if there is no such vertex.
    pub fn influences(&self, vertex: usize) -> impl Iterator<Item = Influence> {
        self.point_of_vertex
            .get(vertex)
            .into_iter()
            .flat_map(|&point| self.controls_of_point(point as usize))
    }

    /// How many control vectors there are. The nodes' come first, and their weights sum to one.
    pub fn control_count(&self) -> usize {
        let with_normals =
            |normals: &Arc<dyn Normals>| first_normal(self.node_count) + normals.count();
        self.normals.as_ref().map_or(self.node_count, with_normals)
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
        let groups = self.for_each_group(|group| self.group_positions(group, &controls));
        self.for_each_vertex(positions, |group, lane| groups[group].get(lane));
    }

    /// As [`positions`](Self::positions), with what it takes to deform normals and tangents.
    pub fn vertices(&self, pose: &Pose, vertices: &mut Vec<SkinnedVertex>) {
        let controls = self.controls_of(pose);
        let groups = self.for_each_group(|group| {
            (
                self.group_positions(group, &controls),
                self.group_gradients(group, &controls),
            )
        });
        self.for_each_vertex(vertices, |group, lane| {
            let (positions, [x, y, z]) = &groups[group];
            SkinnedVertex {
                position: positions.get(lane),
                gradient: Mat3::IDENTITY + Mat3::from_cols(x.get(lane), y.get(lane), z.get(lane)),
            }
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
        (0..self.point_count).map(|point| self.rest.at(point))
    }

    pub(crate) fn point_of_vertex(&self, vertex: u32) -> usize {
        self.point_of_vertex[vertex as usize] as usize
    }

    /// A distinct vertex, in model space.
    pub(crate) fn material_point(&self, point: usize) -> MaterialPoint {
        let controls = self.controls_of_point(point);
        MaterialPoint::from_controls(self.rest.at(point), controls, first_normal(self.node_count))
    }

    /// Over the nodes and the normals.
    pub(crate) fn controls_of_point(&self, point: usize) -> impl Iterator<Item = Influence> {
        let (group, lane) = (point / WIDTH, point % WIDTH);
        (self.starts[group]..self.starts[group + 1])
            .map(move |entry| Influence {
                control: self.controls[entry],
                weight: self.weights[entry][lane],
                gradient: self.gradients[entry].get(lane),
            })
            .filter(|influence| influence.weight != 0.0 || influence.gradient != Vec3::ZERO)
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

    fn group_positions(&self, group: usize, controls: &[Block]) -> Block {
        let entries = self.starts[group]..self.starts[group + 1];
        let (columns, weights) = (&self.controls[entries.clone()], &self.weights[entries]);
        vectorized!(|simd| (simd.block(&self.rest[group])
            + weighted_sum(simd, columns, weights, controls))
        .block())
    }

    fn group_gradients(&self, group: usize, controls: &[Block]) -> [Block; 3] {
        let entries = self.starts[group]..self.starts[group + 1];
        let (columns, gradients) = (&self.controls[entries.clone()], &self.gradients[entries]);
        vectorized!(|simd| {
            let [mut x, mut y, mut z] = [simd.vector(Vec3::ZERO); 3];
            for (&column, gradients) in columns.iter().zip(gradients) {
                let (control, gradients) = (
                    simd.vector(controls.at(column as usize)),
                    simd.block(gradients),
                );
                (x, y, z) = (
                    x + control * gradients.x,
                    y + control * gradients.y,
                    z + control * gradients.z,
                );
            }
            [x.block(), y.block(), z.block()]
        })
    }

    fn for_each_group<T: Send>(&self, kernel: impl Fn(usize) -> T + Send + Sync) -> Vec<T> {
        (0..self.rest.len())
            .into_par_iter()
            .with_min_len(GROUPS_PER_JOB)
            .map(kernel)
            .collect()
    }

    fn for_each_vertex<T: Send>(
        &self,
        output: &mut Vec<T>,
        read: impl Fn(usize, usize) -> T + Sync,
    ) {
        let points = self
            .point_of_vertex
            .par_iter()
            .with_min_len(GROUPS_PER_JOB * WIDTH);
        points
            .map(|&point| read(point as usize / WIDTH, point as usize % WIDTH))
            .collect_into_vec(output);
    }
}
