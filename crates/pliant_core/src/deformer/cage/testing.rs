//! A cage that several unit tests share.

use glam::Vec3;

use super::CageMesh;

/// An octahedron whose lowest corner is pushed up inside it.
pub(super) fn dented_cage() -> CageMesh {
    let rim = [Vec3::X, Vec3::NEG_Z * 0.8, Vec3::NEG_X * 1.25, Vec3::Z];
    let wedge = |side: u32| [[side, (side + 1) % 4, 4], [(side + 1) % 4, side, 5]];
    CageMesh {
        vertices: [&rim[..], &[Vec3::Y * 1.1, Vec3::Y * 0.25]].concat(),
        triangles: (0..4).flat_map(wedge).collect(),
    }
}
