//! Whether two faces of one mesh get in each other's way.

use glam::{DVec3, Vec3};

use crate::Bounds;

/// A share of a face's size within which a near miss counts as a hit.
const GRAZE: f64 = 1e-6;

/// A face, with both its vertices' numbers and their positions.
#[derive(Clone, Copy, Debug)]
pub(super) struct Facet {
    pub vertices: [u32; 3],
    pub corners: [Vec3; 3],
    pub bounds: Bounds,
}

impl Facet {
    pub fn new(vertices: [u32; 3], corners: [Vec3; 3]) -> Self {
        Self {
            vertices,
            corners,
            bounds: Bounds::around(corners),
        }
    }

    /// Whether they meet anywhere but at the vertices that they share. Two that share an edge
    /// clash if the cosine between their normals is below `sharpest`.
    #[inline]
    pub fn clashes(&self, other: &Self, sharpest: f32) -> bool {
        if !self.bounds.overlaps(other.bounds) {
            return false;
        }
        let is_shared = |vertex: &&u32| other.vertices.contains(vertex);
        match self.vertices.iter().filter(is_shared).count() {
            0 | 1 => self.pierces(other) || other.pierces(self),
            _ => self.normal().dot(other.normal()) < sharpest.into(),
        }
    }

    fn normal(&self) -> DVec3 {
        let [a, b, c] = self.corners.map(Vec3::as_dvec3);
        (b - a).cross(c - a).normalize_or_zero()
    }

    /// Whether one of its sides that does not end on `other` passes through it.
    fn pierces(&self, other: &Self) -> bool {
        let [a, b, c] = other.corners.map(Vec3::as_dvec3);
        let normal = (b - a).cross(c - a);
        let corners = self.corners.map(Vec3::as_dvec3);
        let heights = corners.map(|corner| normal.dot(corner - a));
        let is_free = self.vertices.map(|own| !other.vertices.contains(&own));
        [[0, 1], [1, 2], [2, 0]].into_iter().any(|[from, to]| {
            let drop = heights[from] - heights[to];
            if !is_free[from] || !is_free[to] || heights[from] * heights[to] > 0.0 || drop == 0.0 {
                return false;
            }
            let hit = corners[from].lerp(corners[to], heights[from] / drop);
            [(a, b), (b, c), (c, a)].into_iter().all(|(start, end)| {
                (start - hit).cross(end - hit).dot(normal) > -GRAZE * normal.length_squared()
            })
        })
    }
}
