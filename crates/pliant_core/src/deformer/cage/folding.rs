//! Keeping a cage from folding.
//!
//! A face can narrow to a sliver and flip with little effect on the material, and then stays so.
//! Neither term here has any stiffness at small strain.

use super::FaceNormals;
use crate::lanes::{Block, Lanes, WIDTH, vectorized};

/// The factors on a face's own stiffness, against straying and against narrowing.
const STRAYING: f32 = 60.0;
const NARROWING: f32 = 600.0;
/// The share of its width that a face may shrink to freely.
const NARROW: f32 = 0.6;

#[derive(Debug)]
pub(crate) struct FoldGuard {
    /// For each face.
    stiffnesses: Vec<Lanes>,
}

impl FoldGuard {
    pub fn new(stiffnesses: impl ExactSizeIterator<Item = f32>) -> Self {
        Self {
            stiffnesses: Lanes::pack(stiffnesses),
        }
    }

    /// A quartic energy in the `changes` of the normals from their relaxed values. Adds to `pulls`.
    pub fn resist_straying(&self, changes: &[Block], pulls: &mut [Block]) -> f32 {
        vectorized!(|simd| {
            let mut energy = simd.splat(0.0);
            for ((change, stiffness), pull) in changes.iter().zip(&self.stiffnesses).zip(pulls) {
                let change = simd.block(change);
                let square = change.length_squared();
                let stiffness = simd.lanes(stiffness) * square * simd.splat(STRAYING);
                energy = energy + stiffness * square;
                *pull = (simd.block(pull) + change * stiffness).block();
            }
            energy.sum() / 4.0
        })
    }

    /// The energy of faces that are much narrower than at rest and than in `relaxed`. Adds to `gradient`.
    pub fn resist_narrowing(
        &self,
        normals: &FaceNormals,
        shape: &[Block],
        relaxed: &[Block],
        gradient: &mut [Block],
    ) -> f32 {
        let mut energy = 0.0;
        for (index, face) in normals.faces.iter().enumerate() {
            let tangents = face.tangents(shape);
            let width = tangents.width();
            if width < NARROW {
                let lack = (NARROW * face.tangents(relaxed).width().min(1.0) - width).max(0.0);
                let force = NARROWING * self.stiffnesses[index / WIDTH][index % WIDTH] * lack;
                energy += 0.5 * force * lack;
                face.share_out(tangents.widening(-force), gradient);
            }
        }
        energy
    }
}
