use std::ops::{Add, AddAssign, Mul, Sub};

use glam::{Mat3, Vec3};
use pulp::Simd;

use super::{Block, Registers, Wide};

/// Sixteen vectors.
#[derive(Clone, Copy)]
pub(crate) struct WideVec<S> {
    pub x: Wide<S>,
    pub y: Wide<S>,
    pub z: Wide<S>,
}

macro_rules! operator {
    ($name:ident, $method:ident) => {
        impl<S: Simd> $name for WideVec<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self {
                    x: self.x.$method(other.x),
                    y: self.y.$method(other.y),
                    z: self.z.$method(other.z),
                }
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);

impl<S: Simd> Mul<Wide<S>> for WideVec<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: Wide<S>) -> Self {
        Self {
            x: self.x * factor,
            y: self.y * factor,
            z: self.z * factor,
        }
    }
}

impl<S: Simd> AddAssign for WideVec<S> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<S: Simd> WideVec<S> {
    #[inline(always)]
    pub fn block(self) -> Block {
        Block {
            x: self.x.lanes,
            y: self.y.lanes,
            z: self.z.lanes,
        }
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> Wide<S> {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    #[inline(always)]
    pub fn cross(self, other: Self) -> Self {
        Self {
            x: self.y * other.z - self.z * other.y,
            y: self.z * other.x - self.x * other.z,
            z: self.x * other.y - self.y * other.x,
        }
    }

    #[inline(always)]
    pub fn length_squared(self) -> Wide<S> {
        self.dot(self)
    }

    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        let (x, y, z) = (
            self.x.min(other.x),
            self.y.min(other.y),
            self.z.min(other.z),
        );
        Self { x, y, z }
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        let (x, y, z) = (
            self.x.max(other.x),
            self.y.max(other.y),
            self.z.max(other.z),
        );
        Self { x, y, z }
    }

    #[inline(always)]
    pub fn sum(self) -> Vec3 {
        Vec3::new(self.x.sum(), self.y.sum(), self.z.sum())
    }

    #[inline(always)]
    pub fn transformed(self, matrix: Mat3) -> Self {
        let simd = Registers(self.x.simd);
        simd.vector(matrix.x_axis) * self.x
            + simd.vector(matrix.y_axis) * self.y
            + simd.vector(matrix.z_axis) * self.z
    }
}
