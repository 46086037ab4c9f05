//! Lists of vectors, stored sixteen to a block.

use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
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

    #[inline(always)]
    pub fn add(&mut self, other: &Self) {
        self.x.add_scaled(&other.x, 1.0);
        self.y.add_scaled(&other.y, 1.0);
        self.z.add_scaled(&other.z, 1.0);
    }

    /// Adds `weights[lane] * vector` to each lane.
    #[inline(always)]
    pub fn add_weighted(&mut self, weights: &Lanes, vector: Vec3) {
        self.x.add_scaled(weights, vector.x);
        self.y.add_scaled(weights, vector.y);
        self.z.add_scaled(weights, vector.z);
    }

    #[inline(always)]
    fn add_product(&mut self, weights: &Lanes, other: &Self) {
        self.x.add_product(weights, &other.x);
        self.y.add_product(weights, &other.y);
        self.z.add_product(weights, &other.z);
    }

    #[inline(always)]
    pub fn transformed(&self, matrix: Mat3, translation: Vec3) -> Self {
        let [x, y, z] = translation
            .to_array()
            .map(|coordinate| Lanes([coordinate; WIDTH]));
        let mut result = Self { x, y, z };
        result.add_weighted(&self.x, matrix.x_axis);
        result.add_weighted(&self.y, matrix.y_axis);
        result.add_weighted(&self.z, matrix.z_axis);
        result
    }

    /// How far each vector reaches along `way`.
    #[inline(always)]
    pub fn heights(&self, way: Vec3) -> Lanes {
        let mut heights = Lanes::default();
        for lane in 0..WIDTH {
            heights[lane] = self.get(lane).dot(way);
        }
        heights
    }

    #[inline(always)]
    pub fn distances_squared(&self, point: Vec3) -> Lanes {
        let mut squares = Lanes::default();
        for lane in 0..WIDTH {
            squares[lane] = self.get(lane).distance_squared(point);
        }
        squares
    }

    #[inline(always)]
    pub fn sum(&self) -> Vec3 {
        Vec3::new(self.x.sum(), self.y.sum(), self.z.sum())
    }
}

/// Linear algebra on lists of vectors. Two lists in one call have the same length.
pub(crate) trait Blocks {
    fn at(&self, index: usize) -> Vec3;
    fn put(&mut self, index: usize, vector: Vec3);
    fn set_zero(&mut self);
    fn scale(&mut self, factor: f32);
    /// Multiplies each item `i` by `factors[i]`.
    fn multiply_each(&mut self, factors: &[Lanes]);
    fn add_scaled(&mut self, other: &Self, scale: f32);
    /// Adds `weights[i] * vector` to each item `i`.
    fn add_weighted(&mut self, weights: &[Lanes], vector: Vec3);
    /// Adds `weights[i] * other[i]` to each item `i`.
    fn add_product(&mut self, weights: &[Lanes], other: &Self);
    /// Adds `matrix * other[i]` to each item `i`.
    fn add_transformed(&mut self, other: &Self, matrix: Mat3);
    fn dot(&self, other: &Self) -> f64;
    /// The sum of `weights[i] * self[i]`.
    fn weighted_sum(&self, weights: &[Lanes]) -> Vec3;
    /// The sum of `self[i] * other[i]ᵀ`.
    fn outer_sum(&self, other: &Self) -> Mat3;
    fn longest(&self) -> f32;

    fn minus(&self, other: &Self) -> Vectors;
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

    fn set_zero(&mut self) {
        bytemuck::fill_zeroes(self);
    }

    fn scale(&mut self, factor: f32) {
        let values: &mut [f32] = cast_slice_mut(self);
        vectorized(
            #[inline(always)]
            || values.iter_mut().for_each(|value| *value *= factor),
        );
    }

    fn multiply_each(&mut self, factors: &[Lanes]) {
        vectorized(
            #[inline(always)]
            || {
                for (block, &factors) in self.iter_mut().zip(factors) {
                    for lanes in [&mut block.x, &mut block.y, &mut block.z] {
                        *lanes = Lanes(std::array::from_fn(|lane| lanes[lane] * factors[lane]));
                    }
                }
            },
        );
    }

    fn add_scaled(&mut self, other: &Self, scale: f32) {
        let (sums, terms): (&mut [Lanes], &[Lanes]) = (cast_slice_mut(self), cast_slice(other));
        vectorized(
            #[inline(always)]
            || {
                for (sum, &term) in sums.iter_mut().zip(terms) {
                    sum.add_scaled(&term, scale);
                }
            },
        );
    }

    fn add_weighted(&mut self, weights: &[Lanes], vector: Vec3) {
        vectorized(
            #[inline(always)]
            || {
                for (block, &weights) in self.iter_mut().zip(weights) {
                    block.add_weighted(&weights, vector);
                }
            },
        );
    }

    fn add_product(&mut self, weights: &[Lanes], other: &Self) {
        vectorized(
            #[inline(always)]
            || {
                for ((block, &weights), &other) in self.iter_mut().zip(weights).zip(other) {
                    block.add_product(&weights, &other);
                }
            },
        );
    }

    fn add_transformed(&mut self, other: &Self, matrix: Mat3) {
        vectorized(
            #[inline(always)]
            || {
                for (block, &other) in self.iter_mut().zip(other) {
                    block.add_weighted(&other.x, matrix.x_axis);
                    block.add_weighted(&other.y, matrix.y_axis);
                    block.add_weighted(&other.z, matrix.z_axis);
                }
            },
        );
    }

    fn dot(&self, other: &Self) -> f64 {
        vectorized(
            #[inline(always)]
            || {
                let mut sum = Block::default();
                for (a, b) in self.iter().zip(other) {
                    sum.x.add_product(&a.x, &b.x);
                    sum.y.add_product(&a.y, &b.y);
                    sum.z.add_product(&a.z, &b.z);
                }
                std::hint::black_box(&sum).sum().as_dvec3().element_sum()
            },
        )
    }

    fn weighted_sum(&self, weights: &[Lanes]) -> Vec3 {
        vectorized(
            #[inline(always)]
            || {
                let mut sum = Block::default();
                for (block, weights) in self.iter().zip(weights) {
                    sum.add_product(weights, block);
                }
                std::hint::black_box(&sum).sum()
            },
        )
    }

    fn outer_sum(&self, other: &Self) -> Mat3 {
        vectorized(
            #[inline(always)]
            || {
                let mut columns = [Block::default(); 3];
                for (a, b) in self.iter().zip(other) {
                    columns[0].add_product(&b.x, a);
                    columns[1].add_product(&b.y, a);
                    columns[2].add_product(&b.z, a);
                }
                let [x, y, z] = std::hint::black_box(&columns);
                Mat3::from_cols(x.sum(), y.sum(), z.sum())
            },
        )
    }

    fn longest(&self) -> f32 {
        vectorized(
            #[inline(always)]
            || {
                self.iter()
                    .fold(0.0f32, |most, block| {
                        most.max(block.distances_squared(Vec3::ZERO).max())
                    })
                    .sqrt()
            },
        )
    }

    fn minus(&self, other: &Self) -> Vectors {
        let mut difference = self.to_vec();
        difference.add_scaled(other, -1.0);
        difference
    }
}
