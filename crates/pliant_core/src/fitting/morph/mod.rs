//! A run of poses as a few morph targets with changing weights, which any engine can play.

mod basis;
mod directions;
mod weight_range;

use basis::Basis;
pub use directions::VertexDirection;
use glam::Vec3;

use crate::{
    Cancelled, Invalid, Pose, PreparedBody, Progress,
    background::in_background,
    invalid::{positive, require},
};

/// When a [`MorphAnimation`] has targets enough.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct MorphLimits {
    /// How far any vertex may be from its place in any frame, in metres.
    pub tolerance: f32,
    /// It stops at this many, however far they are.
    pub targets: usize,
}

/// Why there is no [`MorphAnimation`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum MorphError {
    /// A pose or a limit cannot be used.
    #[error(transparent)]
    Invalid(#[from] Invalid),
    /// The work was cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// The bending in some poses, without their rigid motion. In each frame a vertex is at its place at
/// rest, plus each target's offset of it times that target's weight.
#[derive(Debug)]
pub struct MorphAnimation<'a> {
    body: &'a PreparedBody,
    poses: &'a [Pose],
    basis: Basis,
}

impl<'a> MorphAnimation<'a> {
    /// Finds the targets for `poses`, one for each frame. A body that does not bend gets none.
    ///
    /// `progress` only cancels it, since the number of targets is not known until the end.
    pub fn fit(
        body: &'a PreparedBody,
        poses: &'a [Pose],
        limits: MorphLimits,
        progress: &Progress,
    ) -> Result<Self, MorphError> {
        positive("tolerance", limits.tolerance)?;
        for (frame, pose) in poses.iter().enumerate() {
            require(
                pose.node_count == body.node_count() && pose.is_finite(),
                "poses",
                format_args!("frame {frame} is not finite, or is of another body"),
            )?;
        }
        let limits = MorphLimits {
            // One more keeps the weights in their range.
            targets: limits.targets.saturating_sub(1),
            ..limits
        };
        let basis = in_background(|| Basis::greedy(body, poses, limits, progress))?;
        Ok(Self { body, poses, basis })
    }

    /// How many targets there are.
    pub fn target_count(&self) -> usize {
        self.weights(0).count()
    }

    /// The farthest that any vertex is from its place in any frame, in metres.
    pub fn miss(&self) -> f32 {
        self.basis.miss
    }

    /// The weight of each target in `frame`, from 0 to 1. With no such frame, the body is at rest.
    pub fn weights(&self, frame: usize) -> impl Iterator<Item = f32> {
        let targets = &self.basis.targets;
        let shares = (targets.iter()).map(move |target| {
            target
                .range
                .share(*target.weights.get(frame).unwrap_or(&0.0))
        });
        shares.chain((!targets.is_empty()).then_some(1.0))
    }

    /// For each target, what it adds to each vertex of the body's surface.
    pub fn position_offsets(&self) -> Vec<Vec<Vec3>> {
        let targets = self.basis.targets.iter();
        self.rescaled(
            targets
                .map(|target| target.vertex_offsets(self.body.skin()))
                .collect(),
        )
    }

    /// For each target, what it adds to each of `directions`, so that they turn with the surface.
    pub fn direction_offsets(
        &self,
        directions: &[VertexDirection],
        progress: &Progress,
    ) -> Result<Vec<Vec<Vec3>>, Cancelled> {
        let offsets = in_background(|| directions::offsets(self, directions, progress))?;
        Ok(self.rescaled(offsets))
    }

    fn rescaled(&self, offsets: Vec<Vec<Vec3>>) -> Vec<Vec<Vec3>> {
        let ranges = self.basis.targets.iter().map(|target| target.range);
        weight_range::rescale(offsets, ranges)
    }
}
