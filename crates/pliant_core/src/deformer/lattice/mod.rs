//! A solid's material as linked voxels, and its division into cells.

mod farthest_points;
mod fast_marching;

use std::collections::BTreeMap;

pub(super) use farthest_points::{Sampling, sample};
pub(super) use fast_marching::{Lattice, March};
use glam::Vec3;

use crate::Zone;

/// One gradient a cell is too soft and has modes of no energy, while dense integration locks.
/// This share of their difference is put back.
pub(super) const STABILIZATION: f64 = 0.6;

/// For each cell, the geometric mean over its voxels of the zones' factors.
pub(super) fn stiffness_factors(
    lattice: &Lattice,
    sampling: &Sampling,
    zones: &[Zone],
) -> Vec<f64> {
    let mut logarithms = vec![Vec::new(); sampling.nodes.len()];
    for (&center, &cell) in lattice.centers.iter().zip(&sampling.owners) {
        let factor = Zone::at(zones, center).map_or(1.0, |zone| zone.stiffness);
        logarithms[cell as usize].push(f64::from(factor).ln());
    }
    let mean = |cell: &Vec<f64>| (cell.iter().sum::<f64>() / cell.len().max(1) as f64).exp();
    logarithms.iter().map(mean).collect()
}

/// About `count` voxels: the middle one of those in each cube of a coarser grid.
pub(super) fn spread_voxels(lattice: &Lattice, count: usize) -> impl Iterator<Item = usize> {
    let stride = (lattice.len() as f32 / count as f32)
        .cbrt()
        .round()
        .max(1.0);
    let mut cubes = BTreeMap::<_, Vec<_>>::new();
    for (voxel, &center) in lattice.centers.iter().enumerate() {
        let cube = ((lattice.grid.coordinates(center) + 0.5) / stride).as_ivec3();
        cubes.entry(cube.to_array()).or_default().push(voxel);
    }
    cubes.into_values().filter_map(|voxels| {
        let mean = voxels
            .iter()
            .map(|&voxel| lattice.centers[voxel])
            .sum::<Vec3>()
            / voxels.len() as f32;
        let distance = |voxel: &usize| lattice.centers[*voxel].distance_squared(mean);
        voxels
            .into_iter()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
    })
}
