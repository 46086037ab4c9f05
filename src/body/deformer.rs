//! The choice of a deformer.

use bevy::prelude::*;
use pliant_core::DeformerSettings;

use crate::PliantError;

/// How a body's surface follows its nodes.
#[derive(Reflect, Clone, Debug, Default, PartialEq)]
#[reflect(Default, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Deformer {
    /// A shell for a sheet, and meshless for anything else.
    #[default]
    Auto,
    /// Nodes spread through the body's volume.
    Meshless {
        /// How many. More bend finer and plan slower. `None` suits the model.
        nodes: Option<u32>,
    },
    /// A cage generated around the model. Fine detail keeps its shape where it would otherwise shear.
    Cage {
        /// The most that the cage may have. `None` suits the model.
        vertices: Option<u32>,
    },
    /// The same with this mesh for its cage, in the coordinates of the body's entity. It must be
    /// closed, and enclose the model.
    OwnCage(Handle<Mesh>),
    /// A thin sheet that stretches and bends: a flag, a cape, a leaf, a hat.
    Shell {
        /// In metres. `None` suits the model.
        thickness: Option<f32>,
        /// About how many vertices its coarse mesh has. `None` suits the model.
        nodes: Option<u32>,
    },
}

impl Deformer {
    /// This many nodes, spread through the body's volume.
    pub fn meshless(nodes: u32) -> Self {
        Self::Meshless { nodes: Some(nodes) }
    }

    /// A generated cage of at most this many vertices.
    pub fn cage(vertices: u32) -> Self {
        Self::Cage {
            vertices: Some(vertices),
        }
    }

    /// A sheet this many metres thick.
    pub fn shell(thickness: f32) -> Self {
        Self::Shell {
            thickness: Some(thickness),
            nodes: None,
        }
    }

    pub(super) fn from_core(settings: &DeformerSettings) -> Result<Self, PliantError> {
        Ok(match *settings {
            DeformerSettings::Auto => Self::Auto,
            DeformerSettings::Meshless { nodes } => Self::Meshless { nodes },
            DeformerSettings::Cage { vertices } => Self::Cage { vertices },
            DeformerSettings::Shell { thickness, nodes } => Self::Shell { thickness, nodes },
            ref other => return Err(PliantError::unsupported("deformer", other)),
        })
    }

    /// Without the mesh of an own cage, which has yet to be read from its asset.
    pub(super) fn to_core(&self) -> DeformerSettings {
        match *self {
            Self::Auto => DeformerSettings::Auto,
            Self::Meshless { nodes } => DeformerSettings::Meshless { nodes },
            Self::Cage { vertices } => DeformerSettings::Cage { vertices },
            Self::OwnCage(_) => DeformerSettings::Cage { vertices: None },
            Self::Shell { thickness, nodes } => DeformerSettings::Shell { thickness, nodes },
        }
    }
}
