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
pub(crate) use posed_hull::PosedHull;
pub use shape::ObstacleShape;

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
