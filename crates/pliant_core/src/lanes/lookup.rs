//! Picking single vectors out of a list, as quickly as the hottest loop needs.

use bytemuck::cast_slice;
use glam::Vec3;
use pulp::Simd;

use super::{Block, Registers, WIDTH, WideVec};

/// Where a vector's X is among the numbers of a list of blocks.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slot(u32);

impl Slot {
    pub fn of(index: usize) -> Self {
        Self((index / WIDTH * 3 * WIDTH + index % WIDTH) as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize / (3 * WIDTH) * WIDTH + self.0 as usize % WIDTH
    }
}

/// A list of vectors, as three views of one length, so that one test of bounds does for all.
#[derive(Clone, Copy)]
pub(crate) struct Lookup<'a>([&'a [f32]; 3]);

impl<'a> Lookup<'a> {
    #[inline(always)]
    pub fn new(blocks: &'a [Block]) -> Self {
        let numbers: &[f32] = cast_slice(blocks);
        let from = |axis: usize| numbers.get(axis * WIDTH..).unwrap_or_default();
        Self([from(0), from(1), from(2)])
    }

    /// The vector in `slot`, in every lane.
    #[inline(always)]
    pub fn spread<S: Simd>(self, simd: Registers<S>, slot: Slot) -> WideVec<S> {
        let ([x, y, z], slot) = (self.0, slot.0 as usize);
        let (x, y) = (&x[..z.len()], &y[..z.len()]);
        simd.vector(Vec3::new(x[slot], y[slot], z[slot]))
    }
}
