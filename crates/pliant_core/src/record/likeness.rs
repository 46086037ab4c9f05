//! Knowing a mesh again after another loader has reordered, split and rounded its vertices.
//!
//! No hash of coordinates survives rounding, so the points are kept, and each vertex is paired with
//! one of them. The triangles are then hashed by the points that they join.

use std::collections::{HashMap, HashSet};

use glam::{I64Vec3, Vec3};
use serde::{Deserialize, Serialize};

use super::{Fingerprint, checks::moderate};
use crate::{
    Bounds, Invalid, Shape, Surface,
    geometry::{DisjointSets, voxels::corner_step},
    invalid::positive,
};

/// How far rounding may move a vertex: as a share of the mesh's size, and of its largest coordinate.
const SHARE_OF_SIZE: f32 = 1e-5;
const SHARE_OF_REACH: f32 = 1e-6;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Likeness {
    points: Vec<Vec3>,
    tolerance: f32,
    triangles: Fingerprint,
}

/// How the vertices of a mesh pair with the points of its [`Likeness`].
pub(super) struct Twins {
    pub point_of_vertex: Vec<u32>,
    /// The farthest that any is from its point.
    pub distance: f32,
}

impl Likeness {
    /// Its points are the surface's welded ones, in their order.
    pub fn of_surface(surface: &Surface) -> Self {
        let points = surface.welded().points;
        Self::new(
            points,
            surface.bounds(),
            surface.positions(),
            surface.triangles(),
        )
    }

    pub fn of_shape(shape: &Shape) -> Self {
        let Cloud { points, triangles } = Cloud::of(shape);
        let mut known = HashSet::new();
        let distinct = points.iter().copied().filter(|&p| known.insert(bits(p)));
        let bounds = Bounds::around(points.iter().copied());
        Self::new(distinct.collect(), bounds, &points, &triangles)
    }

    fn new(points: Vec<Vec3>, bounds: Bounds, vertices: &[Vec3], triangles: &[[u32; 3]]) -> Self {
        let reach = bounds.min.abs().max(bounds.max.abs()).max_element();
        let tolerance = SHARE_OF_SIZE * bounds.size().max_element() + SHARE_OF_REACH * reach;
        let tolerance = tolerance.max(f32::MIN_POSITIVE);
        let finder = Finder::new(&points, tolerance);
        let twins: Vec<_> = vertices.iter().map(|&v| finder.exact[&bits(v)]).collect();
        Self {
            triangles: finder.fingerprint(&twins, triangles),
            points,
            tolerance,
        }
    }

    pub fn validate(&self) -> Result<(), Invalid> {
        positive("tolerance", self.tolerance)?;
        moderate("points", self.points.iter().copied())
    }

    pub fn point_count(&self) -> usize {
        self.points.len()
    }

    /// `None` if `surface` is another mesh.
    pub fn twins(&self, surface: &Surface) -> Option<Twins> {
        self.pair(surface.positions(), surface.triangles())
    }

    pub fn is_like_shape(&self, shape: &Shape) -> bool {
        let cloud = Cloud::of(shape);
        self.pair(&cloud.points, &cloud.triangles).is_some()
    }

    fn pair(&self, vertices: &[Vec3], triangles: &[[u32; 3]]) -> Option<Twins> {
        let finder = Finder::new(&self.points, self.tolerance);
        let twins = vertices.iter().map(|&vertex| finder.twin(vertex));
        let twins: Vec<_> = twins.collect::<Option<_>>()?;
        let distance = |(vertex, &twin): (&Vec3, &u32)| vertex.distance(self.points[twin as usize]);
        (finder.fingerprint(&twins, triangles) == self.triangles).then(|| Twins {
            distance: vertices
                .iter()
                .zip(&twins)
                .map(distance)
                .fold(0.0, f32::max),
            point_of_vertex: twins,
        })
    }
}

/// A key's shape as a mesh whose every triangle is one point.
struct Cloud {
    points: Vec<Vec3>,
    triangles: Vec<[u32; 3]>,
}

impl Cloud {
    fn of(shape: &Shape) -> Self {
        // Uneven shares, so that no mirror or half turn of the shape folds it onto itself.
        let points = (shape.points().iter()).map(|point| point.posed + point.rest * 0.618);
        Self {
            triangles: (0..points.len() as u32).map(|point| [point; 3]).collect(),
            points: points.collect(),
        }
    }
}

/// Finds points by place, in cubic cells that are twice the tolerance wide.
struct Finder<'a> {
    points: &'a [Vec3],
    tolerance: f64,
    exact: HashMap<[u32; 3], u32>,
    /// The first point in each cell.
    cells: HashMap<I64Vec3, u32>,
}

impl<'a> Finder<'a> {
    fn new(points: &'a [Vec3], tolerance: f32) -> Self {
        let mut finder = Self {
            points,
            tolerance: tolerance.into(),
            exact: HashMap::with_capacity(points.len()),
            cells: HashMap::with_capacity(points.len()),
        };
        for (index, &point) in (0..).zip(points) {
            finder.exact.entry(bits(point)).or_insert(index);
            let cell = finder.cell(point, 0.0);
            finder.cells.entry(cell).or_insert(index);
        }
        finder
    }

    fn cell(&self, point: Vec3, shift: f64) -> I64Vec3 {
        let coordinates = (point.as_dvec3() + shift) / (2.0 * self.tolerance);
        coordinates.floor().as_i64vec3()
    }

    fn twin(&self, vertex: Vec3) -> Option<u32> {
        self.exact.get(&bits(vertex)).copied().or_else(|| {
            let least = self.cell(vertex, -self.tolerance);
            let around = (0..8).map(|corner| least.wrapping_add(corner_step(corner).into()));
            let distance = |&point: &u32| self.points[point as usize].distance_squared(vertex);
            (around.filter_map(|cell| self.cells.get(&cell).copied()))
                .min_by(|a, b| distance(a).total_cmp(&distance(b)))
        })
    }

    /// For each point, the first of those that a chain of touching cells joins it to. Rounding may
    /// pair a vertex with any of these.
    fn clumps(&self) -> Vec<u32> {
        let mut clumps = DisjointSets::new(self.points.len());
        for (index, &point) in (0..).zip(self.points) {
            let cell = self.cell(point, 0.0);
            // Its own cell, and one of each opposite pair around it.
            for step in (13..27).map(|n| I64Vec3::new(n % 3, n / 3 % 3, n / 9) - 1) {
                if let Some(&other) = self.cells.get(&cell.wrapping_add(step)) {
                    clumps.join([index, other]);
                }
            }
        }
        let points = 0..self.points.len() as u32;
        points.map(|point| clumps.root(point)).collect()
    }

    /// The same in any order of the triangles, and from any first corner, but not for another winding.
    fn fingerprint(&self, point_of_vertex: &[u32], triangles: &[[u32; 3]]) -> Fingerprint {
        let clumps = self.clumps();
        let canonical = |triangle: &[u32; 3]| {
            let [a, b, c] = triangle.map(|v| clumps[point_of_vertex[v as usize] as usize]);
            [a, b, c].min([b, c, a]).min([c, a, b])
        };
        let mut triangles: Vec<_> = triangles.iter().map(canonical).collect();
        triangles.sort_unstable();
        triangles.dedup();
        Fingerprint::of_indices(triangles.as_flattened())
    }
}

/// Adding zero turns -0 into +0.
fn bits(point: Vec3) -> [u32; 3] {
    (point + 0.0).to_array().map(f32::to_bits)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Primitive;

    /// A ball whose triangles come last first, each with vertices of its own, moved by `shift`.
    fn reloaded(ball: &Surface, shift: impl Fn(usize, Vec3) -> Vec3) -> Surface {
        let mut corners: Vec<_> = ball.corners().map(|[a, b, c]| [b, c, a]).collect();
        corners.reverse();
        let vertices = corners.as_flattened().iter().enumerate();
        let triangles = (0..corners.len() as u32).map(|t| [3 * t, 3 * t + 1, 3 * t + 2]);
        let positions = vertices.map(|(index, &vertex)| vertex + shift(index, vertex));
        Surface::new(positions.collect(), triangles.collect()).unwrap()
    }

    fn ball() -> Surface {
        Primitive::Sphere { radius: 0.5 }.surface().unwrap()
    }

    #[test]
    fn reordered_split_and_rounded_vertices_find_their_points() {
        let rounding = |index: usize, _| Vec3::new(1.0, 2.0, 3.0).map(|k| (k * index as f32).sin());
        // Seams that are a hair apart give each vertex several points to choose from.
        let seamed = reloaded(&ball(), |index, vertex| rounding(index + 1, vertex) * 2e-6);
        for original in [ball(), seamed] {
            let likeness = Likeness::of_surface(&original);
            let other = reloaded(&original, |index, vertex| rounding(index, vertex) * 5e-6);
            let twins = likeness.twins(&other).unwrap();
            assert!(twins.distance < 2e-5, "{}", twins.distance);
        }
    }

    #[test]
    fn the_least_edit_makes_another_mesh() {
        let (ball, mut triangles) = (ball(), ball().triangles().to_vec());
        let likeness = Likeness::of_surface(&ball);
        let with = |triangles: &[[u32; 3]]| Surface::new(ball.positions().into(), triangles.into());

        let chosen = ball.positions()[100];
        let nudged = reloaded(&ball, |_, v| Vec3::X * 1e-4 * f32::from(v == chosen));
        let holed = with(&triangles[..triangles.len() / 2]).unwrap();
        triangles[200].swap(0, 1);
        for edited in [nudged, holed, with(&triangles).unwrap()] {
            assert!(likeness.twins(&edited).is_none());
        }
    }
}
