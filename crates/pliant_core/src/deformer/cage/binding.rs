//! Binding points to a cage.
//!
//! The Green map is `Σ φ x + Σ ψ s n`. Each `s n` is split into a stand-in that is linear in the
//! vertices, and the rest. The stand-ins are the normal derivatives of the harmonic function that
//! the cage bounds, so the vertices' weights become harmonic coordinates: local, nearly positive and
//! exact for affine motion, as a mass matrix and a Jacobian should be. The sum is still the Green map.

use faer::{Mat, linalg::solvers::Solve};
use glam::{DVec3, DVec4, Vec3, Vec4};

use super::{CageMesh, green::Green};
use crate::{Influence, deformer::MaterialPoint};

/// How far inside a face its limit is taken, as a share of its width.
const JUST_INSIDE: f64 = 1e-9;

/// A row for each face, over the vertices. With them, the map takes the middle of each face with the face.
pub(super) fn stand_ins(cage: &CageMesh, green: &Green) -> Mat<f64> {
    let faces = cage.triangles.len();
    let mut potentials = Mat::<f64>::zeros(faces, faces);
    let mut misses = Mat::<f64>::zeros(faces, cage.vertices.len());
    for (face, &triangle) in cage.triangles.iter().enumerate() {
        let [a, b, c] = cage.corners(triangle).map(Vec3::as_dvec3);
        let (normal, doubled_area) = (b - a).cross(c - a).normalize_and_length();
        let middle: DVec3 = (a + b + c) / 3.0 - normal * (JUST_INSIDE * doubled_area.sqrt());
        let coordinates = green.at(middle);
        for (other, psi) in coordinates.of_faces.iter().enumerate() {
            potentials[(face, other)] = psi.w;
        }
        for (vertex, phi) in coordinates.of_vertices.iter().enumerate() {
            misses[(face, vertex)] = f64::from(triangle.contains(&(vertex as u32))) / 3.0 - phi.w;
        }
    }
    potentials.partial_piv_lu().solve(misses)
}

pub(super) struct Binder<'a> {
    green: &'a Green,
    /// A row for each face.
    stand_ins: Vec<Vec<f32>>,
    /// Points inside the cage, at least one.
    footholds: Vec<Vec3>,
}

impl<'a> Binder<'a> {
    pub fn new(green: &'a Green, stand_ins: &Mat<f64>, footholds: Vec<Vec3>) -> Self {
        let rows = stand_ins.row_iter();
        Self {
            green,
            stand_ins: (rows.map(|row| row.iter().map(|&share| share as f32).collect())).collect(),
            footholds,
        }
    }

    /// The coordinates mean nothing outside the cage, where a tight one may leave a voxel or a
    /// vertex that no triangle uses. Such a point follows the nearest foothold.
    pub fn bind(&self, position: Vec3) -> MaterialPoint {
        if self.green.encloses(position.as_dvec3()) {
            return self.bind_inside(position);
        }
        let distance = |foothold: &Vec3| foothold.distance_squared(position);
        let nearest = (self.footholds.iter().copied())
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .unwrap_or(position);
        self.bind_inside(nearest).shifted_to(position)
    }

    fn bind_inside(&self, position: Vec3) -> MaterialPoint {
        let coordinates = self.green.at(position.as_dvec3());
        let [mut of_vertices, of_faces] = [coordinates.of_vertices, coordinates.of_faces]
            .map(|list| Vec::from_iter(list.into_iter().map(DVec4::as_vec4)));
        for (&psi, shares) in of_faces.iter().zip(&self.stand_ins) {
            for (sum, &share) in of_vertices.iter_mut().zip(shares) {
                *sum += psi * share;
            }
        }
        let influences = |list: Vec<Vec4>| {
            let influence = |(control, coordinate): (u32, Vec4)| Influence {
                control,
                weight: coordinate.w,
                gradient: coordinate.truncate(),
            };
            (0..).zip(list).map(influence).collect()
        };
        MaterialPoint {
            position,
            influences: influences(of_vertices),
            normals: influences(of_faces),
        }
    }
}
