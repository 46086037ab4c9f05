//! A few convex pieces that fill a body, and bend with it.

use bevy::prelude::*;
use bevy_rapier3d::parry::{
    math::Pose as Offset,
    shape::SharedShape,
    transformation::vhacd::{VHACD, VHACDParameters},
};
use pliant_core::{Pose, PreparedBody, SurfacePoint};

use crate::{body::Rig, space::isometry};

/// The most corners that a piece may have. A ball is then within 4% of its radius.
const CORNERS: u32 = 96;

/// Each piece is the convex hull of some points of the surface.
pub(super) struct Outline(Vec<Vec<SurfacePoint>>);

impl Outline {
    /// Heavy: for a task.
    pub fn new(rig: &Rig) -> Self {
        let surface = &rig.geometry.surface;
        let parameters = VHACDParameters {
            resolution: 24,
            concavity: 0.03,
            max_convex_hulls: 8,
            ..default()
        };
        let (positions, triangles) = (surface.positions(), surface.triangles());
        let parts = VHACD::decompose(&parameters, positions, triangles, true);
        let parts = parts.compute_primitive_intersections(positions, triangles);
        Self((parts.iter().map(|part| corners(&rig.body, part))).collect())
    }

    /// The corners of every piece in turn, in the body's own axes.
    pub fn place(&self, body: &PreparedBody, pose: &Pose, corners: &mut Vec<Vec3>) {
        let to_model = isometry(pose.placement()).inverse();
        corners.clear();
        let points = self.0.iter().flatten();
        corners.extend(points.map(|&point| to_model * body.surface_point(pose, point).position));
    }

    /// `None` if every piece has been squashed flat.
    pub fn shape(&self, mut corners: &[Vec3]) -> Option<SharedShape> {
        let pieces: Vec<_> = (self.0.iter())
            .filter_map(|piece| SharedShape::convex_hull(corners.split_off(..piece.len())?))
            .map(|hull| (Offset::IDENTITY, hull))
            .collect();
        (!pieces.is_empty()).then(|| SharedShape::compound(pieces))
    }
}

/// The outermost of `points`, in directions spread evenly along a Fibonacci spiral.
fn corners(body: &PreparedBody, points: &[Vec3]) -> Vec<SurfacePoint> {
    let mut outermost: Vec<Vec3> = Vec::new();
    for index in 0..CORNERS {
        let height = (2 * index + 1) as f32 / CORNERS as f32 - 1.0;
        let around = Vec2::from_angle(index as f32 * std::f32::consts::PI * (3.0 - 5_f32.sqrt()));
        let direction = (around * (1.0 - height * height).sqrt()).extend(height);
        let farthest = (points.iter()).max_by(|a, b| a.dot(direction).total_cmp(&b.dot(direction)));
        let is_apart = |new: &&Vec3| {
            outermost
                .iter()
                .all(|p| p.distance(**new) > 0.03 * body.size())
        };
        if let Some(&corner) = farthest.filter(is_apart) {
            outermost.push(corner);
        }
    }
    (outermost
        .into_iter()
        .map(|corner| body.nearest_surface_point(corner)))
    .collect()
}
