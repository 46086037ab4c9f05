//! Parts of a body.

use bevy::prelude::*;

/// A part of a body, in model space.
#[derive(Reflect, Clone, Debug, PartialEq)]
#[reflect(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Region {
    /// What lies in an axis-aligned box.
    Box {
        /// The corner with the least coordinates.
        min: Vec3,
        /// The corner with the greatest coordinates.
        max: Vec3,
    },
    /// What lies in a ball.
    Sphere {
        /// Its centre.
        center: Vec3,
        /// Its radius.
        radius: f32,
    },
    /// What lies in any of up to 2,000 balls, as the editor's brush leaves them.
    Painted(Vec<PaintedSphere>),
}

/// One ball of a [`Region::Painted`].
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PaintedSphere {
    /// Its centre.
    pub center: Vec3,
    /// Its radius.
    pub radius: f32,
}

impl PaintedSphere {
    /// A ball in model space.
    pub fn new(center: Vec3, radius: f32) -> Self {
        Self { center, radius }
    }
}

impl Region {
    /// What lies in the axis-aligned box between two opposite corners.
    pub fn between(corner: Vec3, opposite: Vec3) -> Self {
        Self::Box {
            min: corner.min(opposite),
            max: corner.max(opposite),
        }
    }

    /// What lies in a ball.
    pub fn sphere(center: Vec3, radius: f32) -> Self {
        Self::Sphere { center, radius }
    }

    /// The point about which a handle turns the region.
    pub fn center(&self) -> Vec3 {
        self.to_core().center()
    }
}
