//! Telling a sheet from a solid with holes in it.

use std::f32::consts::TAU;

use glam::Vec3;
use parry3d::{
    query::{Ray, RayCast},
    shape::Triangle,
};

use crate::{Surface, geometry::triangle::area_vector};

/// A surface is open if this share of the lines through it meets it nowhere else. That of a flat
/// sheet is all, of a dome a half, and of a box without its lid a fifth.
const OPEN: f32 = 0.3;
const LINES: usize = 200;
/// If none of the first lines gets out, it is a solid, and the rest are not tried.
const FIRST_LINES: usize = 16;
/// A line starts this share of the longest side away, past the back of a double-sided sheet.
const CLEARANCE: f32 = 3e-3;
/// Steps that spread points evenly through three dimensions, however many are taken.
const STRIDES: Vec3 = Vec3::new(0.819_172_5, 0.671_043_6, 0.549_700_5);

pub(super) fn is_open(surface: &Surface) -> bool {
    let size = surface.bounds().size().max_element();
    let triangles: Vec<_> = surface
        .corners()
        .map(|c| c.map(|point| point / size))
        .collect();
    let mut total = 0.0;
    let running_areas: Vec<_> = (triangles.iter())
        .map(|&corners| {
            total += f64::from(area_vector(corners).length());
            total
        })
        .collect();
    let gets_out = |&line: &usize| {
        let [place, slant, turn] = (STRIDES * line as f32 + 0.5).fract().into();
        let face = running_areas.partition_point(|&area| area < total * f64::from(place));
        let corners = triangles[face.min(triangles.len() - 1)];
        let normal = area_vector(corners).normalize_or(Vec3::Y);
        let ((along, across), (sine, cosine)) =
            (normal.any_orthonormal_pair(), (TAU * turn).sin_cos());
        let way = (along * cosine + across * sine) * slant.sqrt() + normal * (1.0 - slant).sqrt();
        [1.0, -1.0].into_iter().all(|side| {
            let start = Triangle::from(corners).center() + normal * (side * CLEARANCE);
            let ray = Ray::new(start, way * side);
            !(triangles.iter()).any(|&other| Triangle::from(other).intersects_local_ray(&ray, 2.0))
        })
    };
    (0..FIRST_LINES).any(|line| gets_out(&line))
        && (0..LINES).filter(gets_out).count() as f32 >= OPEN * LINES as f32
}
