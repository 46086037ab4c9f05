//! Turns the body's distance field into an even triangle mesh.

use fast_surface_nets::ndshape::{RuntimeShape, Shape};
use fast_surface_nets::{SurfaceNetsBuffer, surface_nets};
use glam::{UVec3, Vec3, vec3};

use crate::field::Field;
use crate::mesh::{Bounds, Mesh, Vertex};

const CELL: f32 = 0.0142;
/// Holds the body with room to spare. No layer of samples lies in the plane of the soles.
const GRID: Bounds = Bounds {
    min: vec3(-26.5 * CELL, -1.5 * CELL, -0.45),
    max: vec3(26.5 * CELL, 1.06, 0.25),
};
const RELAXATIONS: usize = 4;
/// Vertices lower than this belong to a sole.
const SOLE_TOLERANCE: f32 = 0.0003;

/// The surface of `body`, in white.
pub fn mesh(body: &impl Field) -> Mesh {
    let mut mesh = surface_net(body);
    for _ in 0..RELAXATIONS {
        relax(&mut mesh, body);
    }
    mesh
}

/// The vertex of the skin that is nearest to `point`.
pub fn vertex_near(point: Vec3, body: &impl Field) -> Vertex {
    let mut position = body.project(point);
    if position.y < SOLE_TOLERANCE {
        position.y = 0.0;
    }
    Vertex {
        position,
        normal: body.normal(position),
        color: Vec3::ONE,
    }
}

fn surface_net(body: &impl Field) -> Mesh {
    let last = ((GRID.max - GRID.min) / CELL).round().as_uvec3();
    let grid = RuntimeShape::<u32, 3>::new((last + 1).to_array());
    let samples: Vec<f32> = (0..grid.size())
        .map(|index| UVec3::from(grid.delinearize(index)).as_vec3())
        .map(|cell| body.distance(GRID.min + CELL * cell))
        .collect();
    let mut net = SurfaceNetsBuffer::default();
    surface_nets(&samples, &grid, [0; 3], last.to_array(), &mut net);

    let vertex = |&cell: &[f32; 3]| vertex_near(GRID.min + CELL * Vec3::from(cell), body);
    let triangle = |corners: &[u32; 3]| corners.map(|index| index as usize);
    Mesh {
        vertices: net.positions.iter().map(vertex).collect(),
        triangles: net.indices.as_chunks().0.iter().map(triangle).collect(),
    }
}

/// Slides each vertex halfway to the mean of its neighbours, which opens up thin triangles.
fn relax(mesh: &mut Mesh, body: &impl Field) {
    let mut neighbours = vec![Vec::new(); mesh.vertices.len()];
    for &[a, b, c] in &mesh.triangles {
        for [from, to] in [[a, b], [b, c], [c, a]] {
            neighbours[from].push(mesh.vertices[to].position);
        }
    }
    for (vertex, ring) in mesh.vertices.iter_mut().zip(neighbours) {
        let mean = ring.iter().sum::<Vec3>() / ring.len() as f32;
        *vertex = vertex_near(vertex.position.midpoint(mean), body);
    }
}
