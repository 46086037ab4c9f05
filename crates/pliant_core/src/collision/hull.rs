use std::sync::OnceLock;

use glam::Vec3;

use super::{
    distance_field::DistanceField,
    hull_points::{HullPoint, choose},
};
use crate::{
    PreparedBody,
    deformer::first_normal,
    lanes::{Blocks, Lanes, MARKED_PLACES, Vectors, WIDTH, WeightMatrix, pack},
};

/// The most of [`RestSolid::depths`], as a share of the body.
const MAX_DEPTH: f32 = 0.06;

/// The visible surface as contact sees it: patches of sixteen points that lie on its triangles.
#[derive(Debug)]
pub(crate) struct Hull {
    /// From the centre of mass, a block for each patch.
    pub rest: Vectors,
    /// The farthest that the surface is from any of the points.
    pub spacing: f32,
    /// The farthest that any point is from the centre of mass.
    pub radius: f32,
    pub(super) to_points: WeightMatrix,
    /// Gives each patch's displacement gradient: sixteen patches' X, their Y, their Z, and so on.
    pub(super) to_gradients: WeightMatrix,
    /// Each point's weight for every node.
    rows: Vec<Lanes>,
    row_length: usize,
    /// And for every normal of a cage.
    normal_rows: Vec<Lanes>,
    normal_row_length: usize,
    /// The node that moves each point most.
    pub nodes: Vec<u32>,
    solid: OnceLock<RestSolid>,
}

/// What it takes to tell whether a point is inside the body. Only bodies that meet others need it.
#[derive(Debug)]
pub(crate) struct RestSolid {
    pub(super) field: DistanceField,
    /// At each point of the hull.
    pub normals: Vectors,
    /// How far behind each point there is sure to be flesh: to the middle of a thin part.
    pub depths: Vec<Lanes>,
}

impl RestSolid {
    pub fn depth(&self, point: usize) -> f32 {
        self.depths[point / WIDTH][point % WIDTH]
    }
}

impl Hull {
    pub const MAX_PATCHES: usize = MARKED_PLACES / WIDTH;

    pub fn new(body: &PreparedBody) -> Self {
        let (node_count, control_count) = (body.node_count(), body.skin().control_count());
        let chosen = choose(body, (node_count * 4 / 5).clamp(32, Self::MAX_PATCHES));
        let points = chosen.patches.as_flattened();
        let weights = |point: &HullPoint| {
            let influences = point.controls(body).into_iter();
            influences.map(|influence| (influence.control, influence.weight))
        };
        let of_nodes = |point: &HullPoint| {
            weights(point).filter(|&(control, _)| (control as usize) < node_count)
        };
        let strongest = |point: &HullPoint| {
            of_nodes(point)
                .max_by(|a, b| a.1.total_cmp(&b.1))
                .map_or(0, |(node, _)| node)
        };
        let row = |point: &HullPoint| {
            let mut row = vec![0.0; node_count];
            of_nodes(point).for_each(|(node, weight)| row[node as usize] += weight);
            Lanes::pack(row.into_iter())
        };
        // A patch's gradient is the mean of its points'.
        let gradient_row = |row: usize| {
            let patch = chosen
                .patches
                .get(row / (3 * WIDTH) * WIDTH + row % WIDTH)
                .into_iter()
                .flatten();
            let influences = patch.flat_map(|point| point.controls(body));
            influences.map(move |influence| {
                (
                    influence.control,
                    influence.gradient[row / WIDTH % 3] / WIDTH as f32,
                )
            })
        };
        let normal_row = |point: &HullPoint| {
            let mut row = vec![0.0; control_count];
            weights(point).for_each(|(control, weight)| row[control as usize] += weight);
            Lanes::pack(row.drain(first_normal(node_count)..))
        };
        let is_caged = body.deformer.elasticity.face_normals().is_some();
        let caged = points.iter().filter(|_| is_caged);
        let normal_rows: Vec<_> = caged.flat_map(normal_row).collect();
        let rest = pack(points.iter().map(|point| point.position));
        Self {
            radius: rest.longest(),
            rest,
            spacing: chosen.spacing,
            to_points: WeightMatrix::from_rows(control_count, points.iter().map(weights)),
            to_gradients: WeightMatrix::from_rows(
                control_count,
                (0..3 * chosen.patches.len().next_multiple_of(WIDTH)).map(gradient_row),
            ),
            rows: points.iter().flat_map(row).collect(),
            row_length: node_count.div_ceil(WIDTH),
            normal_row_length: normal_rows.len() / points.len(),
            normal_rows,
            nodes: points.iter().map(strongest).collect(),
            solid: OnceLock::new(),
        }
    }

    pub fn patch_count(&self) -> usize {
        self.rest.len()
    }

    /// The weight of every node at `point`.
    pub fn weights(&self, point: usize) -> &[Lanes] {
        let length = self.row_length;
        &self.rows[point * length..][..length]
    }

    /// The weight of every normal of a cage at `point`.
    pub fn normal_weights(&self, point: usize) -> &[Lanes] {
        let length = self.normal_row_length;
        &self.normal_rows[point * length..][..length]
    }

    pub fn solid(&self, body: &PreparedBody) -> &RestSolid {
        self.solid.get_or_init(|| {
            let triangles = body
                .surface
                .corners()
                .map(|corners| corners.map(|corner| corner - body.center_of_mass()));
            let field = DistanceField::new(triangles, &body.deformer.voxels);
            let normal = |point: usize| -> Vec3 { field.probe(self.rest.at(point).into()).normal };
            let normals = pack((0..self.nodes.len()).map(normal));
            let depth = |point: usize| {
                let distance = |depth: f32| {
                    field
                        .probe((self.rest.at(point) - normals.at(point) * depth).into())
                        .distance
                };
                let depths = (1..=8).map(|eighths| eighths as f32 / 8.0 * MAX_DEPTH * body.size());
                depths
                    .take_while(|&depth| distance(depth) < -0.5 * depth)
                    .last()
                    .unwrap_or(0.0)
            };
            RestSolid {
                depths: Lanes::pack((0..self.nodes.len()).map(depth)),
                normals,
                field,
            }
        })
    }
}
