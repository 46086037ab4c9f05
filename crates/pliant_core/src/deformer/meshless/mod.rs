//! Meshless bodies: Adams et al., "Meshless Shape and Motion Design for Multiple
//! Deformable Objects", section 4.

mod farthest_points;
mod fast_marching;
mod integration;
mod least_squares;
mod supports;

use std::collections::BTreeMap;

use farthest_points::Sampling;
use fast_marching::Lattice;
use glam::Vec3;
use rayon::prelude::*;
use supports::Supports;

use super::{Blueprint, Deformer, MaterialPoint};
use crate::{
    Cancelled, Zone,
    elasticity::{CellElasticity, Elasticity},
    geometry::voxels::Voxels,
};

const MIN_VOXELS: usize = 30_000;
const VOXELS_PER_NODE: usize = 150;
const SAMPLES_PER_NODE: usize = 16;
/// One gradient a cell is too soft and has modes of no energy, while dense integration locks.
/// This share of their difference is put back.
const STABILIZATION: f64 = 0.6;

pub(super) fn build(
    blueprint: Blueprint,
    node_count: usize,
) -> Result<(Deformer, Vec<MaterialPoint>), Cancelled> {
    let Blueprint {
        surface,
        points,
        material,
        zones,
        progress,
        ..
    } = blueprint;
    let voxels = Voxels::new(surface, MIN_VOXELS.max(VOXELS_PER_NODE * node_count));
    let lattice = Lattice::new(&voxels);
    progress.reach(0.15)?;
    // A needle has too few voxels to tell many nodes apart.
    let sampling = farthest_points::sample(&lattice, node_count.min(lattice.len() / 8), progress)?;
    progress.reach(0.3)?;
    let supports = Supports::new(&lattice, &sampling, progress)?;
    progress.reach(0.55)?;
    let integrals = integration::integrate(&supports, &sampling.owners);
    progress.reach(0.7)?;
    let bound = points
        .par_iter()
        .map(|&point| progress.check().map(|()| supports.bind(point)))
        .collect::<Result<_, _>>()?;
    progress.reach(0.85)?;
    let elasticity = |factors: &[f64]| -> Box<dyn Elasticity> {
        let variation = integrals.variation(factors) * STABILIZATION;
        Box::new(CellElasticity::new(
            &integrals.cells(factors),
            variation,
            material.poisson_ratio,
        ))
    };
    let factors = stiffness_factors(&lattice, &sampling, zones);
    let even = vec![1.0; factors.len()];
    let deformer = Deformer {
        name: Deformer::MESHLESS,
        nodes: sampling
            .nodes
            .iter()
            .map(|&voxel| supports.bind_voxel(voxel))
            .collect(),
        resolution: sampling.covering_radius,
        samples: spread_voxels(&lattice, SAMPLES_PER_NODE * node_count)
            .map(|voxel| supports.bind_voxel(voxel))
            .collect(),
        volume: lattice.len() as f32 * voxels.grid.spacing.element_product(),
        voxels,
        mass: integrals.mass(),
        elasticity: elasticity(&factors),
        even_elasticity: (factors != even).then(|| elasticity(&even)),
    };
    Ok((deformer, bound))
}

/// For each cell, the geometric mean over its voxels of the zones' factors.
fn stiffness_factors(lattice: &Lattice, sampling: &Sampling, zones: &[Zone]) -> Vec<f64> {
    let mut logarithms = vec![Vec::new(); sampling.nodes.len()];
    for (&center, &cell) in lattice.centers.iter().zip(&sampling.owners) {
        let factor = Zone::at(zones, center).map_or(1.0, |zone| zone.stiffness);
        logarithms[cell as usize].push(f64::from(factor).ln());
    }
    let mean = |cell: &Vec<f64>| (cell.iter().sum::<f64>() / cell.len().max(1) as f64).exp();
    logarithms.iter().map(mean).collect()
}

/// About `count` voxels: the middle one of those in each cube of a coarser grid.
fn spread_voxels(lattice: &Lattice, count: usize) -> impl Iterator<Item = usize> {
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
