//! Materials and their elastic energy.

mod cells;
mod corotated;
mod material;

use std::fmt::Debug;

pub(crate) use cells::{Cell, CellElasticity};
pub(crate) use corotated::cofactor;
use faer::Mat;
pub use material::{Material, Stiffness};

use crate::lanes::{Block, Vectors};

/// How a whole body is strained. Only the energy that made it knows its layout, but two of them
/// may be blended linearly.
#[derive(Clone, Debug)]
pub(crate) struct StrainField(pub Vectors);

/// The elastic energy of a body, as a function of its shape: the displacement of each node.
///
/// It is the mean energy density over the shear modulus, and so has no unit.
pub(crate) trait Elasticity: Debug + Send + Sync {
    fn strain(&self, shape: &[Block]) -> StrainField;

    /// The energy of `shape` if `relaxed` were the strain at rest. Overwrites `gradient`.
    fn energy(
        &self,
        shape: &[Block],
        relaxed: &StrainField,
        gradient: &mut [Block],
        scratch: &mut Vec<Block>,
    ) -> f64;

    /// The Hessian at rest. Its rows are all nodes' X, then all Y, then all Z.
    fn stiffness(&self) -> Mat<f64>;

    /// A stand-in for the Hessian that is alike along every axis, and so fits however a limb is turned.
    fn isotropic_stiffness(&self) -> Mat<f64>;
}
