//! Green coordinates and their gradients in closed form: Martin et al., Eqs. 11 and 12.
//!
//! With outward normals, `ψ` integrates `1 / 4πr` over a face, and `φ` integrates a vertex's hat
//! function times `(y - x)·n / 4πr³`. By the divergence theorem both come down to the face's solid
//! angle and to the integral of `1 / r` along each of its sides.

use std::f64::consts::PI;

use glam::{DVec3, DVec4, Vec3};

use super::mesh::{CageMesh, edges_of};

/// Nearer to a face than this share of its height, a point counts as on it.
const TOUCHING: f64 = 1e-4;

/// The coordinates of one point. Each has its gradient in `xyz` and its value in `w`.
pub(super) struct Coordinates {
    /// `φ`, for each vertex. They sum to one inside the cage and to zero outside.
    pub of_vertices: Vec<DVec4>,
    /// `ψ`, for each face.
    pub of_faces: Vec<DVec4>,
}

/// A cage at rest, with all that does not depend on the point.
pub(super) struct Green {
    vertices: Vec<DVec3>,
    edges: Vec<[u32; 2]>,
    faces: Vec<Face>,
}

struct Face {
    corners: [usize; 3],
    normal: DVec3,
    /// The gradient of each corner's hat function.
    slopes: [DVec3; 3],
    sides: [Side; 3],
}

struct Side {
    edge: usize,
    /// In the plane of the face.
    outward: DVec3,
    /// 1 if it runs the way its edge does, and otherwise -1.
    sense: f64,
}

/// From the point to a vertex.
#[derive(Clone, Copy)]
struct Ray {
    offset: DVec3,
    length: f64,
}

struct EdgeIntegrals {
    /// Of `1 / r`.
    potential: f64,
    potential_gradient: DVec3,
    /// The edge's part of the gradient of a solid angle, by the law of Biot and Savart.
    swirl: DVec3,
}

impl Green {
    pub fn new(cage: &CageMesh) -> Self {
        let vertices = cage.vertices.iter().copied().map(Vec3::as_dvec3);
        Self::of(vertices.collect(), &cage.triangles)
    }

    fn of(vertices: Vec<DVec3>, triangles: &[[u32; 3]]) -> Self {
        let edges = edges_of(triangles);
        let face = |triangle: &[u32; 3]| {
            let corners = triangle.map(|vertex| vertex as usize);
            let [a, b, c] = corners.map(|corner| vertices[corner]);
            let (normal, doubled_area) = (b - a).cross(c - a).normalize_and_length();
            let side = |corner: usize| {
                let (from, to) = (triangle[corner], triangle[(corner + 1) % 3]);
                let along = vertices[to as usize] - vertices[from as usize];
                Side {
                    edge: edges.partition_point(|&edge| edge < [from.min(to), from.max(to)]),
                    outward: along.cross(normal).normalize(),
                    sense: if from < to { 1.0 } else { -1.0 },
                }
            };
            Face {
                corners,
                normal,
                slopes: [c - b, a - c, b - a].map(|facing| normal.cross(facing) / doubled_area),
                sides: [0, 1, 2].map(side),
            }
        };
        Self {
            faces: triangles.iter().map(face).collect(),
            vertices,
            edges,
        }
    }

    fn rays(&self, point: DVec3) -> Vec<Ray> {
        let ray = |&vertex: &DVec3| Ray::new(vertex - point);
        self.vertices.iter().map(ray).collect()
    }

    /// Whether `point` is inside the cage, and not on it.
    pub fn encloses(&self, point: DVec3) -> bool {
        let (rays, mut angle) = (self.rays(point), 0.0);
        for face in &self.faces {
            let rays = face.corners.map(|corner| rays[corner]);
            let is_over = (0..3).all(|i| face.slopes[i].dot(rays[i].offset) < 1.0 + TOUCHING);
            let depth = face.normal.dot(rays[0].offset);
            if is_over && depth.abs() * face.slopes[0].length() < TOUCHING {
                return false;
            }
            angle += solid_angle(rays);
        }
        angle > 2.0 * PI
    }

    /// They are not finite on an edge of the cage.
    pub fn at(&self, point: DVec3) -> Coordinates {
        let rays = self.rays(point);
        let edges: Vec<_> = (self.edges.iter())
            .map(|edge| EdgeIntegrals::new(edge.map(|vertex| rays[vertex as usize])))
            .collect();
        let mut of_vertices = vec![DVec4::ZERO; rays.len()];
        let mut of_faces = Vec::with_capacity(self.faces.len());
        for face in &self.faces {
            let rays = face.corners.map(|corner| rays[corner]);
            let (angle, depth) = (solid_angle(rays), face.normal.dot(rays[0].offset));
            let (mut angle_gradient, mut flux, mut potential) = (DVec3::ZERO, DVec3::ZERO, 0.0);
            for (side, ray) in face.sides.iter().zip(rays) {
                let edge = &edges[side.edge];
                angle_gradient += edge.swirl * side.sense;
                flux += side.outward * edge.potential;
                potential += side.outward.dot(ray.offset) * edge.potential;
            }
            let psi = (face.normal * angle - flux).extend(potential - depth * angle);
            of_faces.push(psi / (4.0 * PI));

            for ((corner, slope), ray) in face.corners.into_iter().zip(face.slopes).zip(rays) {
                let (hat, outflow) = (1.0 - slope.dot(ray.offset), slope.dot(flux));
                let of_side =
                    |side: &Side| edges[side.edge].potential_gradient * slope.dot(side.outward);
                let outflow_gradient: DVec3 = face.sides.iter().map(of_side).sum();
                let gradient = slope * angle + angle_gradient * hat + face.normal * outflow
                    - outflow_gradient * depth;
                of_vertices[corner] += gradient.extend(hat * angle - depth * outflow) / (4.0 * PI);
            }
        }
        Coordinates {
            of_vertices,
            of_faces,
        }
    }
}

impl Ray {
    fn new(offset: DVec3) -> Self {
        Self {
            offset,
            length: offset.length(),
        }
    }
}

impl EdgeIntegrals {
    fn new([from, to]: [Ray; 2]) -> Self {
        let (length, detour) = (from.offset.distance(to.offset), from.length + to.length);
        let product = from.length * to.length;
        // Half of `detour² - length²`, which vanishes only on the edge itself.
        let room = product + from.offset.dot(to.offset);
        let bisector = from.offset * to.length + to.offset * from.length;
        Self {
            potential: ((detour + length).powi(2) / (2.0 * room)).ln(),
            potential_gradient: bisector * (length / (product * room)),
            swirl: from.offset.cross(to.offset) * (detour / (product * room)),
        }
    }
}

/// Positive from behind the triangle: Van Oosterom and Strackee's formula.
fn solid_angle([a, b, c]: [Ray; 3]) -> f64 {
    let cosine = a.length * b.length * c.length
        + a.offset.dot(b.offset) * c.length
        + b.offset.dot(c.offset) * a.length
        + c.offset.dot(a.offset) * b.length;
    2.0 * a.offset.dot(b.offset.cross(c.offset)).atan2(cosine)
}

#[cfg(test)]
mod tests {
    use serde::Deserialize;

    use super::*;
    use crate::deformer::cage::testing::dented_cage;

    /// One is in the plane of a face, and in line with one of its edges.
    const POINTS: [DVec3; 3] = [
        DVec3::new(0.1, 0.55, -0.05),
        DVec3::new(-0.4, 0.35, 0.15),
        DVec3::new(-0.25, 0.3125, 0.0),
    ];

    #[test]
    fn values_match_quadrature() {
        const STEPS: u32 = 300;
        let cage = dented_cage();
        for point in POINTS {
            let found = Green::new(&cage).at(point);
            let mut phi = vec![0.0; cage.vertices.len()];
            for (face, triangle) in cage.triangles.iter().enumerate() {
                let [a, b, c] = cage.corners(*triangle).map(Vec3::as_dvec3);
                let (normal, doubled_area) = (b - a).cross(c - a).normalize_and_length();
                let mut psi = 0.0;
                // The midpoint rule on a square, one side of which is drawn together at `a`.
                for step in 0..STEPS * STEPS {
                    let [out, across] = [step / STEPS, step % STEPS]
                        .map(|index| (f64::from(index) + 0.5) / f64::from(STEPS));
                    let hats = [1.0 - out, out * (1.0 - across), out * across];
                    let ray = a * hats[0] + b * hats[1] + c * hats[2] - point;
                    let weight = doubled_area * out / f64::from(STEPS * STEPS) / (4.0 * PI);
                    psi += weight / ray.length();
                    for (&vertex, hat) in triangle.iter().zip(hats) {
                        phi[vertex as usize] +=
                            weight * hat * ray.dot(normal) / ray.length().powi(3);
                    }
                }
                assert!((found.of_faces[face].w - psi).abs() < 1e-5);
            }
            for (found, phi) in found.of_vertices.iter().zip(phi) {
                assert!((found.w - phi).abs() < 1e-5);
            }
        }
    }

    #[test]
    fn gradients_match_finite_differences() {
        let (green, step) = (Green::new(&dented_cage()), 1e-5);
        let all_at = |point| {
            let found = green.at(point);
            [found.of_vertices, found.of_faces].concat()
        };
        for (point, axis) in POINTS.into_iter().flat_map(|p| DVec3::AXES.map(|a| (p, a))) {
            let [behind, here, ahead] = [-step, 0.0, step].map(|by| all_at(point + axis * by));
            for (index, here) in here.iter().enumerate() {
                let measured = (ahead[index].w - behind[index].w) / (2.0 * step);
                assert!((measured - here.truncate().dot(axis)).abs() < 1e-7);
            }
        }
    }

    #[derive(Deserialize)]
    struct Table {
        vertices: Vec<DVec3>,
        triangles: Vec<[u32; 3]>,
        points: Vec<Entry>,
    }

    #[derive(Deserialize)]
    struct Entry {
        x: DVec3,
        phi: Vec<f64>,
        psi: Vec<f64>,
        grad_phi: Vec<DVec3>,
        grad_psi: Vec<DVec3>,
    }

    #[test]
    #[ignore = "needs the path of a table in GREEN_COORDINATES_TABLE"]
    fn a_table_of_exact_values() {
        let path = std::env::var("GREEN_COORDINATES_TABLE").expect("GREEN_COORDINATES_TABLE");
        let table: Table = serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap();
        let green = Green::of(table.vertices, &table.triangles);
        assert!(!table.points.is_empty());
        for entry in table.points {
            let found = green.at(entry.x);
            for (found, values, gradients) in [
                (found.of_vertices, entry.phi, entry.grad_phi),
                (found.of_faces, entry.psi, entry.grad_psi),
            ] {
                assert_eq!(found.len(), values.len());
                for (index, found) in found.iter().enumerate() {
                    assert!((found.w - values[index]).abs() < 1e-9);
                    assert!(found.truncate().abs_diff_eq(gradients[index], 1e-7));
                }
            }
        }
    }
}
