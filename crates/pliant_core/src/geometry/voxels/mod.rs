//! The material of any mesh, as one connected piece of voxels.

mod bridges;
mod grid;
mod interior;

use glam::Vec3;
pub(crate) use grid::{FACE_STEPS, Grid, corner_step};

use super::{Surface, triangle::for_each_point};

/// The most voxels along the longest side, and in the whole grid.
const MAX_RESOLUTION: f32 = 192.0;
const MAX_GRID_VOXELS: f32 = 1.5e6;
const TRIAL_RESOLUTION: f32 = 40.0;
const SHEET_RESOLUTION: f32 = 64.0;

#[derive(Clone, Debug)]
pub(crate) struct Voxels {
    pub grid: Grid,
    pub filled: Vec<bool>,
}

impl Voxels {
    /// Fills `surface` with about `budget` voxels, so a slender body gets finer ones.
    pub fn new(surface: &Surface, budget: usize) -> Self {
        let size = surface.bounds().size();
        let trial_side = size.max_element() / TRIAL_RESOLUTION;
        let trial_count = Self::with_side(surface, trial_side)
            .filled
            .iter()
            .filter(|&&filled| filled)
            .count();
        let finest = (size.max_element() / MAX_RESOLUTION)
            .max((size.element_product() / MAX_GRID_VOXELS).cbrt());
        let side = trial_side * (trial_count as f32 / budget as f32).cbrt();
        let mut voxels = Self::with_side(surface, side.max(finest));
        bridges::tie_loose_parts(&voxels.grid, &mut voxels.filled);
        voxels
    }

    /// Two layers round `surface`, and nothing in what it encloses.
    pub fn of_sheet(surface: &Surface) -> Self {
        let side = surface.bounds().size().max_element() / SHEET_RESOLUTION;
        let grid = Grid::covering(surface.bounds(), side, 2);
        let mut voxels = Self {
            filled: vec![false; grid.len()],
            grid,
        };
        voxels.thicken(surface);
        voxels
    }

    pub fn contains(&self, point: Vec3) -> bool {
        self.grid
            .index(self.grid.coordinates(point).round().as_ivec3())
            .is_some_and(|index| self.filled[index])
    }

    /// Whether there is air within two voxels of `point`, so that it is not a face buried in the body.
    pub fn is_exposed(&self, point: Vec3) -> bool {
        let voxel = self.grid.coordinates(point).round().as_ivec3();
        let steps = FACE_STEPS
            .into_iter()
            .chain(FACE_STEPS.map(|step| 2 * step))
            .chain((0..8).map(|corner| 2 * corner_step(corner) - 1));
        steps
            .map(|step| self.grid.index(voxel + step))
            .any(|index| index.is_none_or(|index| !self.filled[index]))
    }

    fn with_side(surface: &Surface, side: f32) -> Self {
        let grid = Grid::covering(surface.bounds(), side, 2);
        let mut voxels = Self {
            filled: interior::interior(surface, &grid),
            grid,
        };
        voxels.thicken(surface);
        voxels
    }

    /// Puts two layers of voxels round whatever is thinner than that. Thick parts get nothing, so
    /// they keep their true volume and the narrow gaps between them stay open.
    fn thicken(&mut self, surface: &Surface) {
        let grid = &self.grid;
        let mut thick = vec![false; grid.len()];
        for index in (0..grid.len()).filter(|&index| self.filled[index]) {
            let cube = grid.cube(grid.voxel(index));
            if cube.clone().all(|corner| self.filled[corner]) {
                cube.for_each(|corner| thick[corner] = true);
            }
        }
        for corners in surface.corners() {
            for_each_point(corners, 0.7 * grid.spacing.min_element(), |point, _| {
                let cube = grid.cube(grid.coordinates(point).floor().as_ivec3());
                if !cube.clone().any(|corner| thick[corner]) {
                    cube.for_each(|corner| self.filled[corner] = true);
                }
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Primitive;

    const BALL_VOLUME: f32 = 4.0 / 3.0 * std::f32::consts::PI;

    fn volume(surface: &Surface) -> f32 {
        let voxels = Voxels::new(surface, 20_000);
        voxels.filled.iter().filter(|&&filled| filled).count() as f32
            * voxels.grid.spacing.element_product()
    }

    fn ball() -> Surface {
        Primitive::Sphere { radius: 1.0 }.surface().unwrap()
    }

    #[test]
    fn a_box_gets_its_exact_volume() {
        let cuboid = Primitive::Cuboid {
            size: Vec3::new(1.0, 0.23, 0.31),
        }
        .surface()
        .unwrap();
        assert!((volume(&cuboid) / (0.23 * 0.31) - 1.0).abs() < 1e-4);
    }

    #[test]
    fn untidy_faces_enclose_the_same_volume() {
        let ball = ball();
        let faces = || ball.triangles().iter().copied();
        let flip = |[a, b, c]: [u32; 3]| [a, c, b];
        let forms: [(&str, Vec<_>); 5] = [
            ("clean", faces().collect()),
            ("inside out", faces().map(flip).collect()),
            ("doubled", faces().chain(faces().map(flip)).collect()),
            (
                "mixed",
                faces()
                    .enumerate()
                    .map(|(i, face)| if i % 3 == 0 { flip(face) } else { face })
                    .collect(),
            ),
            (
                "holed",
                faces()
                    .enumerate()
                    .filter(|(i, _)| i % 23 != 0)
                    .map(|(_, face)| face)
                    .collect(),
            ),
        ];
        for (name, triangles) in forms {
            let ratio =
                volume(&Surface::new(ball.positions().to_vec(), triangles).unwrap()) / BALL_VOLUME;
            assert!((ratio - 1.0).abs() < 0.03, "{name}: {ratio}");
        }
    }

    #[test]
    fn overlapping_parts_fill_their_union() {
        let (ball, count) = (ball(), ball().positions().len() as u32);
        let positions = [ball.positions(), ball.translated(Vec3::X).positions()].concat();
        let second = ball
            .triangles()
            .iter()
            .map(|face| face.map(|vertex| vertex + count));
        let both = Surface::new(
            positions,
            ball.triangles().iter().copied().chain(second).collect(),
        )
        .unwrap();
        let lens = 5.0 * std::f32::consts::PI / 12.0;
        assert!((volume(&both) / (2.0 * BALL_VOLUME - lens) - 1.0).abs() < 0.03);
    }
}
