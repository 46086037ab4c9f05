//! A coarse copy of a body's surface, which is cheap to lay over it in colour.

use std::{collections::HashMap, sync::Arc};

use egui::{Color32, Mesh};
use glam::Vec3;
use pliant_core::{Pose, PreparedBody};

use super::canvas::Canvas;

/// Vertices that share one of this many cells along the body's longest side are merged.
const CELLS: f32 = 56.0;

pub(super) struct Sketch {
    body: Arc<PreparedBody>,
    /// The vertices of the body's surface that are kept.
    vertices: Vec<usize>,
    triangles: Vec<[usize; 3]>,
}

/// What a colour may depend on.
pub(super) struct Spot {
    /// Its place in the body's surface.
    pub vertex: usize,
    /// From 0 at the outline to 1 where the surface faces the camera.
    pub facing: f32,
}

impl Sketch {
    pub fn cached<'a>(cache: &'a mut Option<Self>, body: &Arc<PreparedBody>) -> &'a Self {
        cache.take_if(|sketch| !Arc::ptr_eq(&sketch.body, body));
        cache.get_or_insert_with(|| Self::new(body))
    }

    fn new(body: &Arc<PreparedBody>) -> Self {
        let (surface, mut vertices, mut cells) = (body.surface(), Vec::new(), HashMap::new());
        let mut kept = |vertex: u32| {
            let cell = (surface.positions()[vertex as usize] * CELLS / body.size()).floor();
            *cells.entry(cell.as_i64vec3()).or_insert_with(|| {
                vertices.push(vertex as usize);
                vertices.len() - 1
            })
        };
        let merged = surface
            .triangles()
            .iter()
            .map(|triangle| triangle.map(&mut kept));
        Self {
            triangles: merged
                .filter(|[a, b, c]| a != b && b != c && c != a)
                .collect(),
            body: body.clone(),
            vertices,
        }
    }

    /// Draws the side that faces the camera, from far to near.
    pub fn paint(&self, canvas: &Canvas, pose: &Pose, color: impl Fn(Spot) -> Color32) {
        let (mut all, placement, lens) = (Vec::new(), pose.placement(), canvas.lens);
        self.body.skin().positions(pose, &mut all);
        let points: Vec<_> = self
            .vertices
            .iter()
            .map(|&v| placement.transform_point(all[v]))
            .collect();
        let places: Vec<_> = points.iter().map(|&point| lens.project(point)).collect();
        let (mut normals, mut seen) = (vec![Vec3::ZERO; points.len()], Vec::new());
        for triangle in &self.triangles {
            let [a, b, c] = triangle.map(|corner| points[corner]);
            let normal = (b - a).cross(c - a);
            triangle
                .iter()
                .for_each(|&corner| normals[corner] += normal);
            if normal.dot(lens.eye() - a) > 0.0 && triangle.iter().all(|&c| places[c].is_some()) {
                seen.push((lens.eye().distance_squared(a), triangle));
            }
        }
        let mut mesh = Mesh::default();
        for (index, &vertex) in self.vertices.iter().enumerate() {
            let sight = (lens.eye() - points[index]).normalize_or_zero();
            let facing = normals[index].normalize_or_zero().dot(sight).max(0.0);
            mesh.colored_vertex(
                places[index].unwrap_or_default(),
                color(Spot { vertex, facing }),
            );
        }
        seen.retain(|(_, triangle)| triangle.iter().any(|&c| mesh.vertices[c].color.a() > 0));
        seen.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        mesh.indices = seen
            .iter()
            .flat_map(|(_, triangle)| triangle.map(|c| c as u32))
            .collect();
        canvas.painter.add(mesh);
    }
}
