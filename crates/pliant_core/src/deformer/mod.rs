//! The seam between a body's surface and its few unknowns.
//!
//! Every material point moves by a fixed weighted sum of control vectors: the nodes, and for a cage
//! or a shell also normals that are derived from them. A deformer supplies those weights, the mass
//! and the elastic energy. Posing, planning and skinning know nothing else of it.

mod cage;
mod lattice;
mod meshless;
mod normals;
mod settings;
mod shell;

pub(crate) use cage::{CageMesh, FaceNormals, FoldGuard};
use faer::Mat;
use glam::{DVec3, Vec3};
pub(crate) use normals::Normals;
pub(crate) use settings::Blueprint;
pub use settings::DeformerSettings;
pub(crate) use shell::cloth_wave_speed_squared;

use crate::{elasticity::Elasticity, geometry::voxels::Voxels, lanes::WIDTH};

/// Where the normals start among the control vectors: in the block after the last node's.
pub(crate) fn first_normal(node_count: usize) -> usize {
    node_count.next_multiple_of(WIDTH)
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

/// A point of the body, and how it moves.
#[derive(Clone, Debug)]
pub(crate) struct MaterialPoint {
    pub position: Vec3,
    /// Over the nodes. They reproduce any affine motion of a solid, and of a shell's middle surface.
    pub influences: Vec<Influence>,
    /// Over the deformer's [`Normals`], which count from 0.
    pub normals: Vec<Influence>,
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
            normals: self.normals.iter().map(shifted).collect(),
        }
    }

    /// From its influences over all control vectors, among which the normals start at `first_normal`.
    pub fn from_controls(
        position: Vec3,
        controls: impl Iterator<Item = Influence>,
        first_normal: usize,
    ) -> Self {
        let mut influences = Vec::with_capacity(controls.size_hint().1.unwrap_or_default());
        let mut normals = Vec::new();
        for influence in controls {
            match influence.control.checked_sub(first_normal as u32) {
                Some(control) => normals.push(Influence {
                    control,
                    ..influence
                }),
                None => influences.push(influence),
            }
        }
        Self {
            position,
            influences,
            normals,
        }
    }

    /// The inverse of [`from_controls`](Self::from_controls).
    pub fn controls(&self, first_normal: usize) -> impl Iterator<Item = Influence> {
        let normals = self.normals.iter().map(move |&normal| Influence {
            control: normal.control + first_normal as u32,
            ..normal
        });
        self.influences.iter().copied().chain(normals)
    }

    /// A row for a weight matrix over the nodes.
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
    pub const CAGE: &str = "cage";
    pub const MESHLESS: &str = "meshless";
    pub const SHELL: &str = "shell";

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
