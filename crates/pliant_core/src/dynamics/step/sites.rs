//! The points at which something pushes on a body, and how the body gives way there.

use glam::{Mat3A, Vec3, Vec3A};
use pulp::Simd;

use crate::lanes::{
    Block, Blocks, Lanes, Matrices, MatrixBlock, Registers, Vectors, WIDTH, image, put_matrix,
    vectorized,
};

/// Up to this many sites have a table of how a push on one moves the others, and then pushes pass the
/// nodes by. Past it, a site that no longer touches anything makes room for a new one.
const FEW: usize = 2 * WIDTH;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    point: usize,
    /// The step for which `arm` holds.
    pub step: u64,
    /// From a force here to how far it bends this point.
    pub compliance: Mat3A,
    pub arm: Vec3A,
    /// The sum of the pushes here that the nodes have yet to feel.
    owed: Vec3A,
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
    table: Vec<[MatrixBlock; FEW / WIDTH]>,
    /// How far the pushes have bent each site, or each node if there are too many for the table.
    bent: Vectors,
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
            self.sites.reserve(FEW);
            self.bends.reserve(FEW * blocks);
            self.weights.reserve(FEW * blocks);
            self.table = vec![Default::default(); FEW];
            self.bent = vec![Block::default(); blocks.max(FEW / WIDTH)];
        }
    }

    pub fn forget(&mut self, point: usize) {
        if let Some(place) = self.places.get_mut(point).and_then(Option::take) {
            let site = &mut self.sites[place as usize];
            (site.point, site.step) = (usize::MAX, 0);
        }
    }

    /// For a new site, `respond` must write how the body bends under a force along each axis there.
    /// None may be added between a push and [`take_bend`](Self::take_bend).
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
            compliance: Mat3A::ZERO,
            arm: Vec3A::ZERO,
            owed: Vec3A::ZERO,
        };
        let count = self.sites.len();
        let mut in_turn = (0..count).map(|offset| (self.next_to_drop + offset) % count);
        let idle = (count >= FEW)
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
        self.sites[place].compliance = bends.weighted_sum(weights).into();
        self.places[point] = Some(place as u32);
        if self.has_table() {
            self.tabulate(place);
        }
        place
    }

    #[inline(always)]
    fn has_table(&self) -> bool {
        self.sites.len() <= FEW
    }

    /// Fills in the column of `place` and, by Maxwell's reciprocity, its row.
    fn tabulate(&mut self, place: usize) {
        let bends = &self.bends[place * self.blocks..][..self.blocks];
        for (other, weights) in self.weights.chunks(self.blocks).enumerate() {
            let there = bends.weighted_sum(weights);
            let row = &mut self.table[other][place / WIDTH];
            put_matrix(row, place % WIDTH, there.transpose());
            put_matrix(&mut self.table[place][other / WIDTH], other % WIDTH, there);
        }
    }

    #[inline(always)]
    pub fn push<S: Simd>(&mut self, simd: Registers<S>, place: usize, force: Vec3A) {
        let responses = if self.has_table() {
            self.sites[place].owed += force;
            &self.table[place][..self.sites.len().div_ceil(WIDTH)]
        } else {
            &self.bends[place * self.blocks..][..self.blocks]
        };
        add_images(simd, responses, force, &mut self.bent);
    }

    /// How far the pushes have bent the body at a site.
    #[inline(always)]
    pub fn bend_at<S: Simd>(&self, simd: Registers<S>, place: usize) -> Vec3A {
        if self.has_table() {
            return self.bent.at(place).into();
        }
        let weights = &self.weights[place * self.blocks..][..self.blocks];
        let mut sum = simd.vector(Vec3::ZERO);
        for (bent, weights) in self.bent.iter().zip(weights) {
            sum += simd.block(bent) * simd.lanes(weights);
        }
        sum.sum().into()
    }

    /// Adds to `bend` how far the pushes have moved each node, and forgets them.
    pub fn take_bend(&mut self, bend: &mut [Block]) {
        if self.has_table() {
            vectorized!(
                |simd| for (place, site) in self.sites.iter_mut().enumerate() {
                    if site.owed != Vec3A::ZERO {
                        let bends = &self.bends[place * self.blocks..][..self.blocks];
                        add_images(simd, bends, std::mem::take(&mut site.owed), bend);
                    }
                }
            );
        } else {
            bend.add_scaled(&self.bent[..self.blocks], 1.0);
        }
        self.bent.set_zero();
    }
}

/// Adds each matrix times the one `vector` to its item of `sums`.
#[inline(always)]
fn add_images<S: Simd>(
    simd: Registers<S>,
    matrices: &[MatrixBlock],
    vector: Vec3A,
    sums: &mut [Block],
) {
    let vector = simd.vector(vector.into());
    for (matrices, sum) in matrices.iter().zip(sums) {
        *sum = (simd.block(sum) + image(simd, matrices, vector)).block();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        dynamics::step::compliance::Compliances, lanes::zeroed, solver::testing::noise,
        testing::bar,
    };

    #[test]
    fn pushes_bend_a_body_as_their_sum_does_with_the_table_and_without() {
        let body = bar();
        let (hull, compliance) = (body.hull(), Compliances::default().get(&body, 0.02, &[]));
        let (mut turns, rest) = (Vec::new(), zeroed(body.node_count()));
        turns.resize(rest.len(), MatrixBlock::default());
        (body.deformer.elasticity).measure_turns(&rest, &mut turns, &mut Vec::new());
        for count in [1, FEW, FEW + 1] {
            let (mut sites, forces) = (Sites::default(), noise(count, 1.0, 3));
            let weights = |site: usize| hull.weights(7 * site);
            sites.reserve(hull.nodes.len(), rest.len());
            for site in 0..count {
                sites.place_of(7 * site, weights(site), 1, |bends| {
                    compliance.apply_at(weights(site), &turns, bends)
                });
            }
            let [mut load, mut expected, mut bend] = [0; 3].map(|_| rest.clone());
            for site in 0..count {
                vectorized!(|simd| sites.push(simd, site, forces.at(site).into()));
                load.add_weighted(weights(site), forces.at(site));
            }
            compliance.apply(&load, &mut expected);
            let slack = 1e-4 * expected.longest();
            for site in 0..count {
                let moved = Vec3::from(vectorized!(|simd| sites.bend_at(simd, site)));
                assert!(moved.distance(expected.weighted_sum(weights(site))) < slack);
            }
            sites.take_bend(&mut bend);
            assert!(bend.farthest_from(&expected) < slack);
        }
    }
}
