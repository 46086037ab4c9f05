use faer::MatRef;
use glam::Vec3;

use super::{Block, Lanes, Lookup, Slot, WIDTH, vectorized};

/// A matrix of scalar weights that acts on lists of vectors.
///
/// Rows come in groups of sixteen, and a group stores only the columns that one of its rows uses.
/// Rows that are near each other in the body share most of theirs, so little is wasted.
#[derive(Clone, Debug, Default)]
pub(crate) struct WeightMatrix {
    group_ends: Vec<u32>,
    columns: Vec<Slot>,
    weights: Vec<Lanes>,
}

impl WeightMatrix {
    /// From the (column, weight) pairs of each row. Repeated columns add up.
    pub fn from_rows<Row: IntoIterator<Item = (u32, f32)>>(
        column_count: usize,
        rows: impl IntoIterator<Item = Row>,
    ) -> Self {
        let mut matrix = Self::default();
        let mut rows = rows.into_iter().peekable();
        let mut group = vec![Lanes::default(); column_count];
        while rows.peek().is_some() {
            for (lane, row) in rows.by_ref().take(WIDTH).enumerate() {
                for (column, weight) in row {
                    group[column as usize][lane] += weight;
                }
            }
            for (column, weights) in group.iter_mut().enumerate() {
                if *weights != Lanes::default() {
                    matrix.columns.push(Slot::of(column));
                    matrix.weights.push(std::mem::take(weights));
                }
            }
            matrix.group_ends.push(matrix.columns.len() as u32);
        }
        matrix
    }

    pub fn from_dense(dense: MatRef<f64>) -> Self {
        // Entries too small to matter would underflow in products, which is slow.
        let negligible = dense.norm_max() * 1e-12;
        let row = |i| {
            (0..dense.ncols())
                .filter(move |&j| dense[(i, j)].abs() > negligible)
                .map(move |j| (j as u32, dense[(i, j)] as f32))
        };
        Self::from_rows(dense.ncols(), (0..dense.nrows()).map(row))
    }

    /// How many blocks the product has.
    pub fn block_count(&self) -> usize {
        self.group_ends.len()
    }

    /// Overwrites `output` with the product.
    pub fn apply(&self, input: &[Block], output: &mut [Block]) {
        self.multiply::<false>(input, output);
    }

    /// Adds the product to `output`.
    pub fn add_product(&self, input: &[Block], output: &mut [Block]) {
        self.multiply::<true>(input, output);
    }

    fn multiply<const ADDS: bool>(&self, input: &[Block], output: &mut [Block]) {
        vectorized!(|simd| {
            let (input, mut start) = (Lookup::new(input), 0);
            for (block, &end) in output.iter_mut().zip(&self.group_ends) {
                let entries = start..end as usize;
                start = entries.end;
                let (columns, weights) = (&self.columns[entries.clone()], &self.weights[entries]);
                let ((columns, last_column), (weights, last_weights)) =
                    (columns.as_chunks::<2>(), weights.as_chunks::<2>());
                // Two sums, or each addition would wait for the last.
                let [mut even, mut odd] = [simd.vector(Vec3::ZERO); 2];
                for (columns, weights) in columns.iter().zip(weights) {
                    even += input.spread(simd, columns[0]) * simd.lanes(&weights[0]);
                    odd += input.spread(simd, columns[1]) * simd.lanes(&weights[1]);
                }
                if let (&[column], [weights]) = (last_column, last_weights) {
                    even += input.spread(simd, column) * simd.lanes(weights);
                }
                let sum = even + odd;
                *block = if ADDS { simd.block(block) + sum } else { sum }.block();
            }
        });
    }

    pub fn times(&self, input: &[Block]) -> Vec<Block> {
        let mut output = vec![Block::default(); self.block_count()];
        self.apply(input, &mut output);
        output
    }
}
