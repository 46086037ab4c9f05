use glam::{IVec3, Vec3};
use serde::{Deserialize, Serialize};

use super::checks::count;
use crate::{
    Bounds, Invalid,
    geometry::voxels::{Grid, Voxels},
    invalid::require,
};

/// Twice what preparing makes, along a side and in all.
const MAX_SIDE: i32 = 400;
const MAX_VOXELS: i32 = 4_000_000;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct VoxelsRecord {
    origin: Vec3,
    spacing: Vec3,
    dimensions: IVec3,
    /// Eight voxels to a byte, the first in its lowest bit.
    filled: Vec<u8>,
}

impl VoxelsRecord {
    pub fn new(Voxels { grid, filled }: &Voxels) -> Self {
        let byte = |eight: &[bool]| {
            eight
                .iter()
                .rfold(0, |byte, &bit| byte << 1 | u8::from(bit))
        };
        Self {
            origin: grid.origin,
            spacing: grid.spacing,
            dimensions: grid.dimensions,
            filled: filled.chunks(8).map(byte).collect(),
        }
    }

    /// Triangles are sampled at the grid's spacing, so it must suit the body's `bounds`.
    pub fn validate(&self, bounds: Bounds) -> Result<(), Invalid> {
        let sides = self.dimensions;
        require(
            sides.min_element() >= 2
                && sides.max_element() <= MAX_SIDE
                && sides.element_product() <= MAX_VOXELS,
            "dimensions",
            format_args!("{sides} is not a usable grid"),
        )?;
        count("filled", self.filled.len(), self.grid().len().div_ceil(8))?;

        let size = Vec3::splat(bounds.size().max_element());
        let is_fitting =
            self.spacing.cmpge(size / MAX_SIDE as f32).all() && self.spacing.cmple(size).all();
        require(is_fitting, "spacing", "it does not suit the body")?;
        let is_near = (self.origin - bounds.min).abs().cmple(4.0 * size).all();
        require(is_near, "origin", "it is far from the body")
    }

    pub fn restore(&self) -> Voxels {
        let grid = self.grid();
        let is_filled = |index: usize| (self.filled[index / 8] >> (index % 8)) & 1 == 1;
        Voxels {
            filled: (0..grid.len()).map(is_filled).collect(),
            grid,
        }
    }

    fn grid(&self) -> Grid {
        Grid {
            origin: self.origin,
            spacing: self.spacing,
            dimensions: self.dimensions,
        }
    }
}
