//! Materials and their elastic energy.

mod cells;
mod corotated;
mod material;
mod shell;
mod zone;

use std::{fmt::Debug, sync::Arc};

pub(crate) use cells::{Cell, CellElasticity};
pub(crate) use corotated::{cofactor, nearest_rotation};
use faer::{Mat, MatRef};
pub use material::{Material, Stiffness};
pub(crate) use shell::{Fabric, ShellElasticity, ShellMesh, ShellNormals};
pub use zone::Zone;

use crate::{
    deformer::{FaceNormals, Normals},
    lanes::{Block, MatrixBlock, Vectors},
    record::ElasticityRecord,
};

/// How a whole body is strained. Only the energy that made it knows its layout, but two of them
/// may be blended linearly.
#[derive(Clone, Debug)]
pub(crate) struct StrainField(pub Vectors);

/// The pieces of a body that each have one deformation gradient.
pub(crate) struct Cells<'a> {
    /// Along each axis, a row for each cell that takes the nodes' displacements to their derivative.
    pub derivatives: [Mat<f64>; 3],
    /// Each one's share of the body.
    pub volumes: Vec<f64>,
    /// The Hessian, along any one axis, of the energy of what varies inside them.
    pub variation: MatRef<'a, f64>,
}

/// The elastic energy of a body, as a function of its shape: the displacement of each node.
///
/// It is the mean energy density over a [`modulus`](Self::modulus), and so has no unit.
pub(crate) trait Elasticity: Debug + Send + Sync {
    /// Overwrites `strain` with that of `shape`.
    fn measure_strain(&self, shape: &[Block], strain: &mut StrainField, scratch: &mut Vec<Block>);

    fn strain(&self, shape: &[Block]) -> StrainField {
        let mut strain = StrainField(Vec::new());
        self.measure_strain(shape, &mut strain, &mut Vec::new());
        strain
    }

    /// Overwrites `turns` with the rotation of the material around each node.
    /// Returns the least share of its volume that any part has left, which is negative if it is inside out.
    fn measure_turns(
        &self,
        shape: &[Block],
        turns: &mut [MatrixBlock],
        scratch: &mut Vec<Block>,
    ) -> f32;

    /// Plastic flow: moves `relaxed` after the strain of `shape` wherever it is over `limit` behind.
    fn flow(
        &self,
        shape: &[Block],
        limit: f32,
        relaxed: &mut StrainField,
        scratch: &mut Vec<Block>,
    );

    /// The volume of `shape` over that at rest.
    fn swelling(&self, shape: &[Block]) -> f32;

    /// The energy of `shape` if `relaxed` were the strain at rest. Overwrites `gradient`.
    fn energy(
        &self,
        shape: &[Block],
        relaxed: &StrainField,
        gradient: &mut [Block],
        scratch: &mut Vec<Block>,
    ) -> f64;

    /// The same for simulation. Posing and planning may be given one that is easier to minimise.
    fn real_energy(
        &self,
        shape: &[Block],
        relaxed: &StrainField,
        gradient: &mut [Block],
        scratch: &mut Vec<Block>,
    ) -> f64 {
        self.energy(shape, relaxed, gradient, scratch)
    }

    /// The unit of its energy density, as a share of the material's shear modulus.
    fn modulus(&self) -> f64 {
        1.0
    }

    /// The Hessian at rest. Its rows are all nodes' X, then all Y, then all Z.
    fn stiffness(&self) -> Mat<f64>;

    /// The same with every part turned as `shape` turns it. Unlike the true Hessian there, it is never indefinite.
    fn stiffness_at(&self, shape: &[Block]) -> Mat<f64>;

    fn cells(&self) -> Cells<'_>;

    /// A stand-in for the Hessian that is alike along every axis, and so fits however a limb is turned.
    fn isotropic_stiffness(&self) -> Mat<f64>;

    /// The control vectors that it derives from the nodes, if there are any.
    fn normals(&self) -> Option<Arc<dyn Normals>> {
        None
    }

    /// For what only a sheet has: a face to the wind, and no inside.
    fn as_shell(&self) -> Option<&ShellElasticity> {
        None
    }

    /// A cage's normals move its surface so far that handles and contacts must allow for them.
    fn face_normals(&self) -> Option<&Arc<FaceNormals>> {
        None
    }

    /// All that it takes to make it again.
    fn record(&self) -> ElasticityRecord;
}
