//! Making a cage for any mesh.
//!
//! The model is wrapped in the faces of small cubes, which is closed, clear of the model and clear
//! of itself. That is simplified by edits that each keep it so. The work is done in voxels, where
//! nothing depends on the model's unit.

mod clearance;
mod draft;
mod simplification;
mod wrapping;

use clearance::Clearance;
use glam::Vec3;
use simplification::simplify;
use wrapping::wrap;

use super::CageMesh;
use crate::{Cancelled, Progress, Surface, geometry::voxels::Voxels};

/// About how many vertices the first wrapping has for each of the cage's, and the range of all of them.
const DETAIL: usize = 100;
const WRAPPING_VERTICES: [usize; 2] = [2_000, 12_000];
/// A cage spends about this many vertices on each hole through it, with what lies around that.
const VERTICES_PER_TUNNEL: usize = 20;

/// A cage of at most `budget` vertices, which is at least 8.
pub(super) fn generate(
    model: &Surface,
    voxels: &Voxels,
    budget: usize,
    progress: &Progress,
) -> Result<CageMesh, Cancelled> {
    let clearance = Clearance::new(model, voxels);
    let detail = (DETAIL * budget).clamp(WRAPPING_VERTICES[0], WRAPPING_VERTICES[1]);
    let mut side = (clearance.area() as f32 / detail as f32).sqrt().ceil() as i32;
    // Larger cubes close the gaps and tunnels that the budget cannot follow.
    while side < voxels.grid.dimensions.max_element() {
        let wrapping = wrap(&clearance, side);
        progress.reach(0.2)?;
        let tunnels = (wrapping.triangles.len() / 2 + 2 - wrapping.vertices.len()) / 2;
        side += (side / 2).max(1);
        if tunnels * VERTICES_PER_TUNNEL > budget {
            continue;
        }
        let Some(mut cage) = simplify(wrapping, &clearance, budget, progress)? else {
            continue;
        };
        for vertex in &mut cage.vertices {
            *vertex = clearance.to_model(*vertex);
        }
        let checked = cage.check(Vec3::ZERO);
        if checked.is_ok() && cage.check_around(model, Vec3::ZERO).is_ok() {
            return Ok(cage);
        }
    }
    Ok(box_around(model, voxels))
}

fn box_around(model: &Surface, voxels: &Voxels) -> CageMesh {
    let bounds = model
        .bounds()
        .grown(2.0 * voxels.grid.spacing.max_element());
    let sides = [
        [0, 4, 6, 2],
        [1, 3, 7, 5],
        [0, 1, 5, 4],
        [2, 6, 7, 3],
        [0, 2, 3, 1],
        [4, 5, 7, 6],
    ];
    CageMesh {
        vertices: bounds.corners().into(),
        triangles: (sides.into_iter())
            .flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]])
            .collect(),
    }
}
