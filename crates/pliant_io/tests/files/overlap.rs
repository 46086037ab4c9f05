//! How deep bodies are in each other, from their triangles alone.

use glam::Vec3;
use parry3d::{
    query::PointQuery,
    shape::{TriMesh, TriMeshFlags},
};
use pliant_core::Bounds;
use rayon::prelude::*;

/// The deepest that a vertex of one of `bodies` is inside another. They all have the same closed `triangles`.
pub fn deepest(bodies: &[Vec<Vec3>], triangles: &[[u32; 3]]) -> f32 {
    let boxes: Vec<_> = bodies
        .iter()
        .map(|points| Bounds::around(points.iter().copied()))
        .collect();
    let inside = |body: usize| {
        let Bounds { min, max } = boxes[body];
        let is_near = |other: &usize| {
            *other != body
                && boxes[*other].min.cmplt(max).all()
                && boxes[*other].max.cmpgt(min).all()
        };
        let visitors = (0..bodies.len())
            .filter(is_near)
            .flat_map(|other| &bodies[other]);
        let visitors: Vec<_> = visitors
            .filter(|point| point.cmpgt(min).all() && point.cmplt(max).all())
            .collect();
        if visitors.is_empty() {
            return 0.0;
        }
        let mesh = TriMesh::with_flags(
            bodies[body].clone(),
            triangles.to_vec(),
            TriMeshFlags::ORIENTED,
        )
        .unwrap();
        // An overlap starts at the surface, so a short reach finds every one and keeps the search quick.
        let depth = |point: &Vec3| {
            let nearest = mesh
                .project_local_point_with_max_dist(*point, false, 0.05)
                .filter(|nearest| nearest.is_inside)?;
            Some(nearest.point.distance(*point))
        };
        visitors.into_iter().filter_map(depth).fold(0.0, f32::max)
    };
    (0..bodies.len())
        .into_par_iter()
        .map(inside)
        .reduce(|| 0.0, f32::max)
}
