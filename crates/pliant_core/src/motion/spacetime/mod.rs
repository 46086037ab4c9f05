//! The `Spacetime` planner: Adams et al., "Meshless Shape and Motion Design for Multiple Deformable
//! Objects", section 6.
//!
//! It works in rounds. Each finds contacts, minimises every group of bodies that they join, and
//! inserts frames where the error is largest.

mod avoidance;
mod banded;
mod basis;
mod contacts;
mod draft;
mod group;
mod guess;
mod problem;
mod refinement;
mod span_cost;
mod unknowns;

use std::{collections::BTreeMap, sync::Arc};

use avoidance::{Encounter, Memory, Other, Pair, World, nearby_pairs};
pub(super) use draft::Draft;
use glam::Vec3;
use group::Group;
use rayon::prelude::*;

use super::stage::DraftListener;
use crate::{
    Cancelled, Obstacle, Progress, Shortfall, ShortfallCause, Trajectory, geometry::DisjointSets,
};

/// The most rounds at the lowest and the highest quality.
const ROUNDS: [f32; 2] = [16.0, 56.0];

/// What is known of one pair.
#[derive(Default)]
struct Relation {
    memory: Memory,
    encounter: Encounter,
}

pub(super) struct Planning {
    pub drafts: Vec<Draft>,
    guesses: Vec<Option<Trajectory>>,
    obstacles: Vec<Obstacle>,
    up: Vec3,
    relations: BTreeMap<Pair, Relation>,
    /// For each actor: its last round changed its motion, and it has more to gain from another.
    has_moved: Vec<bool>,
    is_restless: Vec<bool>,
}

impl Planning {
    /// `previous` holds each draft's earlier plan, if it has one.
    pub fn new(
        mut drafts: Vec<Draft>,
        previous: &[Option<&Trajectory>],
        obstacles: &[Obstacle],
        gravity: Vec3,
    ) -> Self {
        let guess = |(draft, previous): (&mut Draft, &Option<&Trajectory>)| {
            match previous {
                _ if !draft.is_planned() => return None,
                // A hint may be new, and is there to lead away from the last solution.
                _ if !draft.guide.hints.is_empty() => guess::follow_hints(draft),
                Some(previous) => guess::follow_previous(draft, previous),
                None => return None,
            }
            Some(draft.trajectory.clone())
        };
        let guesses = drafts.iter_mut().zip(previous).map(guess).collect();
        let mut obstacles = obstacles.to_vec();
        obstacles
            .iter_mut()
            .for_each(|obstacle| obstacle.keys.sort_by(|a, b| a.time.total_cmp(&b.time)));
        Self {
            guesses,
            obstacles,
            up: -gravity.normalize_or(Vec3::NEG_Y),
            relations: BTreeMap::new(),
            has_moved: vec![true; drafts.len()],
            is_restless: drafts.iter().map(Draft::is_planned).collect(),
            drafts,
        }
    }

    pub fn run(&mut self, progress: &Progress, on_draft: DraftListener) -> Result<(), Cancelled> {
        let quality = self
            .drafts
            .iter()
            .filter_map(|draft| draft.settings)
            .map(|settings| settings.quality)
            .fold(0.0, f32::max);
        let rounds = (ROUNDS[0] + (ROUNDS[1] - ROUNDS[0]) * quality) as u32;
        for round in 0..=rounds {
            self.find_contacts(progress)?;
            let groups = self.restless_groups();
            if groups.is_empty() || round == rounds {
                break;
            }
            let solved: Vec<_> = groups
                .par_iter()
                .map(|group| group.improve(&self.drafts, progress))
                .collect::<Result<_, _>>()?;
            self.has_moved.fill(false);
            for improved in solved.into_iter().flatten() {
                if improved.has_moved {
                    on_draft(improved.actor, Arc::new(improved.draft.trajectory.clone()));
                }
                (
                    self.has_moved[improved.actor],
                    self.is_restless[improved.actor],
                ) = (improved.has_moved, improved.is_restless);
                self.drafts[improved.actor] = improved.draft;
            }
            // Most plans end long before the last round.
            progress.reach(1.0 - 0.8 * 0.85f32.powi(round as i32 + 1))?;
        }
        Ok(())
    }

    fn find_contacts(&mut self, progress: &Progress) -> Result<(), Cancelled> {
        let world = World {
            drafts: &self.drafts,
            guesses: &self.guesses,
            obstacles: &self.obstacles,
            up: self.up,
        };
        let mut windows = nearby_pairs(&world);
        self.relations
            .retain(|pair, relation| relation.memory.has_met || windows.contains_key(pair));
        for (&pair, _) in self
            .relations
            .iter()
            .filter(|(_, relation)| relation.memory.has_met)
        {
            windows.insert(pair, f64::NEG_INFINITY..f64::INFINITY);
        }
        let stale: Vec<_> = windows
            .into_iter()
            .filter(|(pair, _)| pair.actors().any(|actor| self.has_moved[actor]))
            .collect();
        let meet = |(pair, window): (Pair, _)| {
            progress.check()?;
            let memory = self
                .relations
                .get(&pair)
                .map(|relation| relation.memory)
                .unwrap_or_default();
            Ok((pair, Encounter::new(&world, pair, window, memory)))
        };
        for (pair, encounter) in stale
            .into_par_iter()
            .map(meet)
            .collect::<Result<Vec<_>, _>>()?
        {
            let relation = self.relations.entry(pair).or_default();
            // Contacts that were there and gave way were too soft. New ones first get their turn.
            let gave_way = encounter.intrudes
                && relation.encounter.intrudes
                && encounter.crosses == relation.encounter.crosses;
            let is_new = encounter.intrudes && !gave_way;
            if is_new || (gave_way && relation.memory.stiffen()) {
                pair.actors()
                    .for_each(|actor| self.is_restless[actor] = self.drafts[actor].is_planned());
            }
            relation.memory.has_met |= encounter.presses;
            relation.encounter = encounter;
        }
        Ok(())
    }

    /// The sets of actors that contacts join, and in which one has more to gain.
    fn restless_groups(&self) -> Vec<Group> {
        let planned = |pair: &Pair| {
            pair.actors()
                .filter(|&actor| self.drafts[actor].is_planned())
        };
        let touching = || {
            self.relations
                .iter()
                .filter(|(_, relation)| !relation.encounter.contacts.is_empty())
        };
        let mut sets = DisjointSets::new(self.drafts.len());
        for (pair, _) in touching() {
            if let [first, second] = planned(pair).collect::<Vec<_>>()[..] {
                sets.join([first as u32, second as u32]);
            }
        }
        let mut groups = BTreeMap::<_, Group>::new();
        for actor in (0..self.drafts.len()).filter(|&actor| self.drafts[actor].is_planned()) {
            groups
                .entry(sets.root(actor as u32))
                .or_default()
                .actors
                .push(actor);
        }
        groups.retain(|_, group| group.actors.iter().any(|&actor| self.is_restless[actor]));
        for (pair, relation) in touching() {
            if let Some(group) = planned(pair)
                .next()
                .and_then(|actor| groups.get_mut(&sets.root(actor as u32)))
            {
                group.add_contacts(&relation.encounter.contacts, relation.memory.firmness);
            }
        }
        groups.into_values().collect()
    }

    /// Each pair's deepest overlap, however slight.
    pub fn overlaps(&self) -> impl Iterator<Item = Shortfall> {
        self.relations.iter().map(|(pair, relation)| Shortfall {
            actor: pair.actor,
            time: relation.encounter.overlap.time,
            distance: relation.encounter.overlap.depth,
            cause: match pair.other {
                Other::Obstacle(index) => ShortfallCause::Obstacle { index },
                Other::Actor(index) => ShortfallCause::Actor { index },
            },
        })
    }
}
