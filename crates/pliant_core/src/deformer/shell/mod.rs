//! Thin shells.

use super::{Blueprint, Deformer, MaterialPoint};
use crate::{Invalid, PrepareError, Surface};

pub(super) const DEFAULT_NODES: u32 = 150;

pub(super) fn suits(_: &Surface) -> bool {
    false
}

pub(super) fn build(
    _: Blueprint,
    _thickness: Option<f32>,
    _node_count: usize,
) -> Result<(Deformer, Vec<MaterialPoint>), PrepareError> {
    Err(Invalid::new(
        "deformer",
        "the Shell deformer is not built yet; use Meshless()",
    )
    .into())
}
