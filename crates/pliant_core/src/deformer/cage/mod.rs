//! Cages: Martin et al., "Shape-Preserving Animation of Deformable Objects".
//!
//! The nodes are the vertices of a coarse closed mesh around the model. Its Green coordinates carry
//! the material, which so turns and swells with the nearest faces but is hardly sheared.

mod binding;
mod crossing;
mod face;
mod folding;
mod generation;
mod green;
mod integration;
mod mesh;
mod normals;
#[cfg(test)]
mod testing;

use std::sync::Arc;

use binding::{Binder, stand_ins};
pub(crate) use folding::FoldGuard;
use glam::Vec3;
use green::Green;
use integration::{Integrals, pieces};
pub(crate) use mesh::CageMesh;
pub(crate) use normals::FaceNormals;
use rayon::prelude::*;

use super::{
    Blueprint, Deformer, MaterialPoint,
    lattice::{Lattice, sample, spread_voxels, stiffness_factors},
};
use crate::{
    Influence, Invalid, PrepareError, Surface,
    elasticity::{CellElasticity, Elasticity},
    geometry::voxels::Voxels,
};

pub(super) const DEFAULT_VERTICES: u32 = 56;
pub(super) const MAX_VERTICES: u32 = 300;
const VOXELS: usize = 30_000;
const SAMPLES_PER_VERTEX: usize = 16;
/// The paper's: 200 points for 56 vertices.
const CELLS_PER_VERTEX: f32 = 200.0 / 56.0;

pub(super) fn generate_and_build(
    blueprint: Blueprint,
    vertex_budget: usize,
) -> Result<(Deformer, Vec<MaterialPoint>), PrepareError> {
    let Blueprint {
        surface, progress, ..
    } = blueprint;
    let voxels = Voxels::new(surface, VOXELS);
    progress.reach(0.1)?;
    let cage = generation::generate(surface, &voxels, vertex_budget, progress)?;
    build(blueprint, voxels, cage)
}

pub(super) fn check_and_build(
    blueprint: Blueprint,
    cage: &Surface,
) -> Result<(Deformer, Vec<MaterialPoint>), PrepareError> {
    let cage = CageMesh::tidied(cage);
    cage.check(blueprint.middle)
        .and_then(|()| cage.check_around(blueprint.surface, blueprint.middle))
        .map_err(|flaw| Invalid::new("deformer", flaw))?;
    build(blueprint, Voxels::new(blueprint.surface, VOXELS), cage)
}

fn build(
    blueprint: Blueprint,
    voxels: Voxels,
    cage: CageMesh,
) -> Result<(Deformer, Vec<MaterialPoint>), PrepareError> {
    let (progress, vertex_count) = (blueprint.progress, cage.vertices.len());
    progress.reach(0.5)?;
    let lattice = Lattice::new(&voxels);
    let cell_count = (vertex_count as f32 * CELLS_PER_VERTEX).round() as usize;
    let sampling = sample(&lattice, cell_count.min(lattice.len()), progress)?;
    let pieces = pieces(&lattice, &sampling, &cage);
    if pieces.len() < vertex_count {
        return Err(PrepareError::Degenerate);
    }
    let spread: Vec<_> = spread_voxels(&lattice, SAMPLES_PER_VERTEX * vertex_count.max(32))
        .map(|voxel| lattice.centers[voxel])
        .collect();

    let green = Green::new(&cage);
    let normals = Arc::new(FaceNormals::new(cage.clone(), stand_ins(&cage, &green)));
    let footholds = footholds(&green, &spread, blueprint.surface);
    let binder = Binder::new(&green, &normals.stand_ins, footholds);
    let bind_all = |points: &[Vec3]| {
        let bind = |&point: &Vec3| progress.check().map(|()| binder.bind(point));
        points.par_iter().map(bind).collect::<Result<Vec<_>, _>>()
    };
    let (samples, bound) = (bind_all(&spread)?, bind_all(blueprint.points)?);
    progress.reach(0.7)?;

    let integrate = |factors: &[f64]| Integrals::new(&cage, &binder, &pieces, factors, progress);
    let elasticity = |integrals: Integrals| -> Box<dyn Elasticity> {
        Box::new(CellElasticity::new(
            &integrals.cells,
            integrals.variation,
            Some(normals.clone()),
            blueprint.material.poisson_ratio,
        ))
    };
    let factors = stiffness_factors(&lattice, &sampling, blueprint.zones);
    let even = vec![1.0; factors.len()];
    let integrals = integrate(&factors)?;
    let even_integrals = (factors != even).then(|| integrate(&even)).transpose()?;
    progress.reach(0.85)?;
    let deformer = Deformer {
        name: Deformer::CAGE,
        nodes: nodes(&cage, &integrals),
        resolution: sampling.covering_radius * CELLS_PER_VERTEX.cbrt(),
        samples,
        volume: lattice.len() as f32 * voxels.grid.spacing.element_product(),
        voxels,
        mass: integrals.mass.clone(),
        elasticity: elasticity(integrals),
        even_elasticity: even_integrals.map(elasticity),
    };
    Ok((deformer, bound))
}

/// The points of `spread` that are in the cage, and about as many of the model's vertices, which all are.
fn footholds(green: &Green, spread: &[Vec3], model: &Surface) -> Vec<Vec3> {
    let stride = model.triangles().len().div_ceil(spread.len());
    let inner = (spread.iter().copied()).filter(|point| green.encloses(point.as_dvec3()));
    let corners = model.corners().step_by(stride).map(|[corner, ..]| corner);
    inner.chain(corners).collect()
}

/// Each vertex moves by its own control vector, and is strained as its cell is.
fn nodes(cage: &CageMesh, integrals: &Integrals) -> Vec<MaterialPoint> {
    let node = |(own, &position): (usize, &Vec3)| {
        let influence = |vertex: usize| Influence {
            control: vertex as u32,
            weight: f32::from(vertex == own),
            gradient: integrals.cells[own].gradients[vertex],
        };
        MaterialPoint {
            position,
            influences: (0..cage.vertices.len()).map(influence).collect(),
            normals: Vec::new(),
        }
    };
    cage.vertices.iter().enumerate().map(node).collect()
}

#[cfg(test)]
mod tests {
    use faer::Col;

    use super::*;
    use crate::{
        BodySettings, DeformerSettings, PreparedBody, Primitive, Progress, Region,
        body::Anchor,
        lanes::{Blocks, pack, zeroed},
        solver::testing::{assert_gradient_matches, noise},
    };

    fn caged_ball() -> PreparedBody {
        let ball = Primitive::Sphere { radius: 0.3 }.surface().unwrap();
        let settings = BodySettings {
            deformer: DeformerSettings::Cage { vertices: Some(12) },
            ..Default::default()
        };
        PreparedBody::new(&ball, &settings, &Progress::default()).unwrap()
    }

    #[test]
    fn forces_and_stiffness_match_finite_differences() {
        let body = caged_ball();
        let (elasticity, nodes) = (&body.deformer.elasticity, body.node_count());
        let energy = |shape: &[_], gradient: &mut [_]| {
            elasticity.energy(shape, &body.rest_strain, gradient, &mut Vec::new())
        };
        let region = Region::Sphere {
            center: Vec3::X * 0.3,
            radius: 0.2,
        };
        let (anchor, target) = (
            Anchor::new(&body, &region, false).unwrap(),
            noise(nodes, 0.1, 4),
        );
        // The last is narrow enough to rouse the guard against folding.
        let squeezed = pack((0..nodes).map(|node| body.inertia.rest.at(node).with_x(0.0) * -0.7));
        for shape in [noise(nodes, 0.02, 1), noise(nodes, 0.1, 1), squeezed] {
            let direction = noise(nodes, 3e-4, 2);
            assert_gradient_matches(&shape, &direction, energy);
            assert_gradient_matches(&shape, &direction, |shape, gradient| {
                let (energy, pull) = anchor.tension(shape, &target);
                gradient.copy_from_slice(&pull);
                energy
            });
        }

        let (small, mut force) = (noise(nodes, 1e-4, 3), zeroed(nodes));
        energy(&small, &mut force);
        let [small, force] = [small, force].map(|list| {
            Col::from_fn(3 * nodes, |row| {
                f64::from(list.at(row % nodes)[row / nodes])
            })
        });
        for stiffness in [
            elasticity.stiffness(),
            elasticity.stiffness_at(&zeroed(nodes)),
        ] {
            assert!((stiffness * &small - &force).norm_l2() < 5e-3 * force.norm_l2());
        }
    }
}
