//! Obstacles, and the distances between them and bodies.

mod distance_field;
mod hull;
mod hull_points;
mod mesh;
mod obstacle;
mod parry;
mod posed_hull;
mod shape;

use glam::Vec3;
pub(crate) use hull::Hull;
pub use mesh::ObstacleMesh;
pub use obstacle::{Obstacle, ObstacleKey};
pub(crate) use posed_hull::{BodyProximities, PosedHull};
pub use shape::ObstacleShape;

use crate::lanes::{Block, Lanes};

/// Where a point is relative to a solid.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Proximity {
    /// Negative inside.
    pub distance: f32,
    /// The unit direction in which the distance grows.
    pub normal: Vec3,
}

impl Proximity {
    /// For a point at `offset` from the nearest point of something `radius` thick.
    pub(crate) fn around(offset: Vec3, radius: f32) -> Self {
        Self {
            distance: offset.length() - radius,
            normal: offset.normalize_or(Vec3::Y),
        }
    }
}

/// Sixteen [`Proximity`]s.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Proximities {
    pub distances: Lanes,
    pub normals: Block,
}

impl Proximities {
    #[inline(always)]
    pub fn get(&self, lane: usize) -> Proximity {
        Proximity {
            distance: self.distances[lane],
            normal: self.normals.get(lane),
        }
    }

    #[inline(always)]
    pub fn set(&mut self, lane: usize, proximity: Proximity) {
        self.distances[lane] = proximity.distance;
        self.normals.set(lane, proximity.normal);
    }
}
