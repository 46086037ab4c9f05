//! A first cage: the outer faces of the cubes that come near the model.

use glam::IVec3;

use super::{CageMesh, clearance::Clearance};
use crate::geometry::voxels::{Grid, corner_step};

/// Empty cubes on every side.
const BORDER: i32 = 1;

/// One closed manifold, made of cubes of `side` voxels.
pub(super) fn wrap(clearance: &Clearance, side: i32) -> CageMesh {
    let grid = Grid {
        origin: IVec3::splat(-BORDER * side).as_vec3(),
        spacing: IVec3::splat(side).as_vec3(),
        dimensions: clearance.dimensions() / side + 1 + 2 * BORDER,
    };
    let mut filled = vec![false; grid.len()];
    for voxel in clearance.near_voxels() {
        // A voxel on the border between cubes is in each of them.
        for corner in 0..8 {
            let cube = (voxel - corner_step(corner)).div_euclid(IVec3::splat(side));
            if let Some(index) = grid.index(cube + BORDER) {
                filled[index] = true;
            }
        }
    }
    while mend_pinches(&grid, &mut filled) {}
    outer_faces(&grid, &filled)
}

/// Fills cubes round each corner where the surface touches itself. Returns whether there were any.
fn mend_pinches(grid: &Grid, filled: &mut [bool]) -> bool {
    let is_sound: Vec<_> = (0..=u8::MAX)
        .map(|cubes| is_one_piece(cubes) && is_one_piece(!cubes))
        .collect();
    let mut has_mended = false;
    for index in 0..grid.len() {
        let around = grid.cube(grid.voxel(index));
        let cubes = (around.clone().enumerate()).fold(0, |cubes, (bit, cube)| {
            cubes | usize::from(filled[cube]) << bit
        });
        if !is_sound[cubes] {
            // Only the box around those that are filled, so that the border stays empty.
            let members = (0..8).filter(|corner| cubes >> corner & 1 == 1);
            let (low, high) =
                members.fold((7, 0), |(low, high), corner| (low & corner, high | corner));
            for (corner, cube) in around.enumerate() {
                filled[cube] |= corner & low == low && corner | high == high;
            }
            has_mended = true;
        }
    }
    has_mended
}

/// Whether those of eight cubes whose bits are set are joined by their faces, and none only by an edge.
fn is_one_piece(cubes: u8) -> bool {
    let has = |cube: u8| cubes >> cube & 1 == 1;
    let is_joined = |a: u8, b: u8| match a ^ b {
        3 => has(a ^ 1) || has(a ^ 2),
        5 => has(a ^ 1) || has(a ^ 4),
        6 => has(a ^ 2) || has(a ^ 4),
        7 => cubes.count_ones() > 2,
        _ => true,
    };
    let members = || (0..8).filter(|&cube| has(cube));
    members().all(|a| members().all(|b| is_joined(a, b)))
}

/// Those that can be reached from outside, which leaves out cavities.
fn outer_faces(grid: &Grid, filled: &[bool]) -> CageMesh {
    let mut is_reached = vec![false; grid.len()];
    is_reached[0] = true;
    let (mut frontier, mut triangles) = (vec![0], Vec::new());
    while let Some(index) = frontier.pop() {
        for (face, next) in grid.neighbors(index).into_iter().enumerate() {
            match next {
                Some(next) if filled[next] => {
                    triangles.extend(wall(grid, index.max(next), face));
                }
                Some(next) if !is_reached[next] => {
                    is_reached[next] = true;
                    frontier.push(next);
                }
                _ => {}
            }
        }
    }
    let corner = |index| grid.center(grid.voxel(index));
    let corners: Vec<_> = (0..grid.len()).map(corner).collect();
    CageMesh::compacted(&corners, triangles.into_iter())
}

/// The square that starts at the least corner of `cube`, and faces against the step `face`.
fn wall(grid: &Grid, cube: usize, face: usize) -> [[u32; 3]; 2] {
    let strides = [1, grid.dimensions.x, grid.dimensions.x * grid.dimensions.y];
    let [u, v] = [1, 2].map(|turn| strides[(face / 2 + turn) % 3] as u32);
    let [u, v] = if face.is_multiple_of(2) {
        [u, v]
    } else {
        [v, u]
    };
    let first = cube as u32;
    [[0, u, u + v], [0, u + v, v]].map(|steps| steps.map(|step| first + step))
}
