//! The points at which something pushes on a body, and how the body gives way there.

use glam::{Mat3, Vec3};

use crate::lanes::{Lanes, Matrices, MatrixBlock};

/// Past this many, a site that no longer touches anything makes room for a new one.
const KEPT: usize = 96;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    point: usize,
    /// The step for which `arm` holds.
    pub step: u64,
    /// From a force here to how far it bends this point.
    pub compliance: Mat3,
    pub arm: Vec3,
}

/// A site's response costs far more than a push on it, and contacts last, so responses are kept.
#[derive(Clone, Debug, Default)]
pub(super) struct Sites {
    /// For each point, its place among the sites.
    places: Vec<Option<u32>>,
    pub sites: Vec<Site>,
    /// `blocks` for each site.
    bends: Vec<MatrixBlock>,
    weights: Vec<Lanes>,
    blocks: usize,
    next_to_drop: usize,
}

impl Sites {
    pub fn clear(&mut self) {
        for site in &self.sites {
            if let Some(place) = self.places.get_mut(site.point) {
                *place = None;
            }
        }
        self.sites.clear();
        self.bends.clear();
        self.weights.clear();
    }

    /// Makes room for points up to `count`.
    pub fn reserve(&mut self, count: usize, blocks: usize) {
        if self.places.is_empty() {
            (self.places, self.blocks) = (vec![None; count], blocks);
            self.sites.reserve(KEPT);
            self.bends.reserve(KEPT * blocks);
            self.weights.reserve(KEPT * blocks);
        }
    }

    pub fn forget(&mut self, point: usize) {
        if let Some(place) = self.places.get_mut(point).and_then(Option::take) {
            (
                self.sites[place as usize].point,
                self.sites[place as usize].step,
            ) = (usize::MAX, 0);
        }
    }

    /// For a new site, `respond` must write how the body bends under a force along each axis there.
    pub fn place_of(
        &mut self,
        point: usize,
        weights: &[Lanes],
        step: u64,
        respond: impl FnOnce(&mut [MatrixBlock]),
    ) -> usize {
        if let Some(place) = self.places[point] {
            return place as usize;
        }
        let site = Site {
            point,
            step: 0,
            compliance: Mat3::ZERO,
            arm: Vec3::ZERO,
        };
        let count = self.sites.len();
        let mut in_turn = (0..count).map(|offset| (self.next_to_drop + offset) % count);
        let idle = (count >= KEPT)
            .then(|| in_turn.find(|&place| self.sites[place].step + 1 < step))
            .flatten();
        let place = idle.unwrap_or(count);
        if idle.is_some() {
            self.forget(self.sites[place].point);
            (self.sites[place], self.next_to_drop) = (site, place + 1);
        } else {
            self.sites.push(site);
            self.bends
                .resize((count + 1) * self.blocks, MatrixBlock::default());
            self.weights.resize(self.bends.len(), Lanes::default());
        }
        self.weights[place * self.blocks..][..self.blocks].copy_from_slice(weights);
        let bends = &mut self.bends[place * self.blocks..][..self.blocks];
        respond(bends);
        self.sites[place].compliance = bends.weighted_sum(weights);
        self.places[point] = Some(place as u32);
        place
    }

    pub fn bends(&self, place: usize) -> &[MatrixBlock] {
        &self.bends[place * self.blocks..][..self.blocks]
    }

    pub fn weights(&self, place: usize) -> &[Lanes] {
        &self.weights[place * self.blocks..][..self.blocks]
    }
}
