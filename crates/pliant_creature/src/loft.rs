//! Small closed meshes, stretched over rings of vertices.

use std::f32::consts::{PI, TAU};

use glam::{Affine3A, Vec2, Vec3};

use crate::mesh::{Mesh, Vertex};

/// The image of the unit sphere, whose poles are on Z. `color` takes a point of that sphere.
pub fn ellipsoid(placement: Affine3A, sides: usize, color: impl Fn(Vec3) -> Vec3) -> Mesh {
    let normal_matrix = placement.matrix3.inverse().transpose();
    let vertex = |unit: Vec3| Vertex {
        position: placement.transform_point3(unit),
        normal: (normal_matrix * unit).normalize(),
        color: color(unit),
    };
    let bands = sides / 2;
    let rings = (1..bands).map(|band| {
        let (radius, depth) = (PI * band as f32 / bands as f32).sin_cos();
        circle(sides)
            .map(|around| vertex((radius * around).extend(-depth)))
            .collect()
    });
    loft(vertex(Vec3::NEG_Z), rings.collect(), vertex(Vec3::Z))
}

/// A cord with round ends, along a path that never heads straight along Z.
pub fn cord(path: &[Vec3], radius: f32, color: Vec3) -> Mesh {
    let last = path.len() - 1;
    let tangent = |at: usize| (path[(at + 1).min(last)] - path[at.saturating_sub(1)]).normalize();
    let vertex = |at: usize, normal: Vec3| Vertex {
        position: path[at] + radius * normal,
        normal,
        color,
    };
    let ring = |at: usize, lean: f32| {
        let along = tangent(at);
        let side = along.cross(Vec3::Z).normalize();
        circle(8)
            .map(|around| around.x * side + around.y * along.cross(side))
            .map(|outward| vertex(at, (outward + lean * along).normalize()))
            .collect()
    };
    let mut rings = vec![ring(0, -1.0)];
    rings.extend((0..=last).map(|at| ring(at, 0.0)));
    rings.push(ring(last, 1.0));
    loft(vertex(0, -tangent(0)), rings, vertex(last, tangent(last)))
}

fn circle(sides: usize) -> impl Iterator<Item = Vec2> {
    (0..sides).map(move |side| Vec2::from_angle(TAU * side as f32 / sides as f32))
}

/// Joins equal rings, each anticlockwise as seen from `end`, and caps them.
fn loft(start: Vertex, rings: Vec<Vec<Vertex>>, end: Vertex) -> Mesh {
    let sides = rings[0].len();
    let last = rings.len() - 1;
    let index = |ring: usize, side: usize| 2 + ring * sides + side % sides;
    let mut triangles = Vec::new();
    for side in 0..sides {
        triangles.push([0, index(0, side + 1), index(0, side)]);
        for ring in 0..last {
            let [a, b] = [index(ring, side), index(ring, side + 1)];
            triangles.extend([[a, b, b + sides], [a, b + sides, a + sides]]);
        }
        triangles.push([1, index(last, side), index(last, side + 1)]);
    }
    let vertices = [start, end].into_iter().chain(rings.concat()).collect();
    Mesh {
        vertices,
        triangles,
    }
}
