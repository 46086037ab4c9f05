//! The data layout of the hot loops: sixteen values side by side.
//!
//! A kernel is plain scalar code in a loop over the lanes, which the compiler turns into vector
//! code once for each instruction set. Nothing is fused or reordered, so all of them give the same bits.

mod blocks;
mod clusters;
mod weight_matrix;

use std::ops::{Index, IndexMut};

pub(crate) use blocks::{Block, Blocks, Vectors, pack, zeroed};
use bytemuck::{Pod, Zeroable};
pub(crate) use clusters::sort_into_clusters;
pub(crate) use weight_matrix::WeightMatrix;

pub(crate) const WIDTH: usize = 16;

/// Runs `kernel` with the widest vectors that this processor has. The closure, and all that it
/// calls, must be inlined for that to take effect.
#[inline(always)]
pub(crate) fn vectorized<R>(kernel: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(kernel)
}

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

    #[inline(always)]
    pub fn add_scaled(&mut self, other: &Self, scale: f32) {
        for lane in 0..WIDTH {
            self[lane] += other[lane] * scale;
        }
    }

    #[inline(always)]
    pub fn add_product(&mut self, a: &Self, b: &Self) {
        for lane in 0..WIDTH {
            self[lane] += a[lane] * b[lane];
        }
    }

    #[inline(always)]
    pub fn sum(&self) -> f32 {
        self.reduce(|a, b| a + b)
    }

    #[inline(always)]
    pub fn min(&self) -> f32 {
        self.reduce(|a, b| if a < b { a } else { b })
    }

    #[inline(always)]
    pub fn max(&self) -> f32 {
        self.reduce(|a, b| if a > b { a } else { b })
    }

    /// A bit for each lane that is at most `limit`.
    #[inline(always)]
    pub fn lanes_up_to(&self, limit: f32) -> u32 {
        let mut mask = 0;
        for lane in 0..WIDTH {
            mask |= u32::from(self[lane] <= limit) << lane;
        }
        mask
    }

    #[inline(always)]
    fn reduce(&self, combine: impl Fn(f32, f32) -> f32) -> f32 {
        let half: [f32; 8] = std::array::from_fn(|lane| combine(self[lane], self[lane + 8]));
        let quarter: [f32; 4] = std::array::from_fn(|lane| combine(half[lane], half[lane + 4]));
        combine(
            combine(quarter[0], quarter[2]),
            combine(quarter[1], quarter[3]),
        )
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
