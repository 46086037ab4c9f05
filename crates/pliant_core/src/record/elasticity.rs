use serde::{Deserialize, Serialize};

use super::{CageRecord, CellsRecord, ShellRecord};
use crate::{Invalid, Material, deformer::Deformer, elasticity::Elasticity};

/// What a deformer's [`Elasticity`] is made from, but for the material.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum ElasticityRecord {
    Meshless(CellsRecord),
    Shell(ShellRecord),
    Cage(CageRecord),
}

impl ElasticityRecord {
    pub(super) fn deformer_name(&self) -> &'static str {
        match self {
            Self::Meshless(_) => Deformer::MESHLESS,
            Self::Shell(_) => Deformer::SHELL,
            Self::Cage(_) => Deformer::CAGE,
        }
    }

    /// How many normals the restored elasticity derives.
    pub(super) fn normal_count(&self) -> usize {
        match self {
            Self::Meshless(_) => 0,
            Self::Shell(shell) => shell.normal_count(),
            Self::Cage(cage) => cage.face_count(),
        }
    }

    pub(super) fn validate(&self, node_count: usize) -> Result<(), Invalid> {
        match self {
            Self::Meshless(cells) => cells.validate(node_count..=node_count, node_count),
            Self::Shell(shell) => shell.validate(node_count),
            Self::Cage(cage) => cage.validate(node_count),
        }
    }

    pub(super) fn restore(&self, material: &Material) -> Option<Box<dyn Elasticity>> {
        Some(match self {
            Self::Meshless(cells) => Box::new(cells.restore(None, material.poisson_ratio)),
            Self::Shell(shell) => Box::new(shell.restore(material.poisson_ratio)?),
            Self::Cage(cage) => Box::new(cage.restore(material.poisson_ratio)),
        })
    }
}
