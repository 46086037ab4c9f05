//! How far any point is from a model's material, in voxels.

use glam::{IVec3, Vec3};
use rayon::prelude::*;

use crate::{
    Surface,
    geometry::{
        triangle::for_each_point,
        voxels::{Grid, Voxels},
    },
};

/// How far a cage keeps from the voxels that hold any of the model.
pub(super) const MARGIN: f32 = 2.0;
/// How much nearer it may come between the points that are tested. What is left is more than the
/// way from a voxel's centre to any of the model that it stands for.
const DIP: f32 = 0.6;
/// The gap between the points that stand for a triangle of the model.
const SAMPLE_GAP: f32 = 0.5;
/// Voxels added on every side, so that the margin lies within the grid.
const PADDING: i32 = 3;
/// Distances are cut off here, which only makes a large triangle take a few more tests.
const FARTHEST: i32 = 16;

pub(super) struct Clearance {
    grid: Grid,
    distances: Vec<f32>,
}

impl Clearance {
    pub fn new(model: &Surface, voxels: &Voxels) -> Self {
        let grid = Grid {
            origin: voxels.grid.center(IVec3::splat(-PADDING)),
            dimensions: voxels.grid.dimensions + 2 * PADDING,
            ..voxels.grid
        };
        let mut squares = vec![(FARTHEST * FARTHEST) as i16; grid.len()];
        let mut fill = |voxel: IVec3| {
            if let Some(index) = grid.index(voxel) {
                squares[index] = 0;
            }
        };
        for index in (0..voxels.filled.len()).filter(|&index| voxels.filled[index]) {
            fill(voxels.grid.voxel(index) + PADDING);
        }
        for corners in model.corners() {
            let corners = corners.map(|corner| grid.coordinates(corner));
            for_each_point(corners, SAMPLE_GAP, |point, _| {
                fill(point.round().as_ivec3());
            });
        }
        let squares = (0..3).fold(squares, |squares, axis| spread(&grid, &squares, axis));
        let distances = squares.into_iter().map(|square| f32::from(square).sqrt());
        Self {
            grid,
            distances: distances.collect(),
        }
    }

    pub fn dimensions(&self) -> IVec3 {
        self.grid.dimensions
    }

    pub fn to_model(&self, point: Vec3) -> Vec3 {
        self.grid.origin + point * self.grid.spacing
    }

    /// About how many faces of voxels it takes to wrap the model.
    pub fn area(&self) -> usize {
        let is_in_shell = |distance: &&f32| (MARGIN..MARGIN + 1.0).contains(*distance);
        self.distances.iter().filter(is_in_shell).count() * 5 / 4
    }

    /// The voxels that are within the margin.
    pub fn near_voxels(&self) -> impl Iterator<Item = IVec3> {
        (0..self.grid.len())
            .filter(|&index| self.distances[index] < MARGIN)
            .map(|index| self.grid.voxel(index))
    }

    /// Whether all of a triangle keeps its distance.
    pub fn admits(&self, corners: [Vec3; 3]) -> bool {
        let middle = (corners[0] + corners[1] + corners[2]) / 3.0;
        let distance = self.distance(middle);
        let reach = distance - MARGIN + DIP;
        let is_reached = |corner: &Vec3| corner.distance_squared(middle) <= reach * reach;
        if distance < MARGIN || corners.iter().all(is_reached) {
            return distance >= MARGIN;
        }
        let facing =
            |corner: usize| corners[(corner + 1) % 3].distance_squared(corners[(corner + 2) % 3]);
        let apex = Vec3::from([0, 1, 2].map(facing)).max_position();
        let [apex, left, right] = [0, 1, 2].map(|step| corners[(apex + step) % 3]);
        let foot = left.midpoint(right);
        self.admits([apex, left, foot]) && self.admits([apex, foot, right])
    }

    /// Outside the grid it is too little, by the law of cosines.
    fn distance(&self, point: Vec3) -> f32 {
        let within = point.clamp(Vec3::ZERO, self.grid.dimensions.as_vec3() - 1.001);
        let voxel = within.as_ivec3();
        let share = within - voxel.as_vec3();
        let [width, height, _] = self.grid.dimensions.to_array().map(|count| count as usize);
        let first = (voxel.z as usize * height + voxel.y as usize) * width + voxel.x as usize;
        let blend = |from: f32, to: f32, share: f32| from + (to - from) * share;
        let row = |at: usize| blend(self.distances[at], self.distances[at + 1], share.x);
        let layer = |at: usize| blend(row(at), row(at + width), share.y);
        let inner = blend(layer(first), layer(first + width * height), share.z);
        (inner * inner + point.distance_squared(within)).sqrt()
    }
}

/// One pass of a Euclidean distance transform. A step off the end of a row lands in the padding of
/// the next, where it can only shorten a distance that is well past the margin.
fn spread(grid: &Grid, squares: &[i16], axis: usize) -> Vec<i16> {
    const CHUNK: usize = 1 << 14;
    let stride = grid.dimensions.to_array()[..axis].iter().product::<i32>() as isize;
    let mut spread = squares.to_vec();
    (spread.par_chunks_mut(CHUNK).enumerate()).for_each(|(chunk, own)| {
        for step in 1 - FARTHEST..FARTHEST {
            let start = (chunk * CHUNK) as isize + step as isize * stride;
            let own = own.iter_mut().skip((-start).max(0) as usize);
            for (own, other) in own.zip(squares.iter().skip(start.max(0) as usize)) {
                *own = (*own).min(other + (step * step) as i16);
            }
        }
    });
    spread
}
