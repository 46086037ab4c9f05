//! Cholesky factors of the narrow bands that time gives.

use crate::lanes::{Block, Blocks, Lanes, WIDTH};

/// A span couples four neighbouring unknowns, so a row has its diagonal and three entries before it.
pub(super) const BAND: usize = 4;

pub(super) struct SymmetricBand<const ROW: usize>(Vec<[f64; ROW]>);

impl<const ROW: usize> SymmetricBand<ROW> {
    pub fn zero(rows: usize) -> Self {
        Self(vec![[0.0; ROW]; rows])
    }

    pub fn add(&mut self, row: usize, column: usize, value: f64) {
        self.0[row.max(column)][row.abs_diff(column)] += value;
    }

    pub fn get(&self, row: usize, column: usize) -> f64 {
        self.0[row.max(column)]
            .get(row.abs_diff(column))
            .copied()
            .unwrap_or_default()
    }
}

/// `L = D (I - N)` for a diagonal `D` and a strictly lower `N`, with `L Lᵀ` the matrix.
/// Each row holds `1 / D`, then `N` going back from the diagonal.
pub(super) struct BandedCholesky<const ROW: usize>(Vec<[f32; ROW]>);

impl<const ROW: usize> BandedCholesky<ROW> {
    /// `entry` takes a row and a column not after it. `None` on the diagonal leaves that unknown out.
    pub fn new(row_count: usize, entry: impl Fn(usize, usize) -> Option<f64>) -> Self {
        // The diagonal is held as its inverse.
        let mut lower = vec![[0.0; ROW]; row_count];
        for row in 0..row_count {
            let width = ROW.min(row + 1);
            for back in (0..width).rev() {
                let column = row - back;
                let overlap: f64 = (back + 1..width)
                    .map(|far| lower[row][far] * lower[column][far - back])
                    .sum();
                lower[row][back] = match entry(row, column).map(|entry| entry - overlap) {
                    Some(left) if back > 0 => left * lower[column][0],
                    Some(left) if left > 0.0 => left.sqrt().recip(),
                    _ => 0.0,
                };
            }
        }
        let scaled = |row: [f64; ROW]| {
            std::array::from_fn(|back| {
                (if back == 0 {
                    row[0]
                } else {
                    -row[back] * row[0]
                }) as f32
            })
        };
        Self(lower.into_iter().map(scaled).collect())
    }

    /// Multiplies by `L⁻¹` in place.
    pub fn solve_lower(&self, values: &mut [f32]) {
        for (row, factors) in self.0.iter().enumerate() {
            let earlier: f32 = values[..row]
                .iter()
                .rev()
                .zip(&factors[1..])
                .map(|(value, factor)| value * factor)
                .sum();
            values[row] = values[row] * factors[0] + earlier;
        }
    }

    /// Multiplies by `L⁻ᵀ` in place.
    pub fn solve_upper(&self, values: &mut [f32]) {
        for (row, factors) in self.0.iter().enumerate().rev() {
            let own = values[row];
            for (earlier, factor) in values[..row].iter_mut().rev().zip(&factors[1..]) {
                *earlier += factor * own;
            }
            values[row] = own * factors[0];
        }
    }
}

/// A [`BandedCholesky`] for each mode, side by side in vector lanes.
pub(super) struct BandedFactor {
    rows: Vec<[Vec<Lanes>; BAND]>,
    blocks_per_row: usize,
}

impl BandedFactor {
    /// `entry` takes a mode, a row and a column.
    pub fn new(
        row_count: usize,
        mode_count: usize,
        entry: impl Fn(usize, usize, usize) -> Option<f64>,
    ) -> Self {
        let blocks_per_row = mode_count.div_ceil(WIDTH);
        let mut rows = vec![[(); BAND].map(|()| vec![Lanes::default(); blocks_per_row]); row_count];
        for mode in 0..mode_count {
            let factor =
                BandedCholesky::<BAND>::new(row_count, |row, column| entry(mode, row, column));
            for (row, factors) in rows.iter_mut().zip(factor.0) {
                for (lanes, factor) in row.iter_mut().zip(factors) {
                    lanes[mode / WIDTH][mode % WIDTH] = factor;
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
