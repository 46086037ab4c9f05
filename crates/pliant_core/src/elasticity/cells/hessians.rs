//! The second derivatives of the cells' energy, and stand-ins for them.

use std::f64::consts::SQRT_2;

use faer::Mat;
use glam::{DVec3, Mat3, Vec3Swizzles};

use super::{CellElasticity, row_of_cell};
use crate::{
    elasticity::corotated::nearest_rotation,
    lanes::{Block, WIDTH, matrix_in, zeroed},
};

impl CellElasticity {
    pub(super) fn hessian_at_rest(&self) -> Mat<f64> {
        let controls = self.variation.nrows();
        let derivatives = [0, 1, 2].map(|axis| self.weighted_derivatives(axis));
        let products =
            [0, 1, 2].map(|a| [0, 1, 2].map(|b| derivatives[a].transpose() * &derivatives[b]));
        let isotropic = &products[0][0] + &products[1][1] + &products[2][2] + &self.variation;
        let hessian = Mat::from_fn(3 * controls, 3 * controls, |row, column| {
            let (a, b, entry) = (
                row / controls,
                column / controls,
                (row % controls, column % controls),
            );
            let coupled =
                products[b][a][entry] + f64::from(self.lame_ratio) * products[a][b][entry];
            if a == b {
                coupled + isotropic[entry]
            } else {
                coupled
            }
        });
        self.over_nodes(hessian, &zeroed(self.node_count()))
    }

    pub(super) fn turned_hessian(&self, shape: &[Block]) -> Mat<f64> {
        let controls = self.variation.nrows();
        let derivatives = [0, 1, 2].map(|axis| self.weighted_derivatives(axis));
        let mut scratch = Vec::new();
        let (gradients, _) = self.displacement_gradients(shape, &mut scratch);
        // Each cell's energy is half the sum of seven squares: three stretches, three shears and its swelling.
        let mut strains = Mat::<f64>::zeros(7 * self.volumes.len(), 3 * controls);
        let swelling_weight = f64::from(self.lame_ratio).sqrt();
        for cell in 0..self.volumes.len() {
            let gradient = Mat3::IDENTITY + matrix_in(&gradients[cell / WIDTH], cell % WIDTH);
            let to_cell = nearest_rotation(gradient).as_dmat3().transpose();
            for column in 0..3 * controls {
                let way = to_cell.col(column / controls);
                let slope = DVec3::from(
                    derivatives
                        .each_ref()
                        .map(|axis| axis[(cell, column % controls)]),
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
        for start in [0, controls, 2 * controls] {
            let mut block = stiffness.submatrix_mut(start, start, controls, controls);
            block += &self.variation;
        }
        self.over_nodes(stiffness, shape)
    }

    pub(super) fn isotropic_hessian(&self) -> Mat<f64> {
        // Between the stiffness against shear, which is 1 or 2, and that against swelling.
        let modulus = 1.5 + f64::from(self.lame_ratio) / 6.0;
        let hessian = (0..3)
            .map(|axis| self.weighted_derivatives(axis))
            .fold(self.variation.clone(), |sum, rows| {
                sum + rows.transpose() * &rows * modulus
            });
        let Some(normals) = &self.normals else {
            return hessian;
        };
        normals.isotropic(&hessian)
    }

    /// Takes a Hessian over the control vectors to one over the nodes, at `shape`.
    fn over_nodes(&self, hessian: Mat<f64>, shape: &[Block]) -> Mat<f64> {
        let Some(normals) = &self.normals else {
            return hessian;
        };
        let jacobian = normals.jacobian(shape);
        jacobian.transpose() * (hessian * &jacobian)
    }

    /// The derivatives along `axis`, a row for each cell, weighted so that squares sum to the integral.
    fn weighted_derivatives(&self, axis: usize) -> Mat<f64> {
        Mat::from_fn(
            self.shares.len() * WIDTH,
            self.gradient_rows.ncols(),
            |cell, control| {
                let (group, lane) = (cell / WIDTH, cell % WIDTH);
                f64::from(self.shares[group][lane]).sqrt()
                    * self.gradient_rows[(row_of_cell(cell, axis), control)]
            },
        )
    }
}
