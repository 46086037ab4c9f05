use std::ops::Mul;

use glam::{Quat, Vec3};

/// A rigid motion: a rotation about the origin, then a translation.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Placement {
    /// Where the origin goes.
    pub translation: Vec3,
    /// The rotation.
    pub rotation: Quat,
}

impl Placement {
    /// Where `point` goes.
    pub fn transform_point(&self, point: Vec3) -> Vec3 {
        self.translation + self.rotation * point
    }

    /// The placement that turns by `rotation` and takes `from` to `to`.
    pub(crate) fn taking(from: Vec3, to: Vec3, rotation: Quat) -> Self {
        Self {
            translation: to - rotation * from,
            rotation,
        }
    }

    /// Whether it is finite, and its rotation is one.
    pub(crate) fn is_sound(&self) -> bool {
        self.translation.is_finite() && (self.rotation.length_squared() - 1.0).abs() < 1e-2
    }

    /// The placement that undoes this one.
    #[must_use]
    pub fn inverse(&self) -> Self {
        Self::taking(self.translation, Vec3::ZERO, self.rotation.inverse())
    }

    /// This placement, made `times` times over; undone if that is negative.
    pub(crate) fn repeated(&self, times: i64) -> Self {
        let mut square = if times < 0 { self.inverse() } else { *self };
        let (mut left, mut product) = (times.unsigned_abs(), Self::default());
        while left > 0 {
            if left % 2 == 1 {
                product = square * product;
            }
            (square, left) = (square * square, left / 2);
        }
        product
    }
}

impl Mul for Placement {
    type Output = Self;

    /// `first`, and then `self`.
    fn mul(self, first: Self) -> Self {
        Self {
            translation: self.transform_point(first.translation),
            rotation: (self.rotation * first.rotation).normalize(),
        }
    }
}
