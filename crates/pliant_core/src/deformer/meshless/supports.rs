//! Which nodes reach each point of the material, and with what weight.

use glam::Vec3;
use rayon::prelude::*;

use super::least_squares::{Fit, Kernel};
use crate::{
    Cancelled, Progress,
    deformer::{
        MaterialPoint,
        lattice::{Lattice, March, Sampling},
    },
    geometry::voxels::corner_step,
};

/// In covering radii. At 2, thin limbs have singular fits and false modes of no energy.
const SUPPORT_RADIUS: f32 = 2.5;
/// Where a fit has more leverage than this, the nodes that end nearby are made to reach farther.
const MAX_LEVERAGE: f64 = 60.0;
const GROWTH: f32 = 1.2;
const MAX_GROWTHS: usize = 6;

/// The way from one node to one voxel.
///
/// It holds how far the squared distance through the material exceeds that in a straight line.
/// Interpolating only this small, smooth part keeps the voxels from showing in the surface.
#[derive(Clone, Copy, Default)]
struct Way {
    node: u32,
    detour: f32,
    detour_gradient: Vec3,
}

pub(super) struct Supports<'a> {
    lattice: &'a Lattice,
    pub nodes: Vec<Vec3>,
    radii: Vec<f32>,
    /// Where each voxel's ways start in `ways`, and where the last end.
    starts: Vec<usize>,
    ways: Vec<Way>,
}

impl<'a> Supports<'a> {
    pub fn new(
        lattice: &'a Lattice,
        sampling: &Sampling,
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        let count = sampling.nodes.len();
        let mut supports = Self {
            lattice,
            nodes: sampling
                .nodes
                .iter()
                .map(|&voxel| lattice.centers[voxel])
                .collect(),
            radii: vec![SUPPORT_RADIUS * sampling.covering_radius; count],
            starts: Vec::new(),
            ways: Vec::new(),
        };
        let mut ways_of_node = vec![Vec::new(); count];
        let mut is_stale = vec![true; count];
        let mut doubtful: Vec<_> = (0..lattice.len()).collect();
        for growths in 0.. {
            ways_of_node
                .par_iter_mut()
                .enumerate()
                .filter(|(node, _)| is_stale[*node])
                .for_each_init(
                    || March::new(lattice),
                    |march, (node, ways)| {
                        *ways = supports.ways_from(march, node, sampling.nodes[node])
                    },
                );
            supports.sort_by_voxel(&ways_of_node);
            progress.check()?;
            doubtful = doubtful
                .into_par_iter()
                .filter(|&voxel| supports.is_poorly_fitted(voxel))
                .collect();
            if doubtful.is_empty() || growths == MAX_GROWTHS {
                break;
            }
            is_stale.fill(false);
            for way in doubtful.iter().flat_map(|&voxel| supports.ways_to(voxel)) {
                is_stale[way.node as usize] = true;
            }
            for (radius, _) in supports
                .radii
                .iter_mut()
                .zip(&is_stale)
                .filter(|(_, stale)| **stale)
            {
                *radius *= GROWTH;
            }
        }
        Ok(supports)
    }

    pub fn bind_voxel(&self, voxel: usize) -> MaterialPoint {
        self.fit(self.lattice.centers[voxel], self.ways_to(voxel))
    }

    /// Binds any point, through the voxels around it.
    pub fn bind(&self, position: Vec3) -> MaterialPoint {
        let corners = self.corners_around(position);
        let Some(&(nearest, _)) = corners.first() else {
            // Only a vertex that no triangle uses can be this far from the material.
            let distance = |&voxel: &usize| self.lattice.centers[voxel].distance_squared(position);
            let nearest =
                (0..self.lattice.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)));
            return self.bind_voxel(nearest.unwrap_or(0)).shifted_to(position);
        };
        let mut ways: Vec<_> = self
            .ways_to(nearest)
            .iter()
            .map(|way| Way {
                node: way.node,
                ..Way::default()
            })
            .collect();
        let mut totals = vec![0.0; ways.len()];
        for &(voxel, share) in &corners {
            let (shift, mut slot) = (position - self.lattice.centers[voxel], 0);
            for way in self.ways_to(voxel) {
                slot += ways[slot..]
                    .iter()
                    .take_while(|sum| sum.node < way.node)
                    .count();
                if let Some(sum) = ways.get_mut(slot).filter(|sum| sum.node == way.node) {
                    sum.detour += share * (way.detour + way.detour_gradient.dot(shift));
                    sum.detour_gradient += share * way.detour_gradient;
                    totals[slot] += share;
                }
            }
        }
        for (way, total) in ways.iter_mut().zip(totals) {
            (way.detour, way.detour_gradient) = (way.detour / total, way.detour_gradient / total);
        }
        self.fit(position, &ways)
    }

    /// The nearest of the eight voxels around `position`, then those linked to it, with their
    /// trilinear shares. One that only touches it by an edge may lie across a gap.
    fn corners_around(&self, position: Vec3) -> Vec<(usize, f32)> {
        let coordinates = self.lattice.grid.coordinates(position);
        let least = coordinates.floor();
        let corners: [_; 8] = std::array::from_fn(|corner| {
            let step = corner_step(corner);
            let share = (1.0 - (coordinates - least - step.as_vec3()).abs()).element_product();
            let voxel = self.lattice.number(least.as_ivec3().saturating_add(step))?;
            Some((voxel, share.max(1e-6)))
        });
        let share = |corner: usize| corners[corner].map_or(0.0, |(_, share)| share);
        let mut linked: Vec<_> = (0..8)
            .max_by(|&a, &b| share(a).total_cmp(&share(b)))
            .into_iter()
            .collect();
        let mut visited = 0;
        while let Some(&corner) = linked.get(visited) {
            for next in [corner ^ 1, corner ^ 2, corner ^ 4] {
                if corners[next].is_some() && !linked.contains(&next) {
                    linked.push(next);
                }
            }
            visited += 1;
        }
        linked
            .into_iter()
            .filter_map(|corner| corners[corner])
            .collect()
    }

    fn fit(&self, position: Vec3, ways: &[Way]) -> MaterialPoint {
        let influences = Fit::new(&self.kernels(position, ways)).influences(self.voxel_side());
        MaterialPoint {
            position,
            influences,
            normals: Vec::new(),
        }
    }

    fn is_poorly_fitted(&self, voxel: usize) -> bool {
        let kernels = self.kernels(self.lattice.centers[voxel], self.ways_to(voxel));
        Fit::new(&kernels).leverage(self.voxel_side()) > MAX_LEVERAGE
    }

    fn kernels(&self, position: Vec3, ways: &[Way]) -> Vec<Kernel> {
        let mut kernels = Vec::with_capacity(ways.len());
        kernels.extend(ways.iter().filter_map(|way| {
            let (offset, radius) = (
                self.nodes[way.node as usize] - position,
                self.radii[way.node as usize],
            );
            Kernel::new(
                way.node,
                offset,
                offset.length_squared() + way.detour,
                way.detour_gradient - 2.0 * offset,
                radius,
            )
        }));
        kernels
    }

    fn voxel_side(&self) -> f32 {
        self.lattice.grid.spacing.max_element()
    }

    fn ways_to(&self, voxel: usize) -> &[Way] {
        &self.ways[self.starts[voxel]..self.starts[voxel + 1]]
    }

    fn ways_from(&self, march: &mut March, node: usize, source: usize) -> Vec<(u32, Way)> {
        // Far enough past the support for every point within it to have all its voxels.
        let limit = self.radii[node] + 2.0 * self.voxel_side();
        march.run(source, |_| limit);
        let detour = |voxel: usize| {
            march.distance(voxel).powi(2)
                - self.lattice.centers[voxel].distance_squared(self.nodes[node])
        };
        let way_to = |voxel: usize| {
            let slope = |axis: usize| {
                let sides = self
                    .lattice
                    .beside(voxel, axis)
                    .map(|side| side.filter(|&next| march.distance(next).is_finite()));
                let [before, after] = sides.map(|side| detour(side.unwrap_or(voxel)));
                (after - before)
                    / (sides.iter().flatten().count().max(1) as f32
                        * self.lattice.grid.spacing[axis])
            };
            let detour_gradient = Vec3::new(slope(0), slope(1), slope(2));
            (
                voxel as u32,
                Way {
                    node: node as u32,
                    detour: detour(voxel),
                    detour_gradient,
                },
            )
        };
        march.reached().map(way_to).collect()
    }

    fn sort_by_voxel(&mut self, ways_of_node: &[Vec<(u32, Way)>]) {
        self.starts = vec![0; self.lattice.len() + 1];
        for (voxel, _) in ways_of_node.iter().flatten() {
            self.starts[*voxel as usize + 1] += 1;
        }
        for voxel in 0..self.lattice.len() {
            self.starts[voxel + 1] += self.starts[voxel];
        }
        let mut next = self.starts.clone();
        self.ways
            .resize(self.starts[self.lattice.len()], Way::default());
        for &(voxel, way) in ways_of_node.iter().flatten() {
            self.ways[next[voxel as usize]] = way;
            next[voxel as usize] += 1;
        }
    }
}
