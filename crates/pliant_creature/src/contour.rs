//! Cuts the outline of a marking into the skin, so that vertex colours can draw a clean edge.

use std::collections::HashMap;

use glam::Vec3;

use crate::field::Field;
use crate::mesh::{Mesh, Vertex};
use crate::skin::vertex_near;

/// Half the width of the strip over which one colour turns into the next.
pub const FEATHER: f32 = 0.0008;
/// How far other vertices are kept from an outline, so that cutting leaves no specks.
const CLEARANCE: f32 = 0.003;

/// Adds a loop of edges on each side of the border of `marking`, and keeps the skin closed.
pub fn inscribe(skin: &mut Mesh, body: &impl Field, marking: &dyn Field) {
    for vertex in &mut skin.vertices {
        step_aside(vertex, body, marking);
    }
    for level in [-FEATHER, FEATHER] {
        cut(skin, body, &|point| marking.distance(point) - level);
    }
}

fn step_aside(vertex: &mut Vertex, body: &impl Field, marking: &dyn Field) {
    let distance = marking.distance(vertex.position);
    if distance.abs() < CLEARANCE {
        let away = marking
            .gradient(vertex.position)
            .reject_from_normalized(vertex.normal);
        let shortfall = CLEARANCE.copysign(distance) - distance;
        *vertex = vertex_near(vertex.position + shortfall * away.normalize_or_zero(), body);
    }
}

/// Splits in three each triangle that the border of `region` crosses.
fn cut(skin: &mut Mesh, body: &impl Field, region: &impl Field) {
    let Mesh {
        vertices,
        triangles,
    } = skin;
    let inside: Vec<bool> = vertices
        .iter()
        .map(|vertex| region.distance(vertex.position) < 0.0)
        .collect();
    let mut crossing_of_edge = HashMap::new();

    for mut triangle in std::mem::take(triangles) {
        let count = triangle.iter().filter(|&&corner| inside[corner]).count();
        if count == 0 || count == 3 {
            triangles.push(triangle);
            continue;
        }
        while inside[triangle[1]] != inside[triangle[2]] {
            triangle.rotate_left(1);
        }
        let [lone, b, c] = triangle;
        let [toward_b, toward_c] = [b, c].map(|other| {
            let edge = if inside[lone] {
                [lone, other]
            } else {
                [other, lone]
            };
            *crossing_of_edge.entry(edge).or_insert_with(|| {
                let [inner, outer] = edge.map(|end| vertices[end].position);
                vertices.push(crossing(inner, outer, body, region));
                vertices.len() - 1
            })
        });
        triangles.push([lone, toward_b, toward_c]);
        let length =
            |from: usize, to: usize| vertices[from].position.distance(vertices[to].position);
        triangles.extend(if length(toward_b, c) < length(toward_c, b) {
            [[toward_b, b, c], [toward_b, c, toward_c]]
        } else {
            [[toward_b, b, toward_c], [toward_c, b, c]]
        });
    }
}

/// Where the skin between two points leaves `region`, by bisection.
fn crossing(mut inner: Vec3, mut outer: Vec3, body: &impl Field, region: &impl Field) -> Vertex {
    for _ in 0..9 {
        let middle = body.project(inner.midpoint(outer));
        if region.distance(middle) < 0.0 {
            inner = middle;
        } else {
            outer = middle;
        }
    }
    vertex_near(inner.midpoint(outer), body)
}
