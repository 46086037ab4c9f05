//! Placing nodes: each goes where the material is farthest from all before it.

use super::fast_marching::{Lattice, March};
use crate::{Cancelled, Progress, lanes::sort_into_clusters};

pub(crate) struct Sampling {
    /// The voxel of each node.
    pub nodes: Vec<usize>,
    /// The nearest node to each voxel.
    pub owners: Vec<u32>,
    /// The farthest that any voxel is from its node.
    pub covering_radius: f32,
}

pub(crate) fn sample(
    lattice: &Lattice,
    count: usize,
    progress: &Progress,
) -> Result<Sampling, Cancelled> {
    let mut march = March::new(lattice);
    march.run(0, |_| f32::INFINITY);
    let mut farthest = march.reached().next_back().unwrap_or(0);
    let mut distances = vec![f32::INFINITY; lattice.len()];
    let mut owners = vec![0; lattice.len()];
    let mut nodes = Vec::with_capacity(count);
    for node in 0..count {
        progress.check()?;
        nodes.push(farthest);
        march.run(farthest, |voxel| distances[voxel]);
        for voxel in march.reached() {
            (distances[voxel], owners[voxel]) = (march.distance(voxel), node);
        }
        // The first of those that tie within rounding, so that a change of unit picks the same one.
        let greatest = distances.iter().copied().fold(0.0, f32::max);
        farthest = distances
            .iter()
            .position(|&distance| distance >= greatest * 0.9999)
            .unwrap_or(0);
    }

    let mut order: Vec<_> = (0..count).collect();
    sort_into_clusters(&mut order, &|node| lattice.centers[nodes[node]]);
    let mut renumbered = vec![0; count];
    for (new, &old) in order.iter().enumerate() {
        renumbered[old] = new as u32;
    }
    Ok(Sampling {
        nodes: order.iter().map(|&node| nodes[node]).collect(),
        owners: owners.iter().map(|&node| renumbered[node]).collect(),
        covering_radius: distances[farthest],
    })
}
