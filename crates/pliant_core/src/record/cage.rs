use std::sync::Arc;

use faer::Mat;
use glam::Vec3;
use serde::{Deserialize, Serialize};

use super::{
    CellsRecord,
    checks::{count, inside, moderate},
};
use crate::{
    Invalid,
    deformer::{CageMesh, FaceNormals, first_normal},
    elasticity::CellElasticity,
};

const MAX_CELLS_PER_VERTEX: usize = 8;

/// A cage, and the cells whose gradients are over its vertices and its normals.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct CageRecord {
    vertices: Vec<Vec3>,
    triangles: Vec<[u32; 3]>,
    /// A row for each face, over the vertices.
    stand_ins: Vec<f64>,
    cells: CellsRecord,
}

impl CageRecord {
    pub fn new(normals: &FaceNormals, cells: CellsRecord) -> Self {
        let rows = normals.stand_ins.row_iter();
        Self {
            vertices: normals.cage.vertices.clone(),
            triangles: normals.cage.triangles.clone(),
            stand_ins: rows.flat_map(|row| row.iter().copied()).collect(),
            cells,
        }
    }

    pub(super) fn face_count(&self) -> usize {
        self.triangles.len()
    }

    pub(super) fn validate(&self, node_count: usize) -> Result<(), Invalid> {
        let faces = self.face_count();
        count("vertices", self.vertices.len(), node_count)?;
        moderate("vertices", self.vertices.iter().copied())?;
        count(
            "stand_ins",
            self.stand_ins.len(),
            faces.saturating_mul(node_count),
        )?;
        moderate(
            "stand_ins",
            self.stand_ins
                .iter()
                .map(|&share| Vec3::splat(share as f32)),
        )?;
        (self.cage().check(Vec3::ZERO)).map_err(|flaw| Invalid::new("triangles", flaw))?;
        let cell_counts = node_count..=MAX_CELLS_PER_VERTEX * node_count;
        inside(
            "cells",
            self.cells
                .validate(cell_counts, first_normal(node_count) + faces),
        )
    }

    pub(super) fn restore(&self, poisson_ratio: f32) -> CellElasticity {
        let width = self.vertices.len();
        let stand_ins = Mat::from_fn(self.face_count(), width, |face, vertex| {
            self.stand_ins[face * width + vertex]
        });
        let normals = FaceNormals::new(self.cage(), stand_ins);
        self.cells.restore(Some(Arc::new(normals)), poisson_ratio)
    }

    fn cage(&self) -> CageMesh {
        CageMesh {
            vertices: self.vertices.clone(),
            triangles: self.triangles.clone(),
        }
    }
}
