//! Cholesky's factor of a narrow matrix of 3 x 3 blocks, for one that changes at every step.
//!
//! A dense factor would take several times the work. This one also solves sixteen systems at once,
//! and allocates nothing.

use glam::{DMat3, Mat3};

use crate::lanes::{Block, vectorized};

/// The lower half of a symmetric matrix. Each row holds all its blocks from the first that is not zero.
#[derive(Clone, Debug)]
pub(crate) struct Envelope {
    /// For each row, its first column, and the place of its diagonal block.
    firsts: Vec<usize>,
    diagonals: Vec<usize>,
    blocks: Vec<DMat3>,
    /// For `L D Lᵀ`: the negative of `L` below the diagonal, and the inverse of `D` on it.
    factor: Vec<Mat3>,
    /// One row of `L D`.
    scaled: Vec<DMat3>,
}

impl Envelope {
    /// A matrix of zeros with room for a block at each of `pairs` of rows and columns.
    pub fn new(size: usize, pairs: impl Iterator<Item = [usize; 2]>) -> Self {
        let mut firsts: Vec<_> = (0..size).collect();
        for [a, b] in pairs {
            firsts[a.max(b)] = firsts[a.max(b)].min(a.min(b));
        }
        let mut count = 0;
        let diagonal = |(row, first): (usize, &usize)| {
            count += row - first + 1;
            count - 1
        };
        Self {
            diagonals: firsts.iter().enumerate().map(diagonal).collect(),
            blocks: vec![DMat3::ZERO; count],
            factor: vec![Mat3::ZERO; count],
            scaled: vec![DMat3::ZERO; size],
            firsts,
        }
    }

    fn place(&self, row: usize, column: usize) -> usize {
        self.diagonals[row] + column - row
    }

    /// The column must not be after the row.
    pub fn add(&mut self, [row, column]: [usize; 2], block: DMat3) {
        let place = self.place(row, column);
        self.blocks[place] += block;
    }

    /// Factors all that has been added, and starts a new matrix. One that is singular gives solutions that are not finite.
    pub fn factor(&mut self) {
        vectorized!(|_| for row in 0..self.firsts.len() {
            let first = self.firsts[row];
            for column in first..=row {
                let from = first.max(self.firsts[column]);
                let own = &self.scaled[from..column];
                let other = &self.blocks[self.place(column, from)..self.diagonals[column]];
                let place = self.place(row, column);
                let mut left = self.blocks[place];
                for (own, other) in own.iter().zip(other) {
                    left += times_transpose(own, other);
                }
                self.scaled[column] = left;
                self.blocks[place] = if column == row {
                    left.inverse()
                } else {
                    -(left * self.blocks[self.diagonals[column]])
                };
            }
        });
        for (rounded, block) in self.factor.iter_mut().zip(&mut self.blocks) {
            *rounded = std::mem::replace(block, DMat3::ZERO).as_mat3();
        }
    }

    /// Solves in place. There is a block for each row, and each of its lanes is a system of its own.
    pub fn solve(&self, rows: &mut [Block]) {
        let below =
            |row: usize| &self.factor[self.place(row, self.firsts[row])..self.diagonals[row]];
        vectorized!(|simd| {
            for (row, &first) in self.firsts.iter().enumerate() {
                let mut sum = simd.block(&rows[row]);
                for (earlier, block) in rows[first..row].iter().zip(below(row)) {
                    sum += simd.block(earlier).transformed(*block);
                }
                rows[row] = sum.block();
            }
            for (row, &diagonal) in rows.iter_mut().zip(&self.diagonals) {
                *row = simd.block(row).transformed(self.factor[diagonal]).block();
            }
            for (row, &first) in self.firsts.iter().enumerate().rev() {
                let solved = simd.block(&rows[row]);
                for (earlier, block) in rows[first..row].iter_mut().zip(below(row)) {
                    *earlier =
                        (simd.block(earlier) + solved.transformed(block.transpose())).block();
                }
            }
        });
    }
}

/// `a * b.transpose()`, but certain to be inlined.
#[inline(always)]
fn times_transpose(a: &DMat3, b: &DMat3) -> DMat3 {
    let column = |x: f64, y: f64, z: f64| a.x_axis * x + a.y_axis * y + a.z_axis * z;
    DMat3::from_cols(
        column(b.x_axis.x, b.y_axis.x, b.z_axis.x),
        column(b.x_axis.y, b.y_axis.y, b.z_axis.y),
        column(b.x_axis.z, b.y_axis.z, b.z_axis.z),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{lanes::Blocks, solver::testing::noise};

    #[test]
    fn it_solves_a_ragged_matrix_in_every_lane() {
        let (pairs, numbers) = ([[1, 0], [2, 1], [4, 0], [4, 3], [5, 4]], noise(15, 1.0, 1));
        let coupling = |index: usize| {
            let [x, y, z] = [0, 1, 2].map(|column| numbers.at(3 * index + column));
            Mat3::from_cols(x, y, z)
        };
        let (mut matrix, solution) = (Envelope::new(6, pairs.into_iter()), noise(96, 1.0, 2));
        let mut rows = solution.clone();
        rows.scale(5.0);
        (0..6).for_each(|row| matrix.add([row, row], DMat3::IDENTITY * 5.0));
        for (index, [row, column]) in pairs.into_iter().enumerate() {
            matrix.add([row, column], coupling(index).as_dmat3());
            rows[row..=row].add_transformed(&solution[column..=column], coupling(index));
            rows[column..=column]
                .add_transformed(&solution[row..=row], coupling(index).transpose());
        }
        matrix.factor();
        matrix.solve(&mut rows);
        assert!(rows.farthest_from(&solution) < 1e-5);
    }
}
