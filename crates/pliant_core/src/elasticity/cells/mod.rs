//! The elastic energy of a solid that is integrated by cells.

mod hessians;

use std::sync::Arc;

use faer::Mat;
use glam::{Mat3, Vec3};

use super::{
    Cells, Elasticity, StrainField,
    corotated::{Strain, nearest_rotation, respond},
};
use crate::{
    deformer::{FaceNormals, FoldGuard, Normals},
    lanes::{
        Block, Blocks, Lanes, MatrixBlock, WIDTH, WeightMatrix, matrix_in, put_matrix, vectorized,
    },
    record::{CageRecord, CellsRecord, ElasticityRecord},
};

/// A piece of material with one deformation gradient.
pub(crate) struct Cell {
    /// Its share of the body's volume.
    pub share: f64,
    /// The factor on its stiffness.
    pub stiffness: f64,
    /// For each control vector, the mean gradient of its weight.
    pub gradients: Vec<Vec3>,
}

/// Sixteen cells' relaxed strain takes the three columns of the stretch, then the volume.
const STRAIN_BLOCKS: usize = 4;

/// One corotated term for each cell, and a quadratic one for how the gradient varies inside cells.
///
/// Both are functions of the control vectors. The first cells are the nodes' own, and there may be more.
#[derive(Debug)]
pub(crate) struct CellElasticity {
    normals: Option<Arc<FaceNormals>>,
    fold_guard: FoldGuard,
    /// A row for each cell and axis: sixteen cells' X, their Y, their Z, then the next sixteen.
    gradient_rows: Mat<f64>,
    /// Of the volume, each times the factor on its stiffness.
    shares: Vec<Lanes>,
    volumes: Vec<f32>,
    variation: Mat<f64>,
    lame_ratio: f32,
    to_cells: WeightMatrix,
    to_controls: WeightMatrix,
    to_variation_force: WeightMatrix,
}

impl CellElasticity {
    /// `variation` is the Hessian, along any one axis, of the quadratic term.
    pub fn new(
        cells: &[Cell],
        variation: Mat<f64>,
        normals: Option<Arc<FaceNormals>>,
        poisson_ratio: f32,
    ) -> Self {
        let row_count = 3 * cells.len().next_multiple_of(WIDTH);
        let gradient_rows = Mat::from_fn(row_count, variation.ncols(), |row, control| {
            let cell = cells.get(cell_of_row(row));
            cell.map_or(0.0, |cell| cell.gradients[control][row / WIDTH % 3].into())
        });
        let faces = normals.as_ref().map_or(0, |normals| normals.count());
        let of_faces = variation.nrows() - faces..variation.nrows();
        Self {
            fold_guard: FoldGuard::new(of_faces.map(|face| variation[(face, face)] as f32)),
            shares: Lanes::pack(
                cells
                    .iter()
                    .map(|cell| (cell.share * cell.stiffness) as f32),
            ),
            volumes: cells.iter().map(|cell| cell.share as f32).collect(),
            lame_ratio: 2.0 * poisson_ratio / (1.0 - 2.0 * poisson_ratio),
            to_cells: WeightMatrix::from_dense(gradient_rows.as_ref()),
            to_controls: WeightMatrix::from_dense(gradient_rows.transpose()),
            to_variation_force: WeightMatrix::from_dense(variation.as_ref()),
            gradient_rows,
            variation,
            normals,
        }
    }

    fn node_count(&self) -> usize {
        let of_cage = |normals: &Arc<FaceNormals>| normals.cage.vertices.len();
        self.normals
            .as_ref()
            .map_or(self.variation.nrows(), of_cage)
    }

    /// How many blocks the control vectors take.
    fn control_blocks(&self) -> usize {
        self.variation.nrows().div_ceil(WIDTH)
    }

    fn find_controls(&self, shape: &[Block], controls: &mut [Block]) {
        let (nodes, derived) = controls.split_at_mut(shape.len());
        nodes.copy_from_slice(shape);
        if let Some(normals) = &self.normals {
            normals.derive(shape, derived);
        }
    }

    /// The displacement gradient of each cell, and the control vectors.
    fn displacement_gradients<'a>(
        &self,
        shape: &[Block],
        scratch: &'a mut Vec<Block>,
    ) -> (&'a [MatrixBlock], &'a [Block]) {
        scratch.resize(
            3 * self.shares.len() + self.control_blocks(),
            Block::default(),
        );
        let (cells, controls) = scratch.split_at_mut(3 * self.shares.len());
        self.find_controls(shape, controls);
        self.to_cells.apply(controls, cells);
        (cells.as_chunks().0, controls)
    }
}

fn row_of_cell(cell: usize, axis: usize) -> usize {
    (3 * (cell / WIDTH) + axis) * WIDTH + cell % WIDTH
}

fn cell_of_row(row: usize) -> usize {
    row / (3 * WIDTH) * WIDTH + row % WIDTH
}

impl Elasticity for CellElasticity {
    fn measure_strain(&self, shape: &[Block], strain: &mut StrainField, scratch: &mut Vec<Block>) {
        let (gradients, controls) = self.displacement_gradients(shape, scratch);
        strain.0.clear();
        strain
            .0
            .resize(STRAIN_BLOCKS * gradients.len(), Block::default());
        let groups = strain.0.as_chunks_mut::<STRAIN_BLOCKS>().0;
        vectorized!(
            |_| for (group, gradients) in groups.iter_mut().zip(gradients) {
                for lane in 0..WIDTH {
                    let strain = Strain::of(Mat3::IDENTITY + matrix_in(gradients, lane));
                    put_matrix(group, lane, strain.stretch);
                    group[3].x[lane] = strain.volume;
                }
            }
        );
        strain.0.extend(controls);
    }

    fn measure_turns(
        &self,
        shape: &[Block],
        turns: &mut [MatrixBlock],
        scratch: &mut Vec<Block>,
    ) -> f32 {
        let (gradients, _) = self.displacement_gradients(shape, scratch);
        let mut least = [f32::INFINITY; WIDTH];
        vectorized!(
            |_| for (turns, gradients) in turns.iter_mut().zip(gradients) {
                for (lane, least) in least.iter_mut().enumerate() {
                    let gradient = Mat3::IDENTITY + matrix_in(gradients, lane);
                    put_matrix(turns, lane, nearest_rotation(gradient));
                    *least = least.min(gradient.determinant());
                }
            }
        );
        let others = gradients.iter().skip(turns.len());
        let volumes = others.flat_map(|cells| {
            (0..WIDTH).map(|lane| (Mat3::IDENTITY + matrix_in(cells, lane)).determinant())
        });
        least
            .into_iter()
            .chain(volumes)
            .fold(f32::INFINITY, f32::min)
    }

    fn flow(
        &self,
        shape: &[Block],
        limit: f32,
        relaxed: &mut StrainField,
        scratch: &mut Vec<Block>,
    ) {
        let (gradients, _) = self.displacement_gradients(shape, scratch);
        let groups = relaxed.0.as_chunks_mut::<STRAIN_BLOCKS>().0;
        vectorized!(
            |_| for (group, gradients) in groups.iter_mut().zip(gradients) {
                for lane in 0..WIDTH {
                    let strain = Strain::of(Mat3::IDENTITY + matrix_in(gradients, lane));
                    let flowed = strain.drag(matrix_in(group, lane), limit);
                    put_matrix(group, lane, flowed);
                }
            }
        );
    }

    fn swelling(&self, shape: &[Block]) -> f32 {
        let mut scratch = Vec::new();
        let (gradients, _) = self.displacement_gradients(shape, &mut scratch);
        let swollen = |(cell, volume): (usize, &f32)| {
            volume
                * (Mat3::IDENTITY + matrix_in(&gradients[cell / WIDTH], cell % WIDTH)).determinant()
        };
        self.volumes.iter().enumerate().map(swollen).sum()
    }

    fn energy(
        &self,
        shape: &[Block],
        relaxed: &StrainField,
        gradient: &mut [Block],
        scratch: &mut Vec<Block>,
    ) -> f64 {
        let (relaxed_cells, relaxed_controls) =
            relaxed.0.split_at(STRAIN_BLOCKS * self.shares.len());
        let blocks = self.control_blocks();
        scratch.resize(3 * self.shares.len() + 3 * blocks, Block::default());
        let (cells, rest) = scratch.split_at_mut(3 * self.shares.len());
        let (controls, rest) = rest.split_at_mut(blocks);
        let (pulls, variation_force) = rest.split_at_mut(blocks);

        self.find_controls(shape, controls);
        self.to_cells.apply(controls, cells);
        let cell_energy = vectorized!(|simd| simd
            .lanes(&gradients_to_stresses(
                cells,
                relaxed_cells,
                &self.shares,
                self.lame_ratio
            ))
            .sum());
        self.to_controls.apply(cells, pulls);

        let change = controls;
        change.add_scaled(relaxed_controls, -1.0);
        self.to_variation_force.apply(change, variation_force);
        pulls.add_scaled(variation_force, 1.0);

        let energy = f64::from(cell_energy) + 0.5 * change.dot(variation_force);

        let (on_nodes, on_normals) = pulls.split_at_mut(shape.len());
        gradient.copy_from_slice(on_nodes);
        let Some(normals) = &self.normals else {
            return energy;
        };
        let guard = &self.fold_guard;
        let straying = guard.resist_straying(&change[shape.len()..], on_normals);
        let narrowing = guard.resist_narrowing(normals, shape, relaxed_controls, gradient);
        normals.pull_back(shape, on_normals, gradient);
        energy + f64::from(straying + narrowing)
    }

    fn stiffness(&self) -> Mat<f64> {
        self.hessian_at_rest()
    }

    fn stiffness_at(&self, shape: &[Block]) -> Mat<f64> {
        self.turned_hessian(shape)
    }

    fn cells(&self) -> Cells<'_> {
        let nodes = self.node_count();
        let along = |axis: usize| {
            Mat::from_fn(self.volumes.len(), nodes, |cell, node| {
                self.gradient_rows[(row_of_cell(cell, axis), node)]
            })
        };
        Cells {
            derivatives: [0, 1, 2].map(along),
            volumes: self.volumes.iter().copied().map(f64::from).collect(),
            variation: self.variation.get(..nodes, ..nodes),
        }
    }

    fn isotropic_stiffness(&self) -> Mat<f64> {
        self.isotropic_hessian()
    }

    fn normals(&self) -> Option<Arc<dyn Normals>> {
        Some(self.normals.clone()?)
    }

    fn face_normals(&self) -> Option<&Arc<FaceNormals>> {
        self.normals.as_ref()
    }

    fn record(&self) -> ElasticityRecord {
        let cell = |(cell, &volume): (usize, &f32)| {
            let (group, lane) = (cell / WIDTH, cell % WIDTH);
            let gradient = |node| {
                let rows = [0, 1, 2].map(|axis| (3 * group + axis) * WIDTH + lane);
                Vec3::from(rows.map(|row| self.gradient_rows[(row, node)] as f32))
            };
            Cell {
                share: volume.into(),
                stiffness: f64::from(self.shares[group][lane]) / f64::from(volume),
                gradients: (0..self.gradient_rows.ncols()).map(gradient).collect(),
            }
        };
        let cells: Vec<_> = self.volumes.iter().enumerate().map(cell).collect();
        let cells = CellsRecord::new(&cells, &self.variation);
        match &self.normals {
            Some(normals) => ElasticityRecord::Cage(CageRecord::new(normals, cells)),
            None => ElasticityRecord::Meshless(cells),
        }
    }
}

/// Overwrites each cell's displacement gradient with its share of the stress, and returns the energy.
/// The loop over lanes is plain scalar code with no branches, which the compiler turns into vector code.
#[inline(always)]
fn gradients_to_stresses(
    cells: &mut [Block],
    relaxed: &[Block],
    shares: &[Lanes],
    lame_ratio: f32,
) -> Lanes {
    let mut energy = Lanes::default();
    let groups = cells
        .as_chunks_mut::<3>()
        .0
        .iter_mut()
        .zip(relaxed.as_chunks::<STRAIN_BLOCKS>().0);
    for ((columns, relaxed), shares) in groups.zip(shares) {
        for lane in 0..WIDTH {
            let relaxed = Strain {
                stretch: matrix_in(relaxed, lane),
                volume: relaxed[3].x[lane],
            };
            let response = respond(
                Mat3::IDENTITY + matrix_in(columns, lane),
                relaxed,
                lame_ratio,
            );
            energy[lane] += shares[lane] * response.energy;
            put_matrix(columns, lane, response.stress * shares[lane]);
        }
    }
    energy
}
