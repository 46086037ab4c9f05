use std::{ops::RangeInclusive, sync::Arc};

use faer::{Mat, Side};
use glam::Vec3;
use serde::{Deserialize, Serialize};

use super::{
    checks::{inside, moderate},
    rows::{Row, Rows},
};
use crate::{
    Invalid,
    deformer::FaceNormals,
    elasticity::{Cell, CellElasticity},
    invalid::{each, in_range, require},
};

/// What a [`CellElasticity`] is made from, but for the material.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct CellsRecord {
    cells: Vec<CellRecord>,
    gradients: Rows<Vec3>,
    variation: Rows<f64>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct CellRecord {
    share: f64,
    stiffness: f64,
}

impl CellsRecord {
    pub fn new(cells: &[Cell], variation: &Mat<f64>) -> Self {
        let record = |&Cell {
                          share, stiffness, ..
                      }| CellRecord { share, stiffness };
        Self {
            cells: cells.iter().map(record).collect(),
            gradients: Rows::new(cells.iter().map(|cell| {
                let gradients = cell.gradients.iter().copied().enumerate();
                gradients.filter(|&(_, gradient)| gradient != Vec3::ZERO)
            })),
            variation: Rows::of_symmetric(variation),
        }
    }

    pub(super) fn validate(
        &self,
        cell_counts: RangeInclusive<usize>,
        controls: usize,
    ) -> Result<(), Invalid> {
        in_range("cells", self.cells.len(), cell_counts)?;
        each("cells", &self.cells, |cell| {
            in_range("share", cell.share, 1e-9..=1.0)?;
            in_range("stiffness", cell.stiffness, 1e-3..=1e3)
        })?;
        inside(
            "gradients",
            self.gradients.validate(self.cells.len(), controls),
        )?;
        moderate("gradients", self.gradients.values().iter().copied())?;
        inside("variation", self.variation.validate(controls, controls))?;

        let is_finite = |&value: &f64| (value as f32).is_finite();
        let variation = self.variation.symmetric();
        // A rigid motion has no energy, which rounding may make a little negative.
        let rounding = 1e-6 * variation.norm_max();
        let raised = variation + Mat::<f64>::identity(controls, controls) * rounding;
        require(
            self.variation.values().iter().all(is_finite) && raised.llt(Side::Lower).is_ok(),
            "variation",
            "it is not an energy",
        )
    }

    pub(super) fn restore(
        &self,
        normals: Option<Arc<FaceNormals>>,
        poisson_ratio: f32,
    ) -> CellElasticity {
        let variation = self.variation.symmetric();
        let cell = |(cell, row): (&CellRecord, Row<Vec3>)| {
            let mut gradients = vec![Vec3::ZERO; variation.nrows()];
            for (node, gradient) in row.entries() {
                gradients[node] = gradient;
            }
            Cell {
                share: cell.share,
                stiffness: cell.stiffness,
                gradients,
            }
        };
        let rows = self.cells.iter().zip(self.gradients.iter());
        let cells: Vec<_> = rows.map(cell).collect();
        CellElasticity::new(&cells, variation, normals, poisson_ratio)
    }
}
