//! The seam between a body's surface and its few unknowns.
//!
//! Every material point moves by a fixed weighted sum of control vectors. A deformer supplies those
//! weights, the mass and the elastic energy. Posing, planning and skinning know nothing else of it.

mod meshless;

use faer::Mat;
use glam::{DVec3, Vec3};

use crate::{
    Cancelled, Material, Progress, Surface, Zone,
    elasticity::Elasticity,
    geometry::voxels::Voxels,
    invalid::{Invalid, in_range},
};

/// How a body's deformation is represented.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DeformerSettings {
    /// Whatever suits the model.
    #[default]
    Auto,
    /// Nodes spread through the material, blended by moving least squares.
    Meshless {
        /// How many. More bend in finer detail, and cost more.
        nodes: Option<u32>,
    },
}

impl DeformerSettings {
    /// The nodes of a meshless body that does not choose.
    pub const DEFAULT_NODES: u32 = 80;
    /// The fewest nodes that a body may ask for.
    pub const MIN_NODES: u32 = 8;
    /// The most nodes that a body may ask for.
    pub const MAX_NODES: u32 = 1000;

    pub(crate) fn validate(&self) -> Result<(), Invalid> {
        in_range("nodes", self.nodes(), Self::MIN_NODES..=Self::MAX_NODES)
    }

    fn nodes(&self) -> u32 {
        match *self {
            Self::Meshless { nodes: Some(nodes) } => nodes,
            Self::Auto | Self::Meshless { nodes: None } => Self::DEFAULT_NODES,
        }
    }

    /// Builds the deformer, and binds each of `points` to it.
    pub(crate) fn build(
        &self,
        surface: &Surface,
        points: &[Vec3],
        material: &Material,
        zones: &[Zone],
        progress: &Progress,
    ) -> Result<(Deformer, Vec<MaterialPoint>), Cancelled> {
        meshless::build(
            surface,
            points,
            self.nodes() as usize,
            material,
            zones,
            progress,
        )
    }
}

/// The pull of one control vector on one point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Influence {
    /// Which control vector.
    pub control: u32,
    /// The share of it by which the point moves.
    pub weight: f32,
    /// How that share changes through space, in 1/m.
    pub gradient: Vec3,
}

/// A point of the body, and how it moves. The weights reproduce any affine motion exactly.
#[derive(Clone, Debug)]
pub(crate) struct MaterialPoint {
    pub position: Vec3,
    pub influences: Vec<Influence>,
}

impl MaterialPoint {
    /// A point close to this one, bound to first order.
    pub fn shifted_to(&self, position: Vec3) -> Self {
        let shift = position - self.position;
        let shifted = |&influence: &Influence| Influence {
            weight: influence.weight + influence.gradient.dot(shift),
            ..influence
        };
        Self {
            position,
            influences: self.influences.iter().map(shifted).collect(),
        }
    }

    /// A row for a weight matrix.
    pub fn weights(&self) -> impl Iterator<Item = (u32, f32)> + Clone {
        self.influences
            .iter()
            .map(|influence| (influence.control, influence.weight))
    }

    pub fn strongest_control(&self) -> u32 {
        self.weights()
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(0, |(control, _)| control)
    }
}

/// What any kind of deformer supplies.
#[derive(Debug)]
pub(crate) struct Deformer {
    pub name: &'static str,
    /// The nodes at rest. The control vectors are their displacements.
    pub nodes: Vec<MaterialPoint>,
    /// The shortest length over which the body can bend.
    pub resolution: f32,
    /// Points spread evenly through the material, several to a node.
    pub samples: Vec<MaterialPoint>,
    /// Where the material is.
    pub voxels: Voxels,
    pub volume: f32,
    /// The consistent mass matrix of a body of unit mass.
    pub mass: Mat<f64>,
    pub elasticity: Box<dyn Elasticity>,
    /// What it would be without the zones, if they change it.
    pub even_elasticity: Option<Box<dyn Elasticity>>,
}

impl Deformer {
    pub const MESHLESS: &str = "meshless";

    /// Moves the origin of all its positions to the centre of mass, and returns where that was.
    pub fn center_on_mass(&mut self) -> Vec3 {
        let moments = self
            .mass
            .col_iter()
            .zip(&self.nodes)
            .map(|(column, node)| node.position.as_dvec3() * column.sum());
        let center = moments.sum::<DVec3>().as_vec3();
        for point in self.nodes.iter_mut().chain(&mut self.samples) {
            point.position -= center;
        }
        self.voxels.grid.origin -= center;
        center
    }
}
