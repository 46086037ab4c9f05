//! Integrals of the shape functions over the voxels.

use faer::Mat;
use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::supports::Supports;
use crate::elasticity::Cell;

/// Means over the body's volume.
pub(super) struct Integrals {
    /// Of `φᵢ φⱼ`. A lumped mass would invent slow modes.
    pub mass: Mat<f64>,
    /// Of `∇φᵢ · ∇φⱼ`, less the part that the cells' mean gradients account for.
    pub variation: Mat<f64>,
    /// The material nearest to each node.
    pub cells: Vec<Cell>,
}

/// `owners` gives each voxel's cell.
pub(super) fn integrate(supports: &Supports, owners: &[u32]) -> Integrals {
    let count = supports.nodes.len();
    let mut voxels_of_cell = vec![Vec::new(); count];
    for (voxel, &owner) in owners.iter().enumerate() {
        voxels_of_cell[owner as usize].push(voxel);
    }
    let sums: Vec<_> = voxels_of_cell
        .par_iter()
        .map(|voxels| CellSums::over(supports, voxels))
        .collect();
    let voxel_share = 1.0 / owners.len() as f64;
    let mut integrals = Integrals {
        mass: Mat::zeros(count, count),
        variation: Mat::zeros(count, count),
        cells: Vec::new(),
    };
    for (sums, voxels) in sums.iter().zip(&voxels_of_cell) {
        let mut gradients = vec![Vec3::ZERO; count];
        for (i, &row) in sums.nodes.iter().enumerate() {
            gradients[row] = sums.mean_gradients[i].as_vec3();
            for (j, &column) in sums.nodes.iter().enumerate() {
                integrals.mass[(row, column)] += sums.mass[(i, j)] * voxel_share;
                integrals.variation[(row, column)] += sums.variation[(i, j)] * voxel_share;
            }
        }
        integrals.cells.push(Cell {
            share: voxels.len() as f64 * voxel_share,
            gradients,
        });
    }
    integrals
}

/// Sums over one cell's voxels, for the nodes that reach it.
struct CellSums {
    nodes: Vec<usize>,
    mean_gradients: Vec<DVec3>,
    mass: Mat<f64>,
    variation: Mat<f64>,
}

impl CellSums {
    fn over(supports: &Supports, voxels: &[usize]) -> Self {
        let points: Vec<_> = voxels
            .iter()
            .map(|&voxel| supports.bind_voxel(voxel))
            .collect();
        let mut place_of_node = vec![None; supports.nodes.len()];
        let mut nodes = Vec::new();
        for influence in points.iter().flat_map(|point| &point.influences) {
            place_of_node[influence.control as usize].get_or_insert_with(|| {
                nodes.push(influence.control as usize);
                nodes.len() - 1
            });
        }
        let mut weights = Mat::<f64>::zeros(nodes.len(), points.len());
        let mut gradients = Mat::<f64>::zeros(nodes.len(), 3 * points.len());
        let mut mean_gradients = vec![DVec3::ZERO; nodes.len()];
        for (column, point) in points.iter().enumerate() {
            for influence in &point.influences {
                let place = place_of_node[influence.control as usize].unwrap_or_default();
                weights[(place, column)] = influence.weight.into();
                mean_gradients[place] += influence.gradient.as_dvec3() / points.len() as f64;
                for axis in 0..3 {
                    gradients[(place, 3 * column + axis)] = influence.gradient[axis].into();
                }
            }
        }
        let of_means = Mat::from_fn(nodes.len(), nodes.len(), |i, j| {
            mean_gradients[i].dot(mean_gradients[j]) * points.len() as f64
        });
        Self {
            mass: &weights * weights.transpose(),
            variation: &gradients * gradients.transpose() - of_means,
            nodes,
            mean_gradients,
        }
    }
}
