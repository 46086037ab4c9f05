use glam::{IVec3, Vec3};

use crate::Bounds;

/// A regular lattice of voxel centres.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Grid {
    /// The centre of voxel (0, 0, 0).
    pub origin: Vec3,
    pub spacing: Vec3,
    pub dimensions: IVec3,
}

/// The steps from a voxel to those that share a face: -X, +X, -Y, +Y, -Z, +Z.
pub(crate) const FACE_STEPS: [IVec3; 6] = [
    IVec3::NEG_X,
    IVec3::X,
    IVec3::NEG_Y,
    IVec3::Y,
    IVec3::NEG_Z,
    IVec3::Z,
];

/// The step from the least corner of a cube of eight voxels to another. Bit 0 of `corner` is X.
pub(crate) fn corner_step(corner: usize) -> IVec3 {
    IVec3::new(
        corner as i32 & 1,
        corner as i32 >> 1 & 1,
        corner as i32 >> 2 & 1,
    )
}

impl Grid {
    /// Voxels of about `side` that tile `bounds` exactly, so that a box gets its true volume, and
    /// `margin` more on every side. A thinner extent lies between two layers.
    pub fn covering(bounds: Bounds, side: f32, margin: i32) -> Self {
        let size = bounds.size().max(Vec3::splat(2.0 * side));
        let counts = (size / side).round();
        let spacing = size / counts;
        Self {
            origin: bounds.center() - size / 2.0 + spacing * (0.5 - margin as f32),
            spacing,
            dimensions: counts.as_ivec3() + 2 * margin,
        }
    }

    pub fn len(&self) -> usize {
        self.dimensions.element_product() as usize
    }

    /// The place of `voxel` in a list of all voxels, if it is in the grid.
    pub fn index(&self, voxel: IVec3) -> Option<usize> {
        let is_within = voxel.cmpge(IVec3::ZERO).all() && voxel.cmplt(self.dimensions).all();
        is_within.then(|| {
            ((voxel.z * self.dimensions.y + voxel.y) * self.dimensions.x + voxel.x) as usize
        })
    }

    pub fn voxel(&self, index: usize) -> IVec3 {
        let (
            index,
            IVec3 {
                x: width,
                y: height,
                ..
            },
        ) = (index as i32, self.dimensions);
        IVec3::new(
            index % width,
            index / width % height,
            index / (width * height),
        )
    }

    pub fn center(&self, voxel: IVec3) -> Vec3 {
        self.origin + voxel.as_vec3() * self.spacing
    }

    /// `point` in units where voxel centres are whole numbers.
    pub fn coordinates(&self, point: Vec3) -> Vec3 {
        (point - self.origin) / self.spacing
    }

    /// The voxels that share a face with the one at `index`, in the order of [`FACE_STEPS`].
    pub fn neighbors(&self, index: usize) -> [Option<usize>; 6] {
        let voxel = self.voxel(index);
        FACE_STEPS.map(|step| self.index(voxel + step))
    }

    /// The voxels of the cube of eight whose least corner is `voxel`.
    pub fn cube(&self, voxel: IVec3) -> impl Iterator<Item = usize> + Clone {
        (0..8).filter_map(move |corner| self.index(voxel + corner_step(corner)))
    }
}
