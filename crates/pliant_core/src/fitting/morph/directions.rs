//! Normals and tangents for morph targets.
//!
//! They are not linear in the pose, and no frame shows a target alone. So their offsets are fitted
//! to the true directions of the frames: with `W` the weights, a row for each frame, and `D` the
//! changes from rest, they are `(WᵀW)⁻¹ Wᵀ D`.

use faer::Mat;
use glam::Vec3;
use rayon::prelude::*;

use super::MorphAnimation;
use crate::{Cancelled, Progress, SkinnedVertex, solver::inverse_root};

/// A longer motion is fitted at about this many frames, and at those that gave the targets.
const MOST_FRAMES: usize = 512;

/// A unit vector that turns with the surface at one vertex.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum VertexDirection {
    /// It stays at a right angle to the surface.
    Normal {
        /// Its index in the body's surface.
        vertex: u32,
        /// In model space.
        rest: Vec3,
    },
    /// It stays along the same line of the material.
    Tangent {
        /// Its index in the body's surface.
        vertex: u32,
        /// In model space.
        rest: Vec3,
    },
}

impl VertexDirection {
    /// Zero if there is no such vertex.
    fn change(self, vertices: &[SkinnedVertex]) -> Vec3 {
        let at = |vertex: u32| vertices.get(vertex as usize);
        match self {
            Self::Normal { vertex, rest } => at(vertex).map(|bent| bent.normal(rest) - rest),
            Self::Tangent { vertex, rest } => at(vertex).map(|bent| bent.tangent(rest) - rest),
        }
        .unwrap_or_default()
    }
}

pub(super) fn offsets(
    animation: &MorphAnimation,
    directions: &[VertexDirection],
    progress: &Progress,
) -> Result<Vec<Vec<Vec3>>, Cancelled> {
    let MorphAnimation { body, poses, basis } = animation;
    let targets = &basis.targets;
    let mut offsets = vec![vec![Vec3::ZERO; directions.len()]; targets.len()];
    if targets.is_empty() {
        return Ok(offsets);
    }
    let spread = (0..poses.len()).step_by(poses.len().div_ceil(MOST_FRAMES));
    let mut frames = Vec::from_iter(spread.chain(targets.iter().map(|target| target.frame)));
    frames.sort_unstable();
    frames.dedup();

    let weights = Mat::from_fn(frames.len(), targets.len(), |row, target| {
        f64::from(targets[target].weights[frames[row]])
    });
    // The targets' own rows are triangular, so only rounding could make this singular.
    let Some(root) = inverse_root((weights.transpose() * &weights).as_ref()) else {
        return Ok(offsets);
    };
    let shares = &weights * &root * root.transpose();

    let mut vertices = Vec::new();
    for (row, &frame) in frames.iter().enumerate() {
        progress.check()?;
        body.skin().vertices(&poses[frame], &mut vertices);
        let changes = Vec::from_iter(directions.iter().map(|d| d.change(&vertices)));
        (offsets.par_iter_mut().enumerate()).for_each(|(target, offsets)| {
            let share = shares[(row, target)] as f32;
            for (offset, &change) in offsets.iter_mut().zip(&changes) {
                *offset += change * share;
            }
        });
    }
    Ok(offsets)
}
