//! Tying loose parts to their neighbours.

use std::collections::VecDeque;

use glam::IVec3;

use super::Grid;
use crate::geometry::DisjointSets;

const NO_PART: u32 = u32::MAX;

/// Fills voxels along the shortest ways between parts until `filled` is one piece.
pub(super) fn tie_loose_parts(grid: &Grid, filled: &mut [bool]) {
    let (mut part, part_count) = label_parts(grid, filled);
    if part_count < 2 {
        return;
    }
    // All parts grow at once. Fronts meet in order of distance, so this is Kruskal's spanning tree.
    let mut joined = DisjointSets::new(part_count as usize);
    let mut joins_left = part_count - 1;
    let mut came_from: Vec<u32> = (0..grid.len() as u32).collect();
    let mut front: VecDeque<_> = (0..grid.len()).filter(|&index| filled[index]).collect();
    while let Some(index) = front.pop_front().filter(|_| joins_left > 0) {
        for next in grid.neighbors(index).into_iter().flatten() {
            if part[next] == NO_PART {
                (part[next], came_from[next]) = (part[index], index as u32);
                front.push_back(next);
                continue;
            }
            if joined.join([part[index], part[next]]) {
                joins_left -= 1;
                for end in [index, next] {
                    fill_way_back(grid, filled, &came_from, end);
                }
            }
        }
    }
}

fn label_parts(grid: &Grid, filled: &[bool]) -> (Vec<u32>, u32) {
    let (mut part, mut count) = (vec![NO_PART; grid.len()], 0);
    for seed in 0..grid.len() {
        if !filled[seed] || part[seed] != NO_PART {
            continue;
        }
        part[seed] = count;
        let mut frontier = vec![seed];
        while let Some(index) = frontier.pop() {
            for next in grid.neighbors(index).into_iter().flatten() {
                if filled[next] && part[next] == NO_PART {
                    part[next] = count;
                    frontier.push(next);
                }
            }
        }
        count += 1;
    }
    (part, count)
}

/// A bridge is three voxels wide: a single file could not hold a part against twisting.
fn fill_way_back(grid: &Grid, filled: &mut [bool], came_from: &[u32], mut index: usize) {
    while came_from[index] as usize != index {
        let voxel = grid.voxel(index);
        for step in (0..27).map(|i| IVec3::new(i % 3, i / 3 % 3, i / 9) - 1) {
            if let Some(near) = grid.index(voxel + step) {
                filled[near] = true;
            }
        }
        index = came_from[index] as usize;
    }
}
