//! Cages: Martin et al., "Shape-Preserving Animation of Deformable Objects".

use super::{Blueprint, Deformer, MaterialPoint};
use crate::{Invalid, PrepareError, Surface};

pub(super) const DEFAULT_VERTICES: u32 = 56;
pub(super) const MAX_VERTICES: u32 = 300;

pub(super) fn generate_and_build(
    _: Blueprint,
    _vertex_budget: usize,
) -> Result<(Deformer, Vec<MaterialPoint>), PrepareError> {
    Err(Invalid::new(
        "deformer",
        "the Cage deformer is not built yet; use Meshless()",
    )
    .into())
}

pub(super) fn check_and_build(
    blueprint: Blueprint,
    _cage: &Surface,
) -> Result<(Deformer, Vec<MaterialPoint>), PrepareError> {
    generate_and_build(blueprint, 0)
}
