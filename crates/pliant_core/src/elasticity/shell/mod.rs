//! The elastic energy of a thin shell: stretching and bending, on a coarse mesh of triangles.
//!
//! A sheet resists stretching millions of times more than bending, and no minimiser that knows only
//! gradients can cope with that. So posing and planning see a *stout* shell, which bends exactly as
//! the real one does but stretches more easily. Simulation sees the real one.

mod bending;
mod mesh;
mod normals;
mod squares;
mod stretching;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use bending::{Folds, Hinges};
use faer::Mat;
use glam::{DMat3, DVec3, Mat3};
pub(crate) use mesh::{Facet, ShellMesh};
pub(crate) use normals::ShellNormals;
use squares::Squares;
use stretching::{Membrane, Stretch};

use super::{Cells, Elasticity, StrainField, nearest_rotation};
use crate::{
    Bounds,
    deformer::Normals,
    lanes::{Block, Blocks, MatrixBlock, WIDTH, matrix_in, put_matrix, zeroed},
    record::{ElasticityRecord, ShellRecord},
};

/// The least thickness of the stout shell, as a share of its longest side.
const STOUTNESS: f64 = 1.0 / 30.0;
/// A hinge stiffens towards this many radians. Limp cloth would otherwise crumple from one triangle to the next.
const SHARP_FOLD: f64 = 1.0;
/// Compression past this strain starts a buckle.
const BUCKLING_STRAIN: f64 = 0.01;

/// What a shell is made of, apart from its mesh and its Poisson ratio.
#[derive(Clone, Debug)]
pub(crate) struct Fabric {
    /// In metres.
    pub thickness: f64,
    /// The share of its true stiffness against stretching that it is given.
    pub firmness: f64,
    /// The factor on each triangle's stiffness.
    pub factors: Vec<f64>,
}

/// A strain field holds two vectors for each triangle: its Green strain, and the angles of its hinges.
#[derive(Debug)]
pub(crate) struct ShellElasticity {
    pub mesh: Arc<ShellMesh>,
    pub fabric: Fabric,
    normals: Arc<ShellNormals>,
    poisson_ratio: f64,
    /// The thickness of the stout shell. The unit of energy is such that it stretches as a solid does.
    stout_thickness: f64,
    /// Each triangle's share of the area, times the factor on its stiffness.
    shares: Vec<f64>,
    /// Each triangle's Hessian by the angles of its hinges.
    rigidities: Vec<DMat3>,
    /// Zeros, since nothing varies within a triangle.
    variation: Mat<f64>,
}

/// Which of the two shells is meant.
#[derive(Clone, Copy)]
enum Build {
    Stout,
    Real,
}

impl ShellElasticity {
    pub fn new(mesh: Arc<ShellMesh>, fabric: Fabric, poisson_ratio: f32) -> Self {
        let bounds = Bounds::around(mesh.nodes.iter().map(|node| node.as_vec3()));
        let stout_thickness =
            (STOUTNESS * f64::from(bounds.size().max_element())).max(fabric.thickness);
        let share = |(facet, factor): (&Facet, &f64)| factor * facet.area / mesh.area;
        let shares: Vec<_> = mesh.facets.iter().zip(&fabric.factors).map(share).collect();
        let rigidity = |(facet, share): (&Facet, &f64)| {
            bending::rigidity(&mesh, facet, poisson_ratio.into())
                * (share * stout_thickness.powi(2))
        };
        Self {
            rigidities: mesh.facets.iter().zip(&shares).map(rigidity).collect(),
            normals: Arc::new(ShellNormals::new(mesh.clone())),
            variation: Mat::zeros(mesh.nodes.len(), mesh.nodes.len()),
            poisson_ratio: poisson_ratio.into(),
            stout_thickness,
            shares,
            fabric,
            mesh,
        }
    }

    /// Its resistance to bending over its mass, in m², if its shear modulus were its density.
    pub fn rigidity(&self) -> f64 {
        self.fabric.thickness.powi(2) / (6.0 * (1.0 - self.poisson_ratio))
    }

    /// The factor on the stiffness against stretching.
    fn tightness(&self, build: Build) -> f64 {
        match build {
            Build::Stout => 1.0,
            Build::Real => (self.fabric.firmness / self.modulus()).max(1.0),
        }
    }

    fn stretch(
        &self,
        build: Build,
        index: usize,
        shape: &[Block],
        relaxed: &StrainField,
    ) -> Stretch {
        let facet = &self.mesh.facets[index];
        let membrane = Membrane {
            poisson_ratio: self.poisson_ratio,
            wrinkling: match build {
                Build::Stout => f64::INFINITY,
                // About Euler's load for a plate of the triangle's size.
                Build::Real => self.stout_thickness.powi(2) / (facet.area * self.tightness(build)),
            },
        };
        Stretch::new(facet, membrane, shape, relaxed.0.at(2 * index).as_dvec3())
    }

    fn energy_of(
        &self,
        build: Build,
        shape: &[Block],
        relaxed: &StrainField,
        gradient: &mut [Block],
    ) -> f64 {
        gradient.set_zero();
        let (mut energy, tightness) = (0.0, self.tightness(build));
        for (index, facet) in self.mesh.facets.iter().enumerate() {
            let (stretch, weight) = (
                self.stretch(build, index, shape, relaxed),
                self.shares[index] * tightness,
            );
            let hinges = Hinges::new(&self.mesh, facet, shape);
            let Folds { turns, slopes } = folds(build, &hinges, index, relaxed);
            let moments = self.rigidities[index] * turns;
            energy += weight * stretch.energy() + 0.5 * moments.dot(turns);

            let mut pulls = hinges.gradient(moments * slopes);
            for (pull, tension) in pulls.iter_mut().zip(stretch.gradient()) {
                *pull += tension * weight;
            }
            for (node, pull) in hinges.nodes.into_iter().zip(pulls) {
                gradient.add_at(node, pull.as_vec3());
            }
        }
        energy
    }

    /// The pairs of nodes that its Hessian may join.
    pub fn couplings(&self) -> impl Iterator<Item = [usize; 2]> {
        self.mesh.facets.iter().flat_map(|facet| {
            let nodes = || {
                facet
                    .corners
                    .into_iter()
                    .chain(facet.wings.into_iter().flatten())
            };
            nodes().flat_map(move |a| nodes().map(move |b| [a, b]))
        })
    }

    /// Visits terms that add up to the real shell's Hessian, less all that could make it indefinite.
    /// Each is a block for a row's node and a column's, on or below the diagonal.
    pub fn for_each_stiffness(
        &self,
        shape: &[Block],
        relaxed: &StrainField,
        mut visit: impl FnMut([usize; 2], DMat3),
    ) {
        for (index, facet) in self.mesh.facets.iter().enumerate() {
            let stretch = self.stretch(Build::Real, index, shape, relaxed);
            let weight = self.shares[index] * self.tightness(Build::Real);
            stretch
                .squares()
                .for_each_block(facet.corners, |places, block| {
                    let block = block + DMat3::IDENTITY * stretch.tautness(places);
                    visit(places.map(|place| facet.corners[place]), block * weight);
                });
            let hinges = Hinges::new(&self.mesh, facet, shape);
            let slopes = DMat3::from_diagonal(folds(Build::Real, &hinges, index, relaxed).slopes);
            (hinges.squares(slopes * self.rigidities[index] * slopes)).for_each_block(
                hinges.nodes,
                |places, block| {
                    visit(places.map(|place| hinges.nodes[place]), block);
                },
            );
        }
    }

    /// Overwrites `load` with a push off the sheet where it is compressed, of about unit length at most.
    /// A flat sheet would otherwise stay balanced, and never buckle.
    pub fn buckling_load(&self, shape: &[Block], relaxed: &StrainField, load: &mut [Block]) {
        load.set_zero();
        for (index, facet) in self.mesh.facets.iter().enumerate() {
            let [greater, lesser] = self.stretch(Build::Stout, index, shape, relaxed).strains;
            let compression = -(lesser + self.poisson_ratio * greater) / BUCKLING_STRAIN;
            if compression > 1.0 {
                let push = facet.swollen_normal(shape) / 6.0;
                for node in facet.corners {
                    load.add_at(node, push.as_vec3());
                }
            }
        }
    }
}

fn folds(build: Build, hinges: &Hinges, index: usize, relaxed: &StrainField) -> Folds {
    let sharp = match build {
        Build::Stout => f64::INFINITY,
        Build::Real => SHARP_FOLD,
    };
    Folds::new(
        hinges.turns_from(relaxed.0.at(2 * index + 1).as_dvec3()),
        sharp,
    )
}

fn outer(a: DVec3, b: DVec3) -> DMat3 {
    DMat3::from_cols(a * b.x, a * b.y, a * b.z)
}

impl Elasticity for ShellElasticity {
    fn measure_strain(&self, shape: &[Block], strain: &mut StrainField, _: &mut Vec<Block>) {
        strain.0.clear();
        (strain.0).resize((2 * self.shares.len()).div_ceil(WIDTH), Block::default());
        for (index, facet) in self.mesh.facets.iter().enumerate() {
            let stretch = stretching::strain(facet.deformed_tangents(shape));
            let angles = Hinges::new(&self.mesh, facet, shape).angles;
            strain.0.put(2 * index, stretch.as_vec3());
            strain.0.put(2 * index + 1, angles.as_vec3());
        }
    }

    fn measure_turns(&self, shape: &[Block], turns: &mut [MatrixBlock], _: &mut Vec<Block>) -> f32 {
        turns.fill(MatrixBlock::default());
        let mut change = |node: usize, change: &dyn Fn(Mat3) -> Mat3| {
            let (block, lane) = (&mut turns[node / WIDTH], node % WIDTH);
            let changed = change(matrix_in(block, lane));
            put_matrix(block, lane, changed);
        };
        for facet in &self.mesh.facets {
            let ([first, second], [along, across]) =
                (facet.deformed_tangents(shape), facet.tangents);
            let gradient = DMat3::from_cols(first, second, first.cross(second))
                * DMat3::from_cols(along, across, facet.normal).transpose();
            for node in facet.corners {
                change(node, &|sum| sum + gradient.as_mat3());
            }
        }
        for node in 0..self.mesh.nodes.len() {
            change(node, &nearest_rotation);
        }
        // A sheet has no inside to be crushed.
        1.0
    }

    fn flow(&self, shape: &[Block], limit: f32, relaxed: &mut StrainField, _: &mut Vec<Block>) {
        let limit = f64::from(limit);
        for (index, facet) in self.mesh.facets.iter().enumerate() {
            let [stretch, angles] = [0, 1].map(|part| relaxed.0.at(2 * index + part).as_dvec3());
            // Only shear sets, so it keeps its area.
            let lead = stretching::strain(facet.deformed_tangents(shape)) - stretch;
            let shear = lead - DVec3::new(1.0, 1.0, 0.0) * lead.x.midpoint(lead.y);
            let size = (shear.length_squared() + shear.z * shear.z).sqrt();
            (relaxed.0).add_at(
                2 * index,
                (shear * (1.0 - limit / size.max(limit))).as_vec3(),
            );
            // A crease sets where its outer fibres are strained past the limit.
            let elastic =
                2.0 * limit / (self.fabric.thickness * bending::curvatures(&self.mesh, facet));
            let turns = Hinges::new(&self.mesh, facet, shape).turns_from(angles);
            (relaxed.0).add_at(
                2 * index + 1,
                (turns - turns.clamp(-elastic, elastic)).as_vec3(),
            );
        }
    }

    fn swelling(&self, shape: &[Block]) -> f32 {
        let area = |facet: &Facet| facet.area * facet.swollen_normal(shape).length();
        (self.mesh.facets.iter().map(area).sum::<f64>() / self.mesh.area) as f32
    }

    fn energy(
        &self,
        shape: &[Block],
        relaxed: &StrainField,
        gradient: &mut [Block],
        _: &mut Vec<Block>,
    ) -> f64 {
        self.energy_of(Build::Stout, shape, relaxed, gradient)
    }

    fn real_energy(
        &self,
        shape: &[Block],
        relaxed: &StrainField,
        gradient: &mut [Block],
        _: &mut Vec<Block>,
    ) -> f64 {
        self.energy_of(Build::Real, shape, relaxed, gradient)
    }

    fn modulus(&self) -> f64 {
        (self.fabric.thickness / self.stout_thickness).powi(2)
    }

    fn stiffness(&self) -> Mat<f64> {
        self.stiffness_at(&zeroed(self.mesh.nodes.len()))
    }

    fn stiffness_at(&self, shape: &[Block]) -> Mat<f64> {
        let count = self.mesh.nodes.len();
        let mut stiffness = Mat::zeros(3 * count, 3 * count);
        self.for_each_stiffness(shape, &self.strain(shape), |[row, column], block| {
            for (a, b) in (0..9).map(|entry| (entry % 3, entry / 3)) {
                stiffness[(a * count + row, b * count + column)] += block.col(b)[a];
                if row != column {
                    stiffness[(b * count + column, a * count + row)] += block.col(b)[a];
                }
            }
        });
        stiffness
    }

    fn cells(&self) -> Cells<'_> {
        let facets = &self.mesh.facets;
        let along = |axis: usize| {
            Mat::from_fn(facets.len(), self.mesh.nodes.len(), |cell, node| {
                let corner = facets[cell].corners.iter().position(|&own| own == node);
                corner.map_or(0.0, |corner| facets[cell].gradient(corner)[axis])
            })
        };
        Cells {
            derivatives: [0, 1, 2].map(along),
            volumes: facets
                .iter()
                .map(|facet| facet.area / self.mesh.area)
                .collect(),
            variation: self.variation.as_ref(),
        }
    }

    fn isotropic_stiffness(&self) -> Mat<f64> {
        let (count, rest) = (self.mesh.nodes.len(), zeroed(self.mesh.nodes.len()));
        let mut stiffness = Mat::zeros(count, count);
        let mut add = |[row, column]: [usize; 2], value: f64| {
            stiffness[(row, column)] += value;
            if row != column {
                stiffness[(column, row)] += value;
            }
        };
        for (index, facet) in self.mesh.facets.iter().enumerate() {
            for (a, b) in (0..3).flat_map(|a| (0..=a).map(move |b| (a, b))) {
                let coupling = facet.slopes[a].dot(facet.slopes[b]);
                add(
                    [facet.corners[a], facet.corners[b]],
                    self.shares[index] * coupling,
                );
            }
            let hinges = Hinges::new(&self.mesh, facet, &rest);
            (hinges.squares(self.rigidities[index])).for_each_block(
                hinges.nodes,
                |places, block| {
                    add(
                        places.map(|place| hinges.nodes[place]),
                        block.diagonal().element_sum(),
                    );
                },
            );
        }
        stiffness
    }

    fn normals(&self) -> Option<Arc<dyn Normals>> {
        Some(self.normals.clone())
    }

    fn as_shell(&self) -> Option<&Self> {
        Some(self)
    }

    fn record(&self) -> ElasticityRecord {
        ElasticityRecord::Shell(ShellRecord::new(self))
    }
}
