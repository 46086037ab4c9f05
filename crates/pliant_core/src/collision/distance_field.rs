//! The signed distance to a body at rest.

use glam::{Vec3, Vec3A, Vec4, Vec4Swizzles};
use parry3d::{query::PointQuery, shape::Triangle};

use super::Proximity;
use crate::geometry::{
    triangle::for_each_point,
    voxels::{FACE_STEPS, Voxels},
};

#[derive(Debug)]
pub(super) struct DistanceField {
    /// The centre of the first voxel.
    origin: Vec3A,
    spacing: Vec3A,
    voxels_per_metre: Vec3A,
    /// The greatest coordinates that have voxels on every side.
    limit: Vec3A,
    /// How many voxels lie between neighbours along Y, and along Z.
    row: usize,
    layer: usize,
    distances: Vec<f32>,
}

impl DistanceField {
    /// The sign comes from the voxels, so it is sound for any mesh; the size comes from the triangles.
    pub fn new(triangles: impl Iterator<Item = [Vec3; 3]>, voxels: &Voxels) -> Self {
        let grid = voxels.grid;
        let mut nearest = vec![Vec3::splat(1e15); grid.len()];
        let mut last_triangle = vec![usize::MAX; grid.len()];
        for (number, corners) in triangles.enumerate() {
            let triangle = Triangle::from(corners);
            for_each_point(corners, 0.7 * grid.spacing.min_element(), |point, _| {
                if !voxels.is_exposed(point) {
                    return;
                }
                for index in grid.cube(grid.coordinates(point).floor().as_ivec3()) {
                    if std::mem::replace(&mut last_triangle[index], number) != number {
                        let center = grid.center(grid.voxel(index));
                        keep_nearer(
                            &mut nearest[index],
                            triangle.project_local_point(center, true).point,
                            center,
                        );
                    }
                }
            });
        }
        // Farther voxels take the best of their neighbours' nearest points.
        for _ in 0..2 {
            for index in (0..grid.len()).chain((0..grid.len()).rev()) {
                let voxel = grid.voxel(index);
                for next in FACE_STEPS
                    .into_iter()
                    .filter_map(|step| grid.index(voxel + step))
                {
                    let candidate = nearest[next];
                    keep_nearer(&mut nearest[index], candidate, grid.center(voxel));
                }
            }
        }
        let signed = |index: usize| {
            nearest[index].distance(grid.center(grid.voxel(index)))
                * if voxels.filled[index] { -1.0 } else { 1.0 }
        };
        Self {
            distances: (0..grid.len()).map(signed).collect(),
            origin: grid.origin.into(),
            spacing: grid.spacing.into(),
            voxels_per_metre: grid.spacing.recip().into(),
            limit: grid.dimensions.as_vec3a() - 1.001,
            row: grid.dimensions.x as usize,
            layer: (grid.dimensions.x * grid.dimensions.y) as usize,
        }
    }

    #[inline(always)]
    pub fn probe(&self, point: Vec3A) -> Proximity {
        let coordinates = (point - self.origin) * self.voxels_per_metre;
        let within = coordinates.max(Vec3A::ZERO).min(self.limit);
        let least = within.as_ivec3();
        let share = within - least.as_vec3a();
        let (row, layer) = (self.row, self.layer);
        let first = least.x as usize + least.y as usize * row + least.z as usize * layer;
        let edge = |start: usize| &self.distances[first + start..][..2];
        let (a, b, c, d) = (edge(0), edge(row), edge(layer), edge(layer + row));

        // The four edges along X give two along Y, and those one along Z. Each also has a slope.
        let starts = Vec4::new(a[0], b[0], c[0], d[0]);
        let rise_x = Vec4::new(a[1], b[1], c[1], d[1]) - starts;
        let on_x = starts + rise_x * share.x;
        let starts = Vec4::new(on_x.x, on_x.z, rise_x.x, rise_x.z);
        let rise_y = Vec4::new(on_x.y, on_x.w, rise_x.y, rise_x.w) - starts;
        let on_y = starts + rise_y * share.y;
        let starts = Vec4::new(on_y.z, rise_y.x, 0.0, on_y.x);
        let rise_z = Vec4::new(on_y.w, rise_y.y, 0.0, on_y.y) - starts;
        let on_z = starts + rise_z * share.z;

        let slope = Vec3A::from(on_z.xy().extend(rise_z.w)) * self.voxels_per_metre;
        let (distance, normal) = (on_z.w, slope.normalize_or(Vec3A::Y));
        if within == coordinates {
            let normal = normal.into();
            return Proximity { distance, normal };
        }
        let outside = (coordinates - within) * self.spacing + normal * distance;
        Proximity::around(outside.into(), 0.0)
    }
}

fn keep_nearer(best: &mut Vec3, candidate: Vec3, to: Vec3) {
    if candidate.distance_squared(to) < best.distance_squared(to) {
        *best = candidate;
    }
}
