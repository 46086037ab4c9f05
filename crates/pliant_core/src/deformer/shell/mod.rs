//! Thin shells, as Hildebrandt et al. and Huang et al. use them: a coarse mesh of triangles that
//! stretches and bends, and carries the drawn one.

mod binding;
mod layer;
mod numbering;
mod openness;
mod patchwork;
mod remeshing;

use std::{f64::consts::TAU, sync::Arc};

use binding::Binder;
use faer::Mat;
use glam::Vec3;
use layer::Layer;
use rayon::prelude::*;

use super::{Blueprint, Deformer, MaterialPoint};
use crate::{
    DeformerSettings, Invalid, Material, PrepareError, Stage, Stiffness, Surface, Zone,
    elasticity::{Elasticity, Fabric, ShellElasticity, ShellMesh, ShellNormals},
    geometry::voxels::Voxels,
    invalid::require,
    solver::{inverse_root, vibration_eigenvalues},
};

pub(super) const DEFAULT_NODES: u32 = 150;

/// As shares of the longest side: that of a shell that does not choose, the least and the most.
/// The first makes a flag 1 m long weigh 250 g/m².
const THICKNESS: f32 = 2.5e-4;
const THICKNESSES: [f32; 2] = [1e-5, 0.25];
/// The shear modulus over the density, in m²/s², of the default cloth if it is 1 m long. Hanging by one
/// edge, it stretches by 0.2% at most.
const CLOTH: f64 = 1800.0;
/// Its bending length, as a share of its own. A limper cloth would crumple finer than its mesh.
const OVERHANG: f64 = 0.04;
/// No sheet resists stretching more than this many times that cloth. It could not be seen, and the step
/// would take the stretch that each of its guesses has for a real one.
const FIRMEST: f64 = 4.0;
/// The least share of the area that is in one piece, for a shell that is asked for and one that is not.
/// Smaller pieces ride on it.
const WHOLE_IF_ASKED: f32 = 0.6;
const WHOLE: f32 = 0.9;
/// The least area, over the square of the longest side. A narrower ribbon gets slivers for triangles,
/// and its simulation is unstable.
const NARROWEST: f32 = 0.01;
/// The points that stand for a triangle, by their shares of its corners.
const SAMPLES: [Vec3; 3] = [
    Vec3::new(4.0 / 6.0, 1.0 / 6.0, 1.0 / 6.0),
    Vec3::new(1.0 / 6.0, 4.0 / 6.0, 1.0 / 6.0),
    Vec3::new(1.0 / 6.0, 1.0 / 6.0, 4.0 / 6.0),
];

/// The shear modulus over the density of a shell of [`Stiffness::Auto`] that is `size` metres long.
pub(crate) fn cloth_wave_speed_squared(shell: &ShellElasticity, size: f32) -> f64 {
    let overhang = OVERHANG * f64::from(size);
    let rigidity = f64::from(Stage::GRAVITY.length()) * overhang.powi(3);
    (rigidity / shell.rigidity()).max(CLOTH * f64::from(size))
}

pub(super) fn suits(surface: &Surface) -> bool {
    openness::is_open(surface) && Layer::of(surface).share >= WHOLE
}

pub(super) fn build(
    blueprint: Blueprint,
    thickness: Option<f32>,
    node_count: usize,
) -> Result<(Deformer, Vec<MaterialPoint>), PrepareError> {
    let Blueprint {
        surface,
        material,
        progress,
        ..
    } = blueprint;
    let size = surface.bounds().size().max_element();
    let thickness = thickness.unwrap_or(THICKNESS * size);
    let [least, most] = THICKNESSES.map(|share| share * size);
    require(
        (least..=most).contains(&thickness),
        "deformer.thickness",
        format_args!(
            "must be from {least} to {most} for a sheet {size} m long, but is {thickness}"
        ),
    )?;
    let mesh = Arc::new(coarse_mesh(blueprint, node_count)?);
    progress.reach(0.5)?;

    let normals = ShellNormals::new(mesh.clone());
    let binder = Binder::new(&mesh, &normals).ok_or(PrepareError::Degenerate)?;
    let bound = (blueprint.points.par_iter())
        .map(|&point| progress.check().map(|()| binder.bind(point)))
        .collect::<Result<_, _>>()?;
    progress.reach(0.75)?;
    let samples: Vec<_> = (0..mesh.facets.len())
        .flat_map(|facet| SAMPLES.map(|shares| binder.on_facet(facet, shares)))
        .collect();

    let (mass, elasticity) = (mass(&mesh), |fabric| {
        ShellElasticity::new(mesh.clone(), fabric, material.poisson_ratio)
    });
    let mut fabric = Fabric {
        thickness: thickness.into(),
        firmness: 1.0,
        factors: stiffness_factors(&samples, blueprint.zones),
    };
    fabric.firmness = firmness(material, size, &elasticity(fabric.clone()), &mass)?;
    progress.reach(0.85)?;
    let deformer = Deformer {
        name: Deformer::SHELL,
        resolution: (mesh.area / mesh.nodes.len() as f64).sqrt() as f32,
        voxels: Voxels::of_sheet(surface),
        volume: mesh.area as f32 * thickness,
        elasticity: Box::new(elasticity(fabric)),
        // The default cloth does not depend on how the body rings.
        even_elasticity: None,
        nodes: binder.nodes,
        samples,
        mass,
    };
    Ok((deformer, bound))
}

fn coarse_mesh(blueprint: Blueprint, node_count: usize) -> Result<ShellMesh, PrepareError> {
    let Layer {
        mut patchwork,
        area,
        share,
    } = Layer::of(blueprint.surface);
    let size = blueprint.surface.bounds().size().max_element();
    require(
        area >= NARROWEST * size * size,
        "deformer",
        "the model is too narrow for a shell, which must be a hundredth as wide as it is long; use Meshless()",
    )?;
    require(
        share >= WHOLE_IF_ASKED,
        "deformer",
        format_args!(
            "a shell is one sheet, but the largest piece of this model has only {:.0}% of its area; \
             make a body of each piece, or use Meshless()",
            100.0 * share
        ),
    )?;
    blueprint.progress.reach(0.15)?;
    remeshing::remesh(&mut patchwork, node_count, blueprint.progress)?;
    let usable = 4..=DeformerSettings::MAX_NODES as usize;
    let mesh = (usable.contains(&patchwork.vertices().count()))
        .then(|| numbering::shell_mesh(&patchwork, size));
    let cause = "the model is too narrow or too tangled to be covered with even triangles; \
                 try another number of nodes, or use Meshless()";
    Ok(mesh
        .flatten()
        .ok_or_else(|| Invalid::new("deformer", cause))?)
}

/// The mean of the consistent and the lumped matrix, whose errors in frequency cancel.
fn mass(mesh: &ShellMesh) -> Mat<f64> {
    let mut mass = Mat::zeros(mesh.nodes.len(), mesh.nodes.len());
    for facet in &mesh.facets {
        for (a, b) in facet
            .corners
            .into_iter()
            .flat_map(|a| facet.corners.map(|b| (a, b)))
        {
            mass[(a, b)] += facet.area / mesh.area / if a == b { 4.0 } else { 24.0 };
        }
    }
    mass
}

/// For each triangle, the geometric mean over its samples of the zones' factors.
fn stiffness_factors(samples: &[MaterialPoint], zones: &[Zone]) -> Vec<f64> {
    let factor = |sample: &MaterialPoint| {
        f64::from(Zone::at(zones, sample.position).map_or(1.0, |zone| zone.stiffness))
    };
    let mean = |own: &[MaterialPoint]| own.iter().map(factor).product::<f64>().cbrt();
    samples.chunks(SAMPLES.len()).map(mean).collect()
}

/// The share of `shell`'s stiffness against stretching that keeps it within [`FIRMEST`].
fn firmness(
    material: &Material,
    size: f32,
    shell: &ShellElasticity,
    mass: &Mat<f64>,
) -> Result<f64, PrepareError> {
    let cloth = CLOTH * f64::from(size);
    let wave_speed_squared = match material.stiffness {
        Stiffness::Auto => return Ok(cloth / cloth_wave_speed_squared(shell, size)),
        Stiffness::YoungModulus(pascals) => {
            f64::from(pascals / (2.0 * (1.0 + material.poisson_ratio) * material.density))
        }
        Stiffness::WobbleHz(hertz) => {
            let lowest = inverse_root(mass.as_ref())
                .and_then(|root| vibration_eigenvalues(shell.stiffness().as_ref(), root.as_ref()))
                .and_then(|values| values.get(6).copied())
                .filter(|&lowest| lowest > 0.0)
                .ok_or(PrepareError::Degenerate)?;
            (TAU * f64::from(hertz)).powi(2) / (lowest * shell.modulus())
        }
    };
    Ok((FIRMEST * cloth / wave_speed_squared).min(1.0))
}
