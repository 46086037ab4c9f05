//! Which voxel centres are inside a mesh, whichever way its faces point.
//!
//! Two tests cover for each other. Rays along the six axis directions vote by the parity of their
//! crossings, which survives holes. Then whatever cannot be reached from outside without crossing
//! a face is added, which mends the overlaps between parts.

use glam::{DVec2, IVec3};
use rayon::prelude::*;

use super::{FACE_STEPS, Grid};
use crate::Surface;

const MAJORITY: u8 = 4;
/// Crossings closer than this many voxels are one face, doubled or met at an edge.
const SAME_FACE: f32 = 1e-3;
/// Keeps rays off the edges of meshes that are themselves built on a lattice.
const RAY_SHIFT: DVec2 = DVec2::new(0.001_31, 0.000_77);

/// What the rays along one axis found at a voxel.
#[derive(Clone, Copy, Default)]
struct Sighting {
    inside_votes: u8,
    /// A face lies between this voxel and the next along the axis.
    walled: bool,
}

pub(super) fn interior(surface: &Surface, grid: &Grid) -> Vec<bool> {
    let sightings: Vec<_> = (0..3)
        .into_par_iter()
        .map(|axis| cast_rays(surface, grid, axis))
        .collect();
    let voted_in = |index: usize| {
        sightings
            .iter()
            .map(|axis| axis[index].inside_votes)
            .sum::<u8>()
            >= MAJORITY
    };
    let mut inside = vec![true; grid.len()];
    // The grid has a margin, so its first voxel is outside.
    inside[0] = false;
    let mut frontier = vec![(0, IVec3::ZERO)];
    while let Some((index, voxel)) = frontier.pop() {
        for (face, step) in FACE_STEPS.into_iter().enumerate() {
            let Some(next) = grid.index(voxel + step) else {
                continue;
            };
            if inside[next] && !sightings[face / 2][index.min(next)].walled && !voted_in(next) {
                inside[next] = false;
                frontier.push((next, voxel + step));
            }
        }
    }
    inside
}

fn cast_rays(surface: &Surface, grid: &Grid, axis: usize) -> Vec<Sighting> {
    let mut crossings = crossings(surface, grid, axis);
    crossings.sort_unstable_by(|a, b| a.ray.cmp(&b.ray).then(a.depth.total_cmp(&b.depth)));
    crossings
        .dedup_by(|later, first| later.ray == first.ray && later.depth - first.depth < SAME_FACE);
    let stride = grid.dimensions.to_array()[..axis].iter().product::<i32>() as usize;
    let mut sightings = vec![Sighting::default(); grid.len()];
    for ray in crossings.chunk_by(|a, b| a.ray == b.ray) {
        let mut passed = 0;
        for depth in 0..grid.dimensions[axis] as usize {
            let here = passed;
            passed += ray[here..]
                .iter()
                .take_while(|crossing| crossing.depth < depth as f32 + 1.0)
                .count();
            sightings[ray[0].ray + depth * stride] = Sighting {
                inside_votes: (here % 2 + (ray.len() - here) % 2) as u8,
                walled: passed > here,
            };
        }
    }
    sightings
}

struct Crossing {
    /// The index of the ray's first voxel.
    ray: usize,
    depth: f32,
}

fn crossings(surface: &Surface, grid: &Grid, axis: usize) -> Vec<Crossing> {
    let (across, up) = ((axis + 1) % 3, (axis + 2) % 3);
    let mut found = Vec::new();
    for corners in surface.corners() {
        let corners = corners.map(|corner| grid.coordinates(corner).as_dvec3());
        let [a, b, c] = corners.map(|corner| DVec2::new(corner[across], corner[up]) - RAY_SHIFT);
        let area = (b - a).perp_dot(c - a);
        if area == 0.0 {
            continue;
        }
        let (low, high) = (
            a.min(b).min(c).ceil().as_ivec2(),
            a.max(b).max(c).floor().as_ivec2(),
        );
        for (u, v) in (low.y..=high.y).flat_map(|v| (low.x..=high.x).map(move |u| (u, v))) {
            let ray = DVec2::new(u.into(), v.into());
            let shares = [(b, c), (c, a), (a, b)].map(|(p, q)| (p - ray).perp_dot(q - ray) / area);
            if shares.iter().all(|&share| share >= 0.0) {
                let mut first = IVec3::ZERO;
                (first[across], first[up]) = (u, v);
                let depth = (0..3)
                    .map(|corner| shares[corner] * corners[corner][axis])
                    .sum::<f64>() as f32;
                found.extend(grid.index(first).map(|ray| Crossing { ray, depth }));
            }
        }
    }
    found
}
