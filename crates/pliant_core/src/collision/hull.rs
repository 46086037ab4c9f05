use std::sync::OnceLock;

use glam::Vec3;

use super::{
    distance_field::DistanceField,
    hull_points::{SurfacePoint, choose},
};
use crate::{
    Influence, PreparedBody,
    lanes::{Blocks, Lanes, Vectors, WIDTH, WeightMatrix, pack},
};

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
    solid: OnceLock<RestSolid>,
}

/// What it takes to tell whether a point is inside the body. Only bodies that meet others need it.
#[derive(Debug)]
pub(super) struct RestSolid {
    pub field: DistanceField,
    /// At each point of the hull.
    pub normals: Vectors,
}

impl Hull {
    pub fn new(body: &PreparedBody) -> Self {
        let node_count = body.node_count();
        let chosen = choose(body, (node_count * 4 / 5).clamp(32, 128));
        let points = chosen.patches.as_flattened();
        let weights = |point: &SurfacePoint| {
            influences(body, *point).map(|influence| (influence.control, influence.weight))
        };
        let mut rows = vec![Lanes::default(); points.len() * node_count.div_ceil(WIDTH)];
        for (row, point) in rows.chunks_mut(node_count.div_ceil(WIDTH)).zip(points) {
            for (node, weight) in weights(point) {
                row[node as usize / WIDTH][node as usize % WIDTH] += weight;
            }
        }
        // A patch's gradient is the mean of its points'.
        let gradient_row = |row: usize| {
            let patch = chosen
                .patches
                .get(row / (3 * WIDTH) * WIDTH + row % WIDTH)
                .into_iter()
                .flatten();
            let influences = patch.flat_map(|&point| influences(body, point));
            influences.map(move |influence| {
                (
                    influence.control,
                    influence.gradient[row / WIDTH % 3] / WIDTH as f32,
                )
            })
        };
        let rest = pack(points.iter().map(|point| point.position));
        Self {
            radius: rest.longest(),
            rest,
            spacing: chosen.spacing,
            to_points: WeightMatrix::from_rows(node_count, points.iter().map(weights)),
            to_gradients: WeightMatrix::from_rows(
                node_count,
                (0..3 * chosen.patches.len().next_multiple_of(WIDTH)).map(gradient_row),
            ),
            rows,
            solid: OnceLock::new(),
        }
    }

    pub fn patch_count(&self) -> usize {
        self.rest.len()
    }

    /// The weight of every node at `point`.
    pub fn weights(&self, point: usize) -> &[Lanes] {
        let length = self.rows.len() / (self.rest.len() * WIDTH);
        &self.rows[point * length..][..length]
    }

    pub(super) fn solid(&self, body: &PreparedBody) -> &RestSolid {
        self.solid.get_or_init(|| {
            let triangles = body
                .surface
                .corners()
                .map(|corners| corners.map(|corner| corner - body.center_of_mass()));
            let field = DistanceField::new(triangles, &body.deformer.voxels);
            let normal = |point: usize| -> Vec3 { field.probe(self.rest.at(point)).normal };
            RestSolid {
                normals: pack((0..self.rest.len() * WIDTH).map(normal)),
                field,
            }
        })
    }
}

/// A point between vertices moves with them, as the drawn triangle does.
fn influences(body: &PreparedBody, point: SurfacePoint) -> impl Iterator<Item = Influence> {
    let corners = point
        .triangle
        .into_iter()
        .zip(point.shares.to_array())
        .filter(|&(_, share)| share > 0.0);
    corners.flat_map(|(vertex, share)| {
        let influences = body.skin().influences(vertex as usize);
        influences.map(move |influence| Influence {
            weight: influence.weight * share,
            gradient: influence.gradient * share,
            ..influence
        })
    })
}
