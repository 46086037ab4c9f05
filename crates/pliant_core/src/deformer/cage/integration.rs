//! A caged body's mass and elastic energy, integrated over its voxels.

use faer::{Accum, Mat, Par, linalg::matmul::matmul};
use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::{CageMesh, binding::Binder};
use crate::{
    Cancelled, Progress,
    deformer::{
        first_normal,
        lattice::{Lattice, STABILIZATION, Sampling},
    },
    elasticity::Cell,
};

/// One voxel in this many, along any row, is a point of the quadrature.
const THINNING: i32 = 3;
/// A fixed number, so that the sums do not depend on the threads.
const JOBS: usize = 8;
/// Some motions of a cage barely show inside it. This share of the energy of the normals' own field
/// resists them, or a contact, which pushes on the vertices' weights, would find them soft.
const NORMAL_STIFFNESS: f64 = 0.3;
/// The same on the faces themselves, which holds those that are far from any material.
const FACE_STIFFNESS: f64 = 0.01;
/// The share of the body's mass that its cage has, in all but affine motion. A far vertex has next to no other.
const CAGE_MASS: f64 = 0.01;

/// The material of one cell.
pub(super) struct Piece {
    /// Of the body's volume.
    share: f64,
    points: Vec<Vec3>,
    /// Its number in the sampling.
    pub cell: usize,
}

/// The cells of `sampling`, starting with one near each vertex of `cage`, which tells how that is turned.
pub(super) fn pieces(lattice: &Lattice, sampling: &Sampling, cage: &CageMesh) -> Vec<Piece> {
    let seed = |cell: usize| lattice.centers[sampling.nodes[cell]];
    let empty = |cell| Piece {
        share: 0.0,
        points: Vec::new(),
        cell,
    };
    let mut pieces: Vec<_> = (0..sampling.nodes.len()).map(empty).collect();
    for (&center, &owner) in lattice.centers.iter().zip(&sampling.owners) {
        let piece = &mut pieces[owner as usize];
        piece.share += 1.0 / lattice.len() as f64;
        let voxel = lattice.grid.coordinates(center).round().as_ivec3();
        if voxel.element_sum() % THINNING == 0 {
            piece.points.push(center);
        }
    }
    for piece in pieces.iter_mut().filter(|piece| piece.points.is_empty()) {
        piece.points.push(seed(piece.cell));
    }
    for (place, vertex) in cage.vertices.iter().enumerate() {
        let distance = |index: &usize| seed(pieces[*index].cell).distance_squared(*vertex);
        let nearest = (place..pieces.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        if let Some(nearest) = nearest {
            pieces.swap(place, nearest);
        }
    }
    pieces
}

/// Means over the body's volume.
pub(super) struct Integrals {
    /// Over the vertices.
    pub mass: Mat<f64>,
    /// The Hessian, along any one axis and over all control vectors, of what the cells leave out.
    pub variation: Mat<f64>,
    pub cells: Vec<Cell>,
}

impl Integrals {
    /// `factors` holds the stiffness of each of the sampling's cells.
    pub fn new(
        cage: &CageMesh,
        binder: &Binder,
        pieces: &[Piece],
        factors: &[f64],
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        let job = |pieces: &[Piece]| {
            let mut sums = Self::zero(cage);
            for piece in pieces {
                progress.check()?;
                sums.add(binder, piece, factors[piece.cell]);
            }
            Ok(sums)
        };
        let parts: Vec<_> = (pieces.par_chunks(pieces.len().div_ceil(JOBS)))
            .map(job)
            .collect::<Result<_, _>>()?;
        let mut whole = Self::zero(cage);
        for part in parts {
            whole.mass += part.mass;
            whole.variation += part.variation;
            whole.cells.extend(part.cells);
        }
        whole.stiffen_normals(cage);
        whole.weigh_cage(cage);
        Ok(whole)
    }

    fn zero(cage: &CageMesh) -> Self {
        let vertices = cage.vertices.len();
        let controls = first_normal(vertices) + cage.triangles.len();
        Self {
            mass: Mat::zeros(vertices, vertices),
            variation: Mat::zeros(controls, controls),
            cells: Vec::new(),
        }
    }

    fn add(&mut self, binder: &Binder, piece: &Piece, stiffness: f64) {
        let (vertices, controls) = (self.mass.nrows(), self.variation.nrows());
        let count = piece.points.len();
        let mut weights = Mat::<f64>::zeros(controls, count);
        let mut gradients = Mat::<f64>::zeros(controls, 3 * count);
        let mut means = vec![DVec3::ZERO; controls];
        for (column, &point) in piece.points.iter().enumerate() {
            for influence in binder.bind(point).controls(first_normal(vertices)) {
                let control = influence.control as usize;
                weights[(control, column)] = influence.weight.into();
                means[control] += influence.gradient.as_dvec3() / count as f64;
                for axis in 0..3 {
                    gradients[(control, 3 * column + axis)] = influence.gradient[axis].into();
                }
            }
        }
        let departures = Mat::from_fn(controls, 3 * count, |control, column| {
            gradients[(control, column)] - means[control][column % 3]
        });
        let share = piece.share / count as f64;
        for (sum, rows, factor) in [
            (&mut self.mass, weights.subrows(0, vertices), share),
            (&mut self.variation, departures.as_ref(), share * stiffness),
        ] {
            matmul(sum, Accum::Add, rows, rows.transpose(), factor, Par::Seq);
        }
        self.cells.push(Cell {
            share: piece.share,
            stiffness,
            gradients: means.into_iter().map(DVec3::as_vec3).collect(),
        });
    }

    fn stiffen_normals(&mut self, cage: &CageMesh) {
        let (first, faces) = (first_normal(cage.vertices.len()), cage.triangles.len());
        let means = Mat::from_fn(faces, 3 * self.cells.len(), |face, column| {
            let cell = &self.cells[column / 3];
            (cell.share * cell.stiffness).sqrt()
                * f64::from(cell.gradients[first + face][column % 3])
        });
        let field = &means * means.transpose() + self.variation.get(first.., first..);
        self.variation *= STABILIZATION;
        let mut of_normals = self.variation.get_mut(first.., first..);
        of_normals += field * NORMAL_STIFFNESS;
        let area: f64 = cage.triangles.iter().map(|&face| cage.area(face)).sum();
        for (face, &triangle) in cage.triangles.iter().enumerate() {
            let factors = triangle.map(|vertex| self.cells[vertex as usize].stiffness);
            let softest = factors.into_iter().fold(f64::INFINITY, f64::min);
            of_normals[(face, face)] += FACE_STIFFNESS * softest * cage.area(triangle) / area;
        }
    }

    fn weigh_cage(&mut self, cage: &CageMesh) {
        let count = cage.vertices.len();
        let affine = Mat::from_fn(count, 4, |vertex, column| {
            f64::from(cage.vertices[vertex].extend(1.0)[column])
        });
        let affine = affine.qr().compute_thin_Q();
        let rest = Mat::<f64>::identity(count, count) - &affine * affine.transpose();
        self.mass += rest * (CAGE_MASS / count as f64);
    }
}
