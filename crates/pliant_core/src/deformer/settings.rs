//! The choice of a deformer.

use glam::Vec3;

use super::{Deformer, MaterialPoint, cage, meshless, shell};
use crate::{
    Material, PrepareError, Progress, Surface, Zone,
    invalid::{Invalid, in_range, positive},
};

/// How a body's deformation is represented.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum DeformerSettings {
    /// A shell for a sheet, and meshless for anything else.
    #[default]
    Auto,
    /// Nodes spread through the material, blended by moving least squares.
    Meshless {
        /// How many. More bend in finer detail, and cost more.
        nodes: Option<u32>,
    },
    /// A cage generated around the model, whose Green coordinates keep the shape of fine detail.
    Cage {
        /// The most that the cage may have.
        vertices: Option<u32>,
    },
    /// The same with this cage, in model space. It must be closed, and enclose the model.
    OwnCage(Surface),
    /// A thin sheet that stretches and bends: cloth, a leaf, a hat.
    Shell {
        /// In metres.
        thickness: Option<f32>,
        /// About how many vertices its coarse mesh has.
        nodes: Option<u32>,
    },
}

/// What every kind of deformer is built from, all about the middle of the model.
#[derive(Clone, Copy)]
pub(crate) struct Blueprint<'a> {
    pub surface: &'a Surface,
    /// The surface's distinct vertices, each of which is to be bound.
    pub points: &'a [Vec3],
    pub material: &'a Material,
    pub zones: &'a [Zone],
    /// Where that middle is in model space.
    pub middle: Vec3,
    pub progress: &'a Progress,
}

impl DeformerSettings {
    /// The nodes of a meshless body that does not choose.
    pub const DEFAULT_NODES: u32 = 80;
    /// The fewest nodes that a body may ask for.
    pub const MIN_NODES: u32 = 8;
    /// The most nodes that a body may ask for.
    pub const MAX_NODES: u32 = 1000;
    /// The vertices of a cage that does not choose.
    pub const DEFAULT_CAGE_VERTICES: u32 = cage::DEFAULT_VERTICES;
    /// The most vertices that a cage may have. Each of them moves every point of the body.
    pub const MAX_CAGE_VERTICES: u32 = cage::MAX_VERTICES;
    /// The nodes of a shell that does not choose.
    pub const DEFAULT_SHELL_NODES: u32 = shell::DEFAULT_NODES;

    pub(crate) fn validate(&self) -> Result<(), Invalid> {
        let count = |field, count: Option<u32>, most| {
            count.map_or(Ok(()), |n| in_range(field, n, Self::MIN_NODES..=most))
        };
        match *self {
            Self::Auto | Self::OwnCage(_) => Ok(()),
            Self::Meshless { nodes } => count("nodes", nodes, Self::MAX_NODES),
            Self::Cage { vertices } => count("vertices", vertices, Self::MAX_CAGE_VERTICES),
            Self::Shell { thickness, nodes } => {
                thickness.map_or(Ok(()), |metres| positive("thickness", metres))?;
                count("nodes", nodes, Self::MAX_NODES)
            }
        }
    }

    /// Builds the deformer, and binds each of the blueprint's points to it.
    pub(crate) fn build(
        &self,
        blueprint: Blueprint,
    ) -> Result<(Deformer, Vec<MaterialPoint>), PrepareError> {
        let or = |count: Option<u32>, default| count.unwrap_or(default) as usize;
        match *self {
            Self::Auto if shell::suits(blueprint.surface) => {
                match shell::build(blueprint, None, Self::DEFAULT_SHELL_NODES as usize) {
                    // A default must serve any model, even a sheet too tangled to mesh.
                    Err(PrepareError::Invalid(_)) => {
                        Self::Meshless { nodes: None }.build(blueprint)
                    }
                    built => built,
                }
            }
            Self::Auto => Ok(meshless::build(blueprint, Self::DEFAULT_NODES as usize)?),
            Self::Meshless { nodes } => {
                Ok(meshless::build(blueprint, or(nodes, Self::DEFAULT_NODES))?)
            }
            Self::Cage { vertices } => {
                cage::generate_and_build(blueprint, or(vertices, Self::DEFAULT_CAGE_VERTICES))
            }
            Self::OwnCage(ref own) => {
                cage::check_and_build(blueprint, &own.translated(-blueprint.middle))
            }
            Self::Shell { thickness, nodes } => {
                shell::build(blueprint, thickness, or(nodes, Self::DEFAULT_SHELL_NODES))
            }
        }
    }
}
