//! Lists of 3 x 3 matrices, stored sixteen side by side.

use glam::{Mat3, Vec3};

use pulp::Simd;

use super::{Block, Lanes, Registers, WideVec, vectorized};

/// The three columns of sixteen matrices.
pub(crate) type MatrixBlock = [Block; 3];

#[inline(always)]
pub(crate) fn matrix_in(columns: &[Block], lane: usize) -> Mat3 {
    Mat3::from_cols(
        columns[0].get(lane),
        columns[1].get(lane),
        columns[2].get(lane),
    )
}

#[inline(always)]
pub(crate) fn put_matrix(columns: &mut [Block], lane: usize, matrix: Mat3) {
    columns[0].set(lane, matrix.x_axis);
    columns[1].set(lane, matrix.y_axis);
    columns[2].set(lane, matrix.z_axis);
}

/// Each matrix times its vector.
#[inline(always)]
pub(crate) fn image<S: Simd>(
    simd: Registers<S>,
    [x, y, z]: &MatrixBlock,
    vector: WideVec<S>,
) -> WideVec<S> {
    simd.block(x) * vector.x + simd.block(y) * vector.y + simd.block(z) * vector.z
}

/// The transpose of each matrix times its vector.
#[inline(always)]
pub(crate) fn image_back<S: Simd>(
    simd: Registers<S>,
    [x, y, z]: &MatrixBlock,
    vector: WideVec<S>,
) -> WideVec<S> {
    WideVec {
        x: simd.block(x).dot(vector),
        y: simd.block(y).dot(vector),
        z: simd.block(z).dot(vector),
    }
}

/// Linear algebra between a list of matrices and a list of vectors of the same length.
pub(crate) trait Matrices {
    /// Multiplies each vector by its matrix.
    fn transform(&self, vectors: &mut [Block]);
    /// Multiplies each vector by the transpose of its matrix.
    fn transform_back(&self, vectors: &mut [Block]);
    fn weighted_sum(&self, weights: &[Lanes]) -> Mat3;
}

impl Matrices for [MatrixBlock] {
    fn transform(&self, vectors: &mut [Block]) {
        vectorized!(|simd| for (matrices, block) in self.iter().zip(vectors) {
            *block = image(simd, matrices, simd.block(block)).block();
        });
    }

    fn transform_back(&self, vectors: &mut [Block]) {
        vectorized!(|simd| for (matrices, block) in self.iter().zip(vectors) {
            *block = image_back(simd, matrices, simd.block(block)).block();
        });
    }

    fn weighted_sum(&self, weights: &[Lanes]) -> Mat3 {
        vectorized!(|simd| {
            let [mut a, mut b, mut c] = [simd.vector(Vec3::ZERO); 3];
            for ([x, y, z], weights) in self.iter().zip(weights) {
                let weights = simd.lanes(weights);
                (a, b, c) = (
                    a + simd.block(x) * weights,
                    b + simd.block(y) * weights,
                    c + simd.block(z) * weights,
                );
            }
            Mat3::from_cols(a.sum(), b.sum(), c.sum())
        })
    }
}
