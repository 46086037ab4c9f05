//! The elastic energy of a solid that is integrated by cells.

use std::f64::consts::SQRT_2;

use faer::Mat;
use glam::{DVec3, Mat3, Vec3, Vec3Swizzles};

use super::{
    Cells, Elasticity, StrainField,
    corotated::{Strain, nearest_rotation, respond},
};
use crate::{
    lanes::{
        Block, Blocks, Lanes, MatrixBlock, WIDTH, WeightMatrix, matrix_in, put_matrix, vectorized,
    },
    record::{CellsRecord, ElasticityRecord},
};

/// A piece of material with one deformation gradient.
pub(crate) struct Cell {
    /// Its share of the body's volume.
    pub share: f64,
    /// The factor on its stiffness.
    pub stiffness: f64,
    /// For each node, the mean gradient of its weight.
    pub gradients: Vec<Vec3>,
}

/// Sixteen cells' relaxed strain takes the three columns of the stretch, then the volume.
const STRAIN_BLOCKS: usize = 4;

/// One corotated term for each cell, and a quadratic one for how the gradient varies inside cells.
#[derive(Debug)]
pub(crate) struct CellElasticity {
    /// A row for each cell and axis: sixteen cells' X, their Y, their Z, then the next sixteen.
    gradient_rows: Mat<f64>,
    /// Of the volume, each times the factor on its stiffness.
    shares: Vec<Lanes>,
    volumes: Vec<f32>,
    variation: Mat<f64>,
    lame_ratio: f32,
    to_cells: WeightMatrix,
    to_nodes: WeightMatrix,
    to_variation_force: WeightMatrix,
}

impl CellElasticity {
    /// `variation` is the Hessian, along any one axis, of the quadratic term.
    pub fn new(cells: &[Cell], variation: Mat<f64>, poisson_ratio: f32) -> Self {
        let row_count = 3 * cells.len().next_multiple_of(WIDTH);
        let gradient_rows = Mat::from_fn(row_count, variation.ncols(), |row, node| {
            let cell = cells.get(cell_of_row(row));
            cell.map_or(0.0, |cell| cell.gradients[node][row / WIDTH % 3].into())
        });
        Self {
            shares: Lanes::pack(
                cells
                    .iter()
                    .map(|cell| (cell.share * cell.stiffness) as f32),
            ),
            volumes: cells.iter().map(|cell| cell.share as f32).collect(),
            lame_ratio: 2.0 * poisson_ratio / (1.0 - 2.0 * poisson_ratio),
            to_cells: WeightMatrix::from_dense(gradient_rows.as_ref()),
            to_nodes: WeightMatrix::from_dense(gradient_rows.transpose()),
            to_variation_force: WeightMatrix::from_dense(variation.as_ref()),
            gradient_rows,
            variation,
        }
    }

    fn displacement_gradients<'a>(
        &self,
        shape: &[Block],
        scratch: &'a mut Vec<Block>,
    ) -> &'a [MatrixBlock] {
        scratch.resize(3 * self.shares.len(), Block::default());
        self.to_cells.apply(shape, scratch);
        scratch.as_chunks().0
    }

    /// The derivatives along `axis`, a row for each cell, weighted so that squares sum to the integral.
    fn weighted_derivatives(&self, axis: usize) -> Mat<f64> {
        Mat::from_fn(
            self.shares.len() * WIDTH,
            self.gradient_rows.ncols(),
            |cell, node| {
                let (group, lane) = (cell / WIDTH, cell % WIDTH);
                f64::from(self.shares[group][lane]).sqrt()
                    * self.gradient_rows[(row_of_cell(cell, axis), node)]
            },
        )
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
        let gradients = self.displacement_gradients(shape, scratch);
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
        strain.0.extend(shape);
    }

    fn measure_turns(
        &self,
        shape: &[Block],
        turns: &mut [MatrixBlock],
        scratch: &mut Vec<Block>,
    ) -> f32 {
        let gradients = self.displacement_gradients(shape, scratch);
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
        least.into_iter().fold(f32::INFINITY, f32::min)
    }

    fn flow(
        &self,
        shape: &[Block],
        limit: f32,
        relaxed: &mut StrainField,
        scratch: &mut Vec<Block>,
    ) {
        let gradients = self.displacement_gradients(shape, scratch);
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
        let gradients = self.displacement_gradients(shape, &mut scratch);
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
        let (relaxed_cells, relaxed_shape) = relaxed.0.split_at(STRAIN_BLOCKS * self.shares.len());
        scratch.resize(3 * self.shares.len() + 2 * shape.len(), Block::default());
        let (cells, rest) = scratch.split_at_mut(3 * self.shares.len());
        let (change, variation_force) = rest.split_at_mut(shape.len());

        self.to_cells.apply(shape, cells);
        let cell_energy = vectorized!(|simd| simd
            .lanes(&gradients_to_stresses(
                cells,
                relaxed_cells,
                &self.shares,
                self.lame_ratio
            ))
            .sum());
        self.to_nodes.apply(cells, gradient);

        change.set_sum([(shape, 1.0), (relaxed_shape, -1.0)]);
        self.to_variation_force.apply(change, variation_force);
        gradient.add_scaled(variation_force, 1.0);
        f64::from(cell_energy) + 0.5 * change.dot(variation_force)
    }

    fn stiffness(&self) -> Mat<f64> {
        let nodes = self.variation.nrows();
        let derivatives = [0, 1, 2].map(|axis| self.weighted_derivatives(axis));
        let products =
            [0, 1, 2].map(|a| [0, 1, 2].map(|b| derivatives[a].transpose() * &derivatives[b]));
        let isotropic = &products[0][0] + &products[1][1] + &products[2][2] + &self.variation;
        Mat::from_fn(3 * nodes, 3 * nodes, |row, column| {
            let (a, b, entry) = (row / nodes, column / nodes, (row % nodes, column % nodes));
            let coupled =
                products[b][a][entry] + f64::from(self.lame_ratio) * products[a][b][entry];
            if a == b {
                coupled + isotropic[entry]
            } else {
                coupled
            }
        })
    }

    fn stiffness_at(&self, shape: &[Block]) -> Mat<f64> {
        let nodes = self.variation.nrows();
        let derivatives = [0, 1, 2].map(|axis| self.weighted_derivatives(axis));
        let mut scratch = Vec::new();
        let gradients = self.displacement_gradients(shape, &mut scratch);
        // Each cell's energy is half the sum of seven squares: three stretches, three shears and its swelling.
        let mut strains = Mat::<f64>::zeros(7 * self.volumes.len(), 3 * nodes);
        let swelling_weight = f64::from(self.lame_ratio).sqrt();
        for cell in 0..self.volumes.len() {
            let gradient = Mat3::IDENTITY + matrix_in(&gradients[cell / WIDTH], cell % WIDTH);
            let to_cell = nearest_rotation(gradient).as_dmat3().transpose();
            for column in 0..3 * nodes {
                let way = to_cell.col(column / nodes);
                let slope = DVec3::from(
                    derivatives
                        .each_ref()
                        .map(|axis| axis[(cell, column % nodes)]),
                );
                let stretches = way * slope * SQRT_2;
                let shears = way * slope.yzx() + way.yzx() * slope;
                for axis in 0..3 {
                    strains[(7 * cell + axis, column)] = stretches[axis];
                    strains[(7 * cell + 3 + axis, column)] = shears[axis];
                }
                strains[(7 * cell + 6, column)] = way.dot(slope) * swelling_weight;
            }
        }
        let mut stiffness = strains.transpose() * &strains;
        for start in [0, nodes, 2 * nodes] {
            let mut block = stiffness.submatrix_mut(start, start, nodes, nodes);
            block += &self.variation;
        }
        stiffness
    }

    fn cells(&self) -> Cells<'_> {
        let along = |axis: usize| {
            Mat::from_fn(self.volumes.len(), self.variation.nrows(), |cell, node| {
                self.gradient_rows[(row_of_cell(cell, axis), node)]
            })
        };
        Cells {
            derivatives: [0, 1, 2].map(along),
            volumes: self.volumes.iter().copied().map(f64::from).collect(),
            variation: &self.variation,
        }
    }

    fn isotropic_stiffness(&self) -> Mat<f64> {
        // Between the stiffness against shear, which is 1 or 2, and that against swelling.
        let modulus = 1.5 + f64::from(self.lame_ratio) / 6.0;
        (0..3)
            .map(|axis| self.weighted_derivatives(axis))
            .fold(self.variation.clone(), |sum, rows| {
                sum + rows.transpose() * &rows * modulus
            })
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
        ElasticityRecord::Meshless(CellsRecord::new(&cells, &self.variation))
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
