//! The data layout of the hot loops: sixteen values side by side.

mod blocks;
mod clusters;
mod lane_set;
mod lookup;
mod matrices;
mod weight_matrix;
mod wide;
mod wide_vec;

use std::ops::{Index, IndexMut};

pub(crate) use blocks::{Block, Blocks, Lowest, Vectors, pack, zeroed};
use bytemuck::{Pod, Zeroable};
pub(crate) use clusters::sort_into_clusters;
pub(crate) use lane_set::LaneSet;
pub(crate) use lookup::{Lookup, Slot};
pub(crate) use matrices::{Matrices, MatrixBlock, image, image_back, matrix_in, put_matrix};
pub(crate) use weight_matrix::WeightMatrix;

#[cfg(feature = "baseline")]
pub(crate) use wide::FORCED;
pub(crate) use wide::{MARKED_PLACES, Registers, Wide, instruction_set, place_in, vectorized};
pub(crate) use wide_vec::WideVec;

pub(crate) const WIDTH: usize = 16;

/// One number for each of sixteen items.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C, align(64))]
pub(crate) struct Lanes(pub [f32; WIDTH]);

impl Lanes {
    /// Packs `values`, with zeros after the last.
    pub fn pack(values: impl ExactSizeIterator<Item = f32>) -> Vec<Self> {
        let mut packed = vec![Self::default(); values.len().div_ceil(WIDTH)];
        for (index, value) in values.enumerate() {
            packed[index / WIDTH][index % WIDTH] = value;
        }
        packed
    }
}

impl Index<usize> for Lanes {
    type Output = f32;

    #[inline(always)]
    fn index(&self, lane: usize) -> &f32 {
        &self.0[lane]
    }
}

impl IndexMut<usize> for Lanes {
    #[inline(always)]
    fn index_mut(&mut self, lane: usize) -> &mut f32 {
        &mut self.0[lane]
    }
}
