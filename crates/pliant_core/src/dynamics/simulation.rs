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
    /// Indices into `places`, by how far each body reaches towards -X.
    from_left: Vec<u32>,
    islands: DisjointSets,
}

#[derive(Clone, Copy, Debug)]
struct Place {
    id: BodyId,
    index: usize,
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

    /// Sweeps along X for bodies whose reaches overlap, and sorts those that they join side by side.
    fn gather_islands(&mut self, world: &Surroundings) {
        let body = |rank: u32| &self.bodies[self.places[rank as usize].index];
        let left = |rank: u32| body(rank).state.frame.center.x - f64::from(body(rank).reach());
        self.from_left.clear();
        self.from_left.extend(0..self.places.len() as u32);
        self.from_left
            .sort_unstable_by(|&a, &b| left(a).total_cmp(&left(b)));
        self.islands.reset(self.places.len());
        for (order, &rank) in self.from_left.iter().enumerate() {
            let first = body(rank);
            let right = first.state.frame.center.x + f64::from(first.reach());
            for &other in self.from_left[order + 1..]
                .iter()
                .take_while(|&&other| left(other) < right)
            {
                let second = body(other);
                let distance = first.state.frame.center.distance(second.state.frame.center) as f32;
                if (first.yields || second.yields)
                    && distance < first.reach() + second.reach()
                    && first.shares_lane_with(second)
                    && world.may_meet(first.id, second.id)
                {
                    self.islands.join([rank, other]);
                }
            }
        }
        for (rank, place) in self.places.iter().enumerate() {
            self.bodies[place.index].island =
                self.places[self.islands.root(rank as u32) as usize].id;
        }
        self.bodies
            .sort_unstable_by_key(|body| (body.island, body.id));
        (0..self.bodies.len()).for_each(|index| self.note_place(index));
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
