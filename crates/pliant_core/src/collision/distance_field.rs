//! The signed distance to a body at rest.

use glam::{Vec3, Vec4};
use parry3d::{query::PointQuery, shape::Triangle};

use super::Proximity;
use crate::geometry::{
    triangle::for_each_point,
    voxels::{FACE_STEPS, Grid, Voxels},
};

#[derive(Debug)]
pub(super) struct DistanceField {
    grid: Grid,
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
            grid,
        }
    }

    pub fn probe(&self, point: Vec3) -> Proximity {
        let coordinates = self.grid.coordinates(point);
        let within = coordinates
            .max(Vec3::ZERO)
            .min(self.grid.dimensions.as_vec3() - 1.001);
        let least = within.as_ivec3();
        let share = within - least.as_vec3();
        let first = self.grid.index(least).unwrap_or_default();
        let (row, layer) = (
            self.grid.dimensions.x as usize,
            (self.grid.dimensions.x * self.grid.dimensions.y) as usize,
        );
        let cube = &self.distances[first..first + layer + row + 2];
        let [a, b, c, d] = [
            &cube[..2],
            &cube[row..][..2],
            &cube[layer..][..2],
            &cube[layer + row..],
        ];
        let blend = |[low, high]: [f32; 2], share: f32| low + (high - low) * share;

        let rise_x = [a[1] - a[0], b[1] - b[0], c[1] - c[0], d[1] - d[0]];
        let along_x = (Vec4::new(a[0], b[0], c[0], d[0]) + Vec4::from(rise_x) * share.x).to_array();
        let along_y = |values: [f32; 4]| {
            [
                blend([values[0], values[1]], share.y),
                blend([values[2], values[3]], share.y),
            ]
        };
        let [low, high] = along_y(along_x);
        let rise = Vec3::new(
            blend(along_y(rise_x), share.z),
            blend([along_x[1] - along_x[0], along_x[3] - along_x[2]], share.z),
            high - low,
        );
        let (distance, normal) = (
            blend([low, high], share.z),
            (rise / self.grid.spacing).normalize_or(Vec3::Y),
        );
        if within == coordinates {
            return Proximity { distance, normal };
        }
        Proximity::around(
            (coordinates - within) * self.grid.spacing + normal * distance,
            0.0,
        )
    }
}

fn keep_nearer(best: &mut Vec3, candidate: Vec3, to: Vec3) {
    if candidate.distance_squared(to) < best.distance_squared(to) {
        *best = candidate;
    }
}
