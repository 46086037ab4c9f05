//! Integrals of the shape functions over the voxels.

use faer::Mat;
use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::supports::Supports;
use crate::elasticity::Cell;

/// Sums over the material nearest to each node, which give means over the body's volume.
pub(super) struct Integrals {
    sums: Vec<CellSums>,
    voxel_share: f64,
}

impl Integrals {
    /// Of `φᵢ φⱼ`. A lumped mass would invent slow modes.
    pub fn mass(&self) -> Mat<f64> {
        self.assemble(self.sums.iter().map(|sums| (&sums.mass, 1.0)))
    }

    /// Of `∇φᵢ · ∇φⱼ`, less the part that the cells' mean gradients account for. `factors` weight the cells.
    pub fn variation(&self, factors: &[f64]) -> Mat<f64> {
        let variations = self.sums.iter().map(|sums| &sums.variation);
        self.assemble(variations.zip(factors.iter().copied()))
    }

    pub fn cells(&self, factors: &[f64]) -> Vec<Cell> {
        let cell = |(sums, factor): (&CellSums, &f64)| {
            let mut gradients = vec![Vec3::ZERO; self.sums.len()];
            for (&node, gradient) in sums.nodes.iter().zip(&sums.mean_gradients) {
                gradients[node] = gradient.as_vec3();
            }
            Cell {
                share: sums.voxel_count as f64 * self.voxel_share,
                stiffness: *factor,
                gradients,
            }
        };
        self.sums.iter().zip(factors).map(cell).collect()
    }

    fn assemble<'a>(&self, parts: impl Iterator<Item = (&'a Mat<f64>, f64)>) -> Mat<f64> {
        let mut whole = Mat::zeros(self.sums.len(), self.sums.len());
        for (sums, (part, factor)) in self.sums.iter().zip(parts) {
            for (i, &row) in sums.nodes.iter().enumerate() {
                for (j, &column) in sums.nodes.iter().enumerate() {
                    whole[(row, column)] += part[(i, j)] * self.voxel_share * factor;
                }
            }
        }
        whole
    }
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
    Integrals {
        sums,
        voxel_share: 1.0 / owners.len() as f64,
    }
}

/// Sums over one cell's voxels, for the nodes that reach it.
struct CellSums {
    voxel_count: usize,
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
            voxel_count: voxels.len(),
            mass: &weights * weights.transpose(),
            variation: &gradients * gradients.transpose() - of_means,
            nodes,
            mean_gradients,
        }
    }
}
