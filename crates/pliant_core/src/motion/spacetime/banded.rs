//! One narrow banded Cholesky factor for each mode, side by side in vector lanes.

use crate::lanes::{Block, Blocks, Lanes, WIDTH};

/// A span couples four neighbouring unknowns, so a row has its diagonal and three entries before it.
const BAND: usize = 4;

pub(super) struct SymmetricBand(Vec<[f64; BAND]>);

impl SymmetricBand {
    pub fn zero(rows: usize) -> Self {
        Self(vec![[0.0; BAND]; rows])
    }

    pub fn add(&mut self, row: usize, column: usize, value: f64) {
        self.0[row.max(column)][row.abs_diff(column)] += value;
    }

    pub fn get(&self, row: usize, column: usize) -> f64 {
        self.0[row.max(column)][row.abs_diff(column)]
    }
}

/// `L = D (I - N)` for a diagonal `D` and a strictly lower `N`, with `L Lᵀ` the matrix.
pub(super) struct BandedFactor {
    /// For each row: `1 / D`, then `N` going back from the diagonal. Each holds all the modes.
    rows: Vec<[Vec<Lanes>; BAND]>,
    blocks_per_row: usize,
}

impl BandedFactor {
    /// `entry` takes a mode, a row and a column not after it. `None` on the diagonal leaves that unknown out.
    pub fn new(
        row_count: usize,
        mode_count: usize,
        entry: impl Fn(usize, usize, usize) -> Option<f64>,
    ) -> Self {
        let blocks_per_row = mode_count.div_ceil(WIDTH);
        let mut rows = vec![[(); BAND].map(|()| vec![Lanes::default(); blocks_per_row]); row_count];
        // In each row of `lower`, the diagonal is held as its inverse.
        let mut lower = vec![[0.0; BAND]; row_count];
        for mode in 0..mode_count {
            for row in 0..row_count {
                let width = BAND.min(row + 1);
                for back in (0..width).rev() {
                    let column = row - back;
                    let overlap: f64 = (back + 1..width)
                        .map(|far| lower[row][far] * lower[column][far - back])
                        .sum();
                    let left = entry(mode, row, column).map(|entry| entry - overlap);
                    lower[row][back] = match left {
                        Some(left) if back > 0 => left * lower[column][0],
                        Some(left) if left > 0.0 => left.sqrt().recip(),
                        _ => 0.0,
                    };
                }
                for back in 0..width {
                    let factor = if back == 0 {
                        lower[row][0]
                    } else {
                        -lower[row][back] * lower[row][0]
                    };
                    rows[row][back][mode / WIDTH][mode % WIDTH] = factor as f32;
                }
            }
        }
        Self {
            rows,
            blocks_per_row,
        }
    }

    pub fn blocks_per_row(&self) -> usize {
        self.blocks_per_row
    }

    /// Multiplies by `L⁻¹` in place.
    pub fn solve_lower(&self, values: &mut [Block]) {
        for (row, factors) in self.rows.iter().enumerate() {
            let (before, rest) = values.split_at_mut(row * self.blocks_per_row);
            let own = &mut rest[..self.blocks_per_row];
            own.multiply_each(&factors[0]);
            for (earlier, factor) in before.rchunks(self.blocks_per_row).zip(&factors[1..]) {
                own.add_product(factor, earlier);
            }
        }
    }

    /// Multiplies by `L⁻ᵀ` in place.
    pub fn solve_upper(&self, values: &mut [Block]) {
        for (row, factors) in self.rows.iter().enumerate().rev() {
            let (before, rest) = values.split_at_mut(row * self.blocks_per_row);
            let own = &mut rest[..self.blocks_per_row];
            for (earlier, factor) in before.rchunks_mut(self.blocks_per_row).zip(&factors[1..]) {
                earlier.add_product(factor, own);
            }
            own.multiply_each(&factors[0]);
        }
    }
}
