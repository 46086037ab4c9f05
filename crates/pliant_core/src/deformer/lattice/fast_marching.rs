//! Distances through the material, by Sethian's fast marching.

use std::{cmp::Reverse, collections::BinaryHeap};

use glam::{IVec3, Vec3};

use crate::geometry::voxels::{FACE_STEPS, Grid, Voxels};

const EMPTY: u32 = u32::MAX;

/// The filled voxels, numbered, with the links between them.
pub(crate) struct Lattice {
    pub grid: Grid,
    pub centers: Vec<Vec3>,
    number_in_grid: Vec<u32>,
    neighbors: Vec<[u32; 6]>,
}

impl Lattice {
    pub fn new(voxels: &Voxels) -> Self {
        let grid = voxels.grid;
        let indices: Vec<_> = (0..grid.len())
            .filter(|&index| voxels.filled[index])
            .collect();
        let mut number_in_grid = vec![EMPTY; grid.len()];
        for (number, &index) in indices.iter().enumerate() {
            number_in_grid[index] = number as u32;
        }
        let neighbors_of = |&index: &usize| {
            let voxel = grid.voxel(index);
            FACE_STEPS.map(|step| {
                grid.index(voxel + step)
                    .map_or(EMPTY, |next| number_in_grid[next])
            })
        };
        Self {
            grid,
            centers: indices
                .iter()
                .map(|&index| grid.center(grid.voxel(index)))
                .collect(),
            neighbors: indices.iter().map(neighbors_of).collect(),
            number_in_grid,
        }
    }

    pub fn len(&self) -> usize {
        self.centers.len()
    }

    /// The number of the voxel at these grid coordinates, if it is filled.
    pub fn number(&self, voxel: IVec3) -> Option<usize> {
        let number = self.number_in_grid[self.grid.index(voxel)?];
        (number != EMPTY).then_some(number as usize)
    }

    /// The filled voxels before and after `voxel` along `axis`.
    pub fn beside(&self, voxel: usize, axis: usize) -> [Option<usize>; 2] {
        [0, 1]
            .map(|side| self.neighbors[voxel][2 * axis + side])
            .map(|next| (next != EMPTY).then_some(next as usize))
    }
}

/// The working memory of a march, which the next march reuses.
pub(crate) struct March<'a> {
    lattice: &'a Lattice,
    /// Infinite until settled.
    settled: Vec<f32>,
    tentative: Vec<f32>,
    touched: Vec<u32>,
    reached: Vec<u32>,
    /// The bits of a distance, which order as it does, above a voxel's number.
    front: BinaryHeap<Reverse<u64>>,
}

impl<'a> March<'a> {
    pub fn new(lattice: &'a Lattice) -> Self {
        let unknown = vec![f32::INFINITY; lattice.len()];
        Self {
            lattice,
            settled: unknown.clone(),
            tentative: unknown,
            touched: Vec::new(),
            reached: Vec::new(),
            front: BinaryHeap::new(),
        }
    }

    /// Marches from `source` into each voxel that is nearer than its `limit`.
    pub fn run(&mut self, source: usize, limit: impl Fn(usize) -> f32) {
        for voxel in self.touched.drain(..) {
            (self.settled[voxel as usize], self.tentative[voxel as usize]) =
                (f32::INFINITY, f32::INFINITY);
        }
        self.reached.clear();
        self.offer(source, 0.0);
        while let Some(Reverse(entry)) = self.front.pop() {
            let voxel = entry as u32 as usize;
            if self.settled[voxel].is_finite() {
                continue;
            }
            self.settled[voxel] = self.tentative[voxel];
            self.reached.push(voxel as u32);
            for next in self.lattice.neighbors[voxel].map(|next| next as usize) {
                if self
                    .settled
                    .get(next)
                    .is_some_and(|distance| distance.is_infinite())
                {
                    let distance = self.arrival(next);
                    if distance < self.tentative[next].min(limit(next)) {
                        self.offer(next, distance);
                    }
                }
            }
        }
    }

    /// The voxels that the last march reached, nearest first.
    pub fn reached(&self) -> impl DoubleEndedIterator<Item = usize> {
        self.reached.iter().map(|&voxel| voxel as usize)
    }

    /// Infinite if the last march did not reach `voxel`.
    pub fn distance(&self, voxel: usize) -> f32 {
        self.settled[voxel]
    }

    fn offer(&mut self, voxel: usize, distance: f32) {
        if self.tentative[voxel].is_infinite() {
            self.touched.push(voxel as u32);
        }
        self.tentative[voxel] = distance;
        self.front
            .push(Reverse(u64::from(distance.to_bits()) << 32 | voxel as u64));
    }

    /// Solves `|∇d| = 1` with upwind differences, taking in the axes from the earliest.
    fn arrival(&self, voxel: usize) -> f32 {
        let settled = |face: usize| {
            let next = self.lattice.neighbors[voxel][face] as usize;
            self.settled.get(next).copied().unwrap_or(f32::INFINITY)
        };
        let mut axes = [0, 1, 2].map(|axis| {
            (
                settled(2 * axis).min(settled(2 * axis + 1)),
                self.lattice.grid.spacing[axis],
            )
        });
        for [a, b] in [[0, 1], [1, 2], [0, 1]] {
            if axes[b].0 < axes[a].0 {
                axes.swap(a, b);
            }
        }
        let (earliest, mut delay) = axes[0];
        let (mut quadratic, mut linear, mut constant) = (1.0 / (delay * delay), 0.0, -1.0);
        for &(upwind, spacing) in &axes[1..] {
            let (lag, weight) = (upwind - earliest, 1.0 / (spacing * spacing));
            if lag >= delay {
                break;
            }
            quadratic += weight;
            linear += weight * lag;
            constant += weight * lag * lag;
            delay = (linear + (linear * linear - quadratic * constant).max(0.0).sqrt()) / quadratic;
        }
        earliest + delay
    }
}
