//! Meshless bodies: Adams et al., "Meshless Shape and Motion Design for Multiple
//! Deformable Objects", section 4.

mod integration;
mod least_squares;
mod supports;

use rayon::prelude::*;
use supports::Supports;

use super::{
    Blueprint, Deformer, MaterialPoint,
    lattice::{Lattice, STABILIZATION, sample, spread_voxels, stiffness_factors},
};
use crate::{
    Cancelled,
    elasticity::{CellElasticity, Elasticity},
    geometry::voxels::Voxels,
};

const MIN_VOXELS: usize = 30_000;
const VOXELS_PER_NODE: usize = 150;
const SAMPLES_PER_NODE: usize = 16;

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
    let sampling = sample(&lattice, node_count.min(lattice.len() / 8), progress)?;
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
            None,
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
