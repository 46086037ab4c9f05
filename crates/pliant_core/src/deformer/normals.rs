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

    /// Adds to `gradient`, over the nodes, what a gradient over the normals comes to.
    #[allow(dead_code)]
    fn pull_back(&self, _shape: &[Block], _pulls: &[Block], _gradient: &mut [Block]) {}
}
