//! Control vectors that are derived from the nodes.

use std::fmt::Debug;

use crate::lanes::Block;

/// The normals of a cage or a shell, as a function of its shape. They are zero at rest.
///
/// Solvers take a point's weights over the nodes for its Jacobian, and the normals add the rest.
pub(crate) trait Normals: Debug + Send + Sync {
    fn count(&self) -> usize;

    /// Overwrites `derived`.
    fn derive(&self, shape: &[Block], derived: &mut [Block]);
}
