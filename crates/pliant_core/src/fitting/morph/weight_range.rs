//! Keeping every weight from 0 to 1, since Blender and other programs clamp them to that.
//!
//! With `w = least + span * share`, a target's part `w * T` is `share * (span * T) + least * T`.
//! The last terms of all targets add up to one more target, whose weight is always 1. Adding them
//! to the mesh instead would leave it distorted wherever no weights are set.

use glam::Vec3;

/// The weights that one target takes.
#[derive(Clone, Copy, Debug)]
pub(super) struct WeightRange {
    least: f32,
    span: f32,
}

impl WeightRange {
    pub fn of(weights: &[f32]) -> Self {
        let least = weights.iter().copied().fold(0.0, f32::min);
        let greatest = weights.iter().copied().fold(1.0, f32::max);
        Self {
            least,
            span: greatest - least,
        }
    }

    pub fn share(self, weight: f32) -> f32 {
        (weight - self.least) / self.span
    }
}

/// Makes `targets` suit the shares of their `ranges`, and adds the constant one, if there are any.
pub(super) fn rescale(
    mut targets: Vec<Vec<Vec3>>,
    ranges: impl Iterator<Item = WeightRange>,
) -> Vec<Vec<Vec3>> {
    let Some(first) = targets.first() else {
        return targets;
    };
    let mut constant = vec![Vec3::ZERO; first.len()];
    for (offsets, range) in targets.iter_mut().zip(ranges) {
        for (offset, sum) in offsets.iter_mut().zip(&mut constant) {
            *sum += *offset * range.least;
            *offset *= range.span;
        }
    }
    targets.push(constant);
    targets
}
