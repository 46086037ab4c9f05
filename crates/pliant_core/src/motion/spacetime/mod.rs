//! The `Spacetime` planner: Adams et al., "Meshless Shape and Motion Design for Multiple Deformable
//! Objects", section 6.
//!
//! It works in rounds. Each finds contacts, minimises every group of bodies that they join, and
//! inserts frames where the error is largest. A tangled crowd is routed first.

mod avoidance;
mod banded;
mod basis;
mod contacts;
mod draft;
mod group;
mod guess;
mod preconditioner;
mod problem;
mod refinement;
mod routing;
mod span_cost;
mod unknowns;

use std::{collections::BTreeMap, sync::Arc};

use avoidance::{Encounter, Memory, Other, Pair, World, nearby_pairs};
pub(crate) use basis::BasisMemo;
pub(super) use draft::Draft;
use glam::Vec3;
use group::Group;
use rayon::prelude::*;

use super::{
    shortfall::{handle_misses, pin_slips, shortfalls},
    stage::DraftListener,
};
use crate::{
    Cancelled, Obstacle, Progress, Shortfall, ShortfallCause, Trajectory, geometry::DisjointSets,
};

/// The most rounds at the lowest and the highest quality.
const ROUNDS: [f32; 2] = [16.0, 56.0];
/// A routed body is held back more with each round, so that a crowd comes to rest.
const DRAG_GROWTH: f64 = 1.5;

/// What is known of one pair.
#[derive(Default)]
struct Relation {
    memory: Memory,
    encounter: Encounter,
    /// Its contacts are firmer than when they were last tried.
    has_hope: bool,
}

struct Snapshot {
    drafts: Vec<Draft>,
    trouble: f32,
}

pub(super) struct Planning {
    pub drafts: Vec<Draft>,
    guesses: Vec<Option<Trajectory>>,
    obstacles: Vec<Obstacle>,
    up: Vec3,
    relations: BTreeMap<Pair, Relation>,
    /// For each actor: how far the last round moved it, and whether it has more to gain from another.
    moves: Vec<f32>,
    is_restless: Vec<bool>,
}

/// A swing is left as it is until it meets something, unless it misses what the solver can mend.
fn starts_restless(draft: &Draft) -> bool {
    let is_partial = |miss: &Shortfall| {
        (draft.guide.stations.iter())
            .any(|station| station.key.partial && station.key.time == miss.time)
    };
    let mut misses = pin_slips(0, draft).chain(handle_misses(0, draft).filter(is_partial));
    draft.is_planned()
        && (draft.swing.is_none() || misses.any(|miss| miss.distance > draft.tolerance()))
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
                // A swing has followed its hints already, and owes nothing to an earlier plan.
                _ if draft.swing.is_some() && draft.guide.hints.is_empty() => return None,
                _ if draft.swing.is_some() => {}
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
            moves: vec![f32::INFINITY; drafts.len()],
            is_restless: drafts.iter().map(starts_restless).collect(),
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
        self.route_crowds(progress, on_draft)?;
        let mut best: Option<Snapshot> = None;
        for round in 0..=rounds {
            self.find_contacts(progress)?;
            let groups = self.restless_groups();
            let trouble = self.trouble();
            if groups.is_empty() || round == rounds {
                // Where no clear motion exists, pressing on can make things worse.
                if let Some(best) = best.filter(|best| best.trouble < 0.5 * trouble) {
                    self.drafts = best.drafts;
                    self.moves.fill(f32::INFINITY);
                    self.find_contacts(progress)?;
                }
                break;
            }
            if best.as_ref().is_none_or(|best| trouble <= best.trouble) {
                best = Some(Snapshot {
                    drafts: self.drafts.clone(),
                    trouble,
                });
            }
            let solved: Vec<_> = groups
                .par_iter()
                .map(|group| group.improve(&self.drafts, round, progress))
                .collect::<Result<_, _>>()?;
            self.moves.fill(0.0);
            for pair in solved.iter().flat_map(|outcome| &outcome.too_soft) {
                if let Some(relation) = self.relations.get_mut(pair) {
                    relation.has_hope |= relation.memory.stiffen(
                        relation.encounter.crosses && matches!(pair.other, Other::Actor(_)),
                    );
                }
            }
            for improved in solved.into_iter().flat_map(|outcome| outcome.improved) {
                if improved.moved > 0.0 {
                    on_draft(improved.actor, Arc::new(improved.draft.trajectory.clone()));
                }
                (self.moves[improved.actor], self.is_restless[improved.actor]) =
                    (improved.moved, improved.is_restless);
                self.drafts[improved.actor] = improved.draft;
                self.drafts[improved.actor].drag *= DRAG_GROWTH;
            }
            // Most plans end long before the last round.
            progress.reach(1.0 - 0.8 * 0.85f32.powi(round as i32 + 1))?;
        }
        #[cfg(feature = "baseline")]
        crate::baseline::note_energy(|| self.drafts.iter().map(problem::energy).sum());
        Ok(())
    }

    fn route_crowds(
        &mut self,
        progress: &Progress,
        on_draft: DraftListener,
    ) -> Result<(), Cancelled> {
        #[cfg(feature = "baseline")]
        if crate::baseline::is_plain() {
            return Ok(());
        }
        let world = World::new(&self.drafts, &self.guesses, &self.obstacles, self.up);
        for routing::Routed { actor, draft } in routing::route(&world, progress)? {
            on_draft(actor, Arc::new(draft.trajectory.clone()));
            self.guesses[actor] = Some(draft.trajectory.clone());
            self.drafts[actor] = draft;
        }
        Ok(())
    }

    /// The sum of the overlaps and misses that would be reported, in metres.
    fn trouble(&self) -> f32 {
        shortfalls(self)
            .iter()
            .map(|shortfall| shortfall.distance)
            .sum()
    }

    fn find_contacts(&mut self, progress: &Progress) -> Result<(), Cancelled> {
        let world = World::new(&self.drafts, &self.guesses, &self.obstacles, self.up);
        let mut windows = nearby_pairs(&world);
        for (&pair, relation) in &mut self.relations {
            if relation.memory.has_met && matches!(pair.other, Other::Obstacle(_)) {
                windows.insert(pair, f64::NEG_INFINITY..f64::INFINITY);
            } else if !windows.contains_key(&pair) {
                relation.encounter = Encounter::default();
            }
        }
        let stale: Vec<_> = windows
            .into_iter()
            .filter(|(pair, _)| pair.actors().any(|actor| self.moves[actor] > 0.0))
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
            // Another round helps unless these same contacts have already done all they can.
            let has_moved_far = pair
                .actors()
                .any(|actor| self.moves[actor] > self.drafts[actor].tolerance());
            if encounter.intrudes
                && (std::mem::take(&mut relation.has_hope)
                    || has_moved_far
                    || !relation.encounter.intrudes)
            {
                pair.actors()
                    .for_each(|actor| self.is_restless[actor] = self.drafts[actor].is_planned());
            }
            relation.memory.has_met |= encounter.presses;
            relation.encounter = encounter;
        }
        Ok(())
    }

    /// The sets of actors that have more to gain, joined by their contacts. The others hold still.
    fn restless_groups(&self) -> Vec<Group> {
        let restless = |pair: &Pair| pair.actors().filter(|&actor| self.is_restless[actor]);
        let touching = || {
            self.relations
                .iter()
                .filter(|(_, relation)| !relation.encounter.contacts.is_empty())
        };
        let mut sets = DisjointSets::new(self.drafts.len());
        for (pair, _) in touching() {
            if let [first, second] = restless(pair).collect::<Vec<_>>()[..] {
                sets.join([first as u32, second as u32]);
            }
        }
        let mut groups = BTreeMap::<_, Group>::new();
        for actor in (0..self.drafts.len()).filter(|&actor| self.is_restless[actor]) {
            groups
                .entry(sets.root(actor as u32))
                .or_default()
                .actors
                .push(actor);
        }
        for (pair, relation) in touching() {
            if let Some(group) = restless(pair)
                .next()
                .and_then(|actor| groups.get_mut(&sets.root(actor as u32)))
            {
                group.add_contacts(*pair, &relation.encounter, relation.memory.firmness);
            }
        }
        let have_met = self.relations.iter().filter(|(pair, relation)| {
            relation.memory.has_met && matches!(pair.other, Other::Actor(_))
        });
        for actor in have_met.flat_map(|(pair, _)| restless(pair)) {
            groups
                .entry(sets.root(actor as u32))
                .or_default()
                .is_in_crowd = true;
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
