use glam::DVec3;
use rayon::prelude::*;

use super::{Collider, Partner, SimulatedBody, contact::Surroundings, striding};
use crate::{Bounds, geometry::DisjointSets};

/// Names a body in a [`Simulation`]. It is never given to another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BodyId(u64);

/// Bodies that step together, and keep out of each other.
///
/// The result does not depend on the number of threads, and a steady step allocates nothing.
#[derive(Clone, Debug, Default)]
pub struct Simulation {
    /// Each island's are side by side.
    bodies: Vec<SimulatedBody>,
    /// In the order of the ids.
    places: Vec<Place>,
    last_id: u64,
    steps: u64,
    collider_bounds: Vec<Bounds>,
    from_left: Vec<Extent>,
    /// The ranks of the bodies that may touch.
    pairs: Vec<[u32; 2]>,
    islands: DisjointSets,
}

#[derive(Clone, Copy, Debug)]
struct Place {
    id: BodyId,
    index: usize,
}

/// The ball that a body may reach, apart from the rest of it so that a sweep stays in the cache.
#[derive(Clone, Copy, Debug)]
struct Extent {
    /// Its index in `places`.
    rank: u32,
    center: DVec3,
    reach: f64,
}

impl Extent {
    fn left(&self) -> f64 {
        self.center.x - self.reach
    }
}

impl Simulation {
    /// The shortest and the longest step, in seconds. Others are brought within these.
    pub const STEP_SECONDS: [f32; 2] = [1e-4, 1.0];

    /// It moves from the next step on.
    pub fn add(&mut self, mut body: SimulatedBody) -> BodyId {
        self.last_id += 1;
        let id = BodyId(self.last_id);
        body.id = id;
        body.contacts.clear();
        self.places.push(Place {
            id,
            index: self.bodies.len(),
        });
        self.bodies.push(body);
        id
    }

    /// What rested on it wakes.
    pub fn remove(&mut self, id: BodyId) -> Option<SimulatedBody> {
        let place = self.places.remove(self.rank(id)?);
        let body = self.bodies.swap_remove(place.index);
        if place.index < self.bodies.len() {
            self.note_place(place.index);
        }
        Some(body)
    }

    /// `None` if it has been removed.
    pub fn get(&self, id: BodyId) -> Option<&SimulatedBody> {
        Some(&self.bodies[self.places[self.rank(id)?].index])
    }

    /// `None` if it has been removed.
    pub fn get_mut(&mut self, id: BodyId) -> Option<&mut SimulatedBody> {
        let index = self.places[self.rank(id)?].index;
        Some(&mut self.bodies[index])
    }

    /// Moves every body on by `seconds`, or not at all unless that is above zero. Each new length of
    /// step takes milliseconds to set up, so keep it fixed.
    pub fn step(&mut self, seconds: f32, colliders: &[Collider]) {
        self.step_filtered(seconds, colliders, &|_, _| true);
    }

    /// As [`step`](Self::step), but a body passes through what `may_touch` denies it. Two bodies
    /// touch if each may touch the other.
    pub fn step_filtered(
        &mut self,
        seconds: f32,
        colliders: &[Collider],
        may_touch: &(dyn Fn(BodyId, Partner) -> bool + Sync),
    ) {
        if !(seconds > 0.0 && seconds.is_finite()) {
            return;
        }
        let seconds = seconds.clamp(Self::STEP_SECONDS[0], Self::STEP_SECONDS[1]);
        for body in &mut self.bodies {
            body.look_ahead(seconds);
            body.look_a_stride_ahead(seconds);
        }
        let mut bounds = std::mem::take(&mut self.collider_bounds);
        bounds.clear();
        bounds.extend(colliders.iter().map(Collider::swept_bounds));
        let world = Surroundings {
            shares: [0.0, 1.0],
            seconds,
            colliders,
            bounds: &bounds,
            may_touch,
        };
        self.gather_islands(&world);

        self.steps += 1;
        let steps = self.steps;
        let step = |members: &mut [SimulatedBody]| {
            striding::step(members, &world, steps + members[0].island.0)
        };
        let is_one_island = |a: &SimulatedBody, b: &SimulatedBody| a.island == b.island;
        if self
            .bodies
            .iter()
            .filter(|body| body.yields && !body.is_asleep())
            .count()
            > 1
        {
            self.bodies.par_chunk_by_mut(is_one_island).for_each(step);
        } else {
            self.bodies.chunk_by_mut(is_one_island).for_each(step);
        }
        self.collider_bounds = bounds;
    }

    /// Sweeps along X for bodies whose reaches overlap.
    fn find_pairs(&mut self, world: &Surroundings) {
        let body = |rank: u32| &self.bodies[self.places[rank as usize].index];
        self.from_left.clear();
        self.from_left
            .extend((0..self.places.len() as u32).map(|rank| Extent {
                rank,
                center: body(rank).state.frame.center,
                reach: body(rank).reach().into(),
            }));
        (self.from_left).sort_unstable_by(|a, b| a.left().total_cmp(&b.left()));
        self.pairs.clear();
        self.pairs.reserve(self.places.len());
        for (order, own) in self.from_left.iter().enumerate() {
            let later = self.from_left[order + 1..].iter();
            for other in later.take_while(|other| other.left() < own.center.x + own.reach) {
                if own.center.distance(other.center) >= own.reach + other.reach {
                    continue;
                }
                let (first, second) = (body(own.rank), body(other.rank));
                if (first.yields || second.yields)
                    && first.shares_lane_with(second)
                    && world.may_meet(first.id, second.id)
                {
                    self.pairs.push([own.rank, other.rank]);
                }
            }
        }
    }

    /// Sorts the bodies that pairs join side by side, and tells each its neighbours.
    fn gather_islands(&mut self, world: &Surroundings) {
        self.find_pairs(world);
        self.islands.reset(self.places.len());
        for &pair in &self.pairs {
            self.islands.join(pair);
        }
        for (rank, place) in self.places.iter().enumerate() {
            self.bodies[place.index].island =
                self.places[self.islands.root(rank as u32) as usize].id;
        }
        self.bodies
            .sort_unstable_by_key(|body| (body.island, body.id));
        (0..self.bodies.len()).for_each(|index| self.note_place(index));
        (self.bodies.iter_mut()).for_each(|body| body.neighbors.clear());
        for pair in &self.pairs {
            let [first, second] = pair.map(|rank| self.places[rank as usize].index);
            let ahead = second.wrapping_sub(first) as isize;
            self.bodies[first].neighbors.push(ahead);
            self.bodies[second].neighbors.push(-ahead);
        }
    }

    fn rank(&self, id: BodyId) -> Option<usize> {
        self.places.binary_search_by_key(&id, |place| place.id).ok()
    }

    fn note_place(&mut self, index: usize) {
        if let Some(rank) = self.rank(self.bodies[index].id) {
            self.places[rank].index = index;
        }
    }
}
