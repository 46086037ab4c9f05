//! Lists of vectors, stored sixteen to a block.

use bytemuck::{Pod, Zeroable};
use glam::{Mat3, Vec3};

use super::{Lanes, WIDTH, vectorized};

/// Sixteen vectors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Block {
    pub x: Lanes,
    pub y: Lanes,
    pub z: Lanes,
}

/// A list of vectors. The lanes after the last are zero, and every operation keeps them so.
pub(crate) type Vectors = Vec<Block>;

/// `count` zero vectors.
pub(crate) fn zeroed(count: usize) -> Vectors {
    vec![Block::default(); count.div_ceil(WIDTH)]
}

pub(crate) fn pack(vectors: impl ExactSizeIterator<Item = Vec3>) -> Vectors {
    let mut packed = zeroed(vectors.len());
    for (index, vector) in vectors.enumerate() {
        packed.put(index, vector);
    }
    packed
}

impl Block {
    #[inline(always)]
    pub fn get(&self, lane: usize) -> Vec3 {
        Vec3::new(self.x[lane], self.y[lane], self.z[lane])
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, vector: Vec3) {
        (self.x[lane], self.y[lane], self.z[lane]) = vector.into();
    }
}

/// The vector of a list that reaches least far along some way.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lowest {
    pub index: usize,
    pub height: f32,
}

/// Linear algebra on lists of vectors. Two lists in one call have the same length.
pub(crate) trait Blocks {
    fn at(&self, index: usize) -> Vec3;
    fn put(&mut self, index: usize, vector: Vec3);
    fn add_at(&mut self, index: usize, vector: Vec3);
    fn set_zero(&mut self);
    fn scale(&mut self, factor: f32);
    /// Multiplies each item `i` by `factors[i]`.
    fn multiply_each(&mut self, factors: &[Lanes]);
    fn add_scaled(&mut self, other: &Self, scale: f32);
    /// Overwrites the list with the sum of `terms`, each times its factor. An empty one counts as zeros.
    fn set_sum<const N: usize>(&mut self, terms: [(&Self, f32); N]);
    /// Adds `weights[i] * vector` to each item `i`.
    fn add_weighted(&mut self, weights: &[Lanes], vector: Vec3);
    /// Adds `weights[i] * other[i]` to each item `i`.
    fn add_product(&mut self, weights: &[Lanes], other: &Self);
    /// Adds `matrix * other[i]` to each item `i`.
    fn add_transformed(&mut self, other: &Self, matrix: Mat3);
    fn minus(&self, other: &Self) -> Vectors;
    fn dot(&self, other: &Self) -> f64;
    /// The sum of `weights[i] * self[i]`.
    fn weighted_sum(&self, weights: &[Lanes]) -> Vec3;
    /// The sum of `self[i] * other[i]ᵀ`.
    fn outer_sum(&self, other: &Self) -> Mat3;
    fn longest(&self) -> f32;
    /// The greatest distance between two items of the same place.
    fn farthest_from(&self, other: &Self) -> f32;
    /// Every lane counts, so the blocks must be full.
    fn lowest_along(&self, way: Vec3) -> Lowest;
}

impl Blocks for [Block] {
    #[inline(always)]
    fn at(&self, index: usize) -> Vec3 {
        self[index / WIDTH].get(index % WIDTH)
    }

    #[inline(always)]
    fn put(&mut self, index: usize, vector: Vec3) {
        self[index / WIDTH].set(index % WIDTH, vector);
    }

    #[inline(always)]
    fn add_at(&mut self, index: usize, vector: Vec3) {
        self.put(index, self.at(index) + vector);
    }

    fn set_zero(&mut self) {
        bytemuck::fill_zeroes(self);
    }

    fn scale(&mut self, factor: f32) {
        vectorized!(|simd| for block in self {
            *block = (simd.block(block) * simd.splat(factor)).block();
        });
    }

    fn multiply_each(&mut self, factors: &[Lanes]) {
        vectorized!(
            |simd| for (block, factors) in self.iter_mut().zip(factors) {
                *block = (simd.block(block) * simd.lanes(factors)).block();
            }
        );
    }

    fn add_scaled(&mut self, other: &Self, scale: f32) {
        vectorized!(|simd| for (block, other) in self.iter_mut().zip(other) {
            *block = (simd.block(block) + simd.block(other) * simd.splat(scale)).block();
        });
    }

    fn set_sum<const N: usize>(&mut self, terms: [(&Self, f32); N]) {
        vectorized!(|simd| for (index, block) in self.iter_mut().enumerate() {
            let mut sum = simd.vector(Vec3::ZERO);
            for &(term, factor) in &terms {
                if let Some(term) = term.get(index) {
                    sum += simd.block(term) * simd.splat(factor);
                }
            }
            *block = sum.block();
        });
    }

    fn add_weighted(&mut self, weights: &[Lanes], vector: Vec3) {
        vectorized!(
            |simd| for (block, weights) in self.iter_mut().zip(weights) {
                *block = (simd.block(block) + simd.vector(vector) * simd.lanes(weights)).block();
            }
        );
    }

    fn add_product(&mut self, weights: &[Lanes], other: &Self) {
        vectorized!(
            |simd| for ((block, weights), other) in self.iter_mut().zip(weights).zip(other) {
                *block = (simd.block(block) + simd.block(other) * simd.lanes(weights)).block();
            }
        );
    }

    fn add_transformed(&mut self, other: &Self, matrix: Mat3) {
        vectorized!(|simd| for (block, other) in self.iter_mut().zip(other) {
            *block = (simd.block(block) + simd.block(other).transformed(matrix)).block();
        });
    }

    fn minus(&self, other: &Self) -> Vectors {
        let mut difference = self.to_vec();
        difference.add_scaled(other, -1.0);
        difference
    }

    fn dot(&self, other: &Self) -> f64 {
        vectorized!(|simd| {
            let mut sum = simd.vector(Vec3::ZERO);
            for (a, b) in self.iter().zip(other) {
                sum += simd.block(a) * simd.block(b);
            }
            (sum.x + sum.y + sum.z).sum().into()
        })
    }

    fn weighted_sum(&self, weights: &[Lanes]) -> Vec3 {
        vectorized!(|simd| {
            let mut sum = simd.vector(Vec3::ZERO);
            for (block, weights) in self.iter().zip(weights) {
                sum += simd.block(block) * simd.lanes(weights);
            }
            sum.sum()
        })
    }

    fn outer_sum(&self, other: &Self) -> Mat3 {
        vectorized!(|simd| {
            let [mut x, mut y, mut z] = [simd.vector(Vec3::ZERO); 3];
            for (a, b) in self.iter().zip(other) {
                let (a, b) = (simd.block(a), simd.block(b));
                (x, y, z) = (x + a * b.x, y + a * b.y, z + a * b.z);
            }
            Mat3::from_cols(x.sum(), y.sum(), z.sum())
        })
    }

    fn longest(&self) -> f32 {
        vectorized!(|simd| {
            let mut squares = simd.splat(0.0);
            for block in self {
                squares = squares.max(simd.block(block).length_squared());
            }
            squares.greatest().sqrt()
        })
    }

    fn farthest_from(&self, other: &Self) -> f32 {
        vectorized!(|simd| {
            let mut squares = simd.splat(0.0);
            for (own, other) in self.iter().zip(other) {
                squares = squares.max((simd.block(own) - simd.block(other)).length_squared());
            }
            squares.greatest().sqrt()
        })
    }

    fn lowest_along(&self, way: Vec3) -> Lowest {
        vectorized!(|simd| {
            let mut lowest = Lowest {
                index: 0,
                height: f32::INFINITY,
            };
            for (index, block) in self.iter().enumerate() {
                let heights = simd.block(block).dot(simd.vector(way));
                let height = heights.least();
                if height < lowest.height {
                    lowest = Lowest {
                        index: index * WIDTH + heights.lane_of(height),
                        height,
                    };
                }
            }
            lowest
        })
    }
}
