//! One round for a set of bodies that contacts join.

use super::{
    avoidance::{Encounter, Pair},
    contacts::Contact,
    draft::Draft,
    problem::Problem,
    refinement::wanted_frames,
};
use crate::{
    Cancelled, Progress,
    lanes::Blocks,
    solver::{Stopping, minimize},
};

/// Contacts and frames go stale as the motion changes, so a round is kept short.
const ITERATIONS: usize = 40;
/// With no contacts it may be longer. Turning a body is a long, shallow valley, in which short rounds stop early.
const ITERATIONS_ALONE: usize = 120;
/// Bodies that have been routed only have to settle, and start as if this many rounds were behind them.
const ROUTED_ITERATIONS: usize = 12;
const ROUTING_ROUNDS: u32 = 10;
/// Among other bodies, one moves by at most this share of its size in a round, since only those that are near have contacts.
const MAX_MOVE: f32 = 0.3;

#[derive(Default)]
pub(super) struct Group {
    pub actors: Vec<usize>,
    /// One of them has met another body.
    pub is_in_crowd: bool,
    contacts: Vec<Contact>,
    /// Whose each contact is.
    pairs: Vec<Pair>,
    /// How many of the pairs pass through each other.
    crossings: usize,
}

pub(super) struct Outcome {
    pub improved: Vec<Improved>,
    /// The pairs whose contacts gave way too far.
    pub too_soft: Vec<Pair>,
}

pub(super) struct Improved {
    pub actor: usize,
    pub draft: Draft,
    /// About the most that any point of its motion moved.
    pub moved: f32,
    /// Another round would still change it.
    pub is_restless: bool,
}

impl Group {
    /// The first of the drafts, with nothing in its way.
    pub fn of_first_alone() -> Self {
        Self {
            actors: vec![0],
            ..Self::default()
        }
    }

    pub fn add_contacts(&mut self, pair: Pair, encounter: &Encounter, firmness: f32) {
        self.crossings += usize::from(encounter.crosses);
        self.pairs.extend(encounter.contacts.iter().map(|_| pair));
        self.contacts
            .extend(encounter.contacts.iter().map(|&contact| Contact {
                stiffness: contact.stiffness * firmness,
                ..contact
            }));
    }

    /// As a share of a body's size.
    fn allowed_move(&self, drafts: &[Draft]) -> f32 {
        let is_untangling = 2 * self.crossings >= self.actors.len();
        if is_untangling || !self.is_in_crowd {
            return f32::INFINITY;
        }
        let depth = |contact: &Contact| -contact.gap / drafts[contact.first.actor].body.size();
        MAX_MOVE + self.contacts.iter().map(depth).fold(0.0, f32::max)
    }

    pub fn improve(
        &self,
        drafts: &[Draft],
        round: u32,
        progress: &Progress,
    ) -> Result<Outcome, Cancelled> {
        let members: Vec<_> = self
            .actors
            .iter()
            .map(|&actor| (actor, &drafts[actor]))
            .collect();
        let mut problem = Problem::new(&members, &self.contacts);
        let is_routed =
            !self.contacts.is_empty() && members.iter().all(|(_, draft)| draft.is_routed());
        let iterations = match (self.contacts.is_empty(), is_routed) {
            (true, _) => ITERATIONS_ALONE,
            (false, true) => ROUTED_ITERATIONS,
            (false, false) => ITERATIONS,
        };
        let stopping = stopping(&members, iterations);
        let mut minimum = minimize(
            problem.block_count(),
            stopping,
            progress,
            |variables, gradient| problem.evaluate(variables, gradient),
        )?;
        #[cfg(feature = "baseline")]
        crate::baseline::repeat_plainly(&minimum, stopping, |changes, gradient| {
            problem.evaluate_nodal(changes, gradient)
        });
        problem.decode(&minimum.point);
        let longest_move = problem
            .members
            .iter()
            .map(|member| member.reach() / member.draft.body.size())
            .fold(0.0, f32::max);
        let allowed = self.allowed_move(drafts);
        if longest_move > allowed {
            minimum.point.scale(allowed / longest_move);
            problem.decode(&minimum.point);
        }

        // Bodies in contact can creep past each other for ever, so less and less of that is waited for.
        let impatience = if self.contacts.is_empty() {
            1.0
        } else {
            let head_start = if is_routed { ROUTING_ROUNDS } else { 0 };
            1.3f32.powi((round + head_start) as i32)
        };
        let mut improved: Vec<_> = (members.iter().zip(&problem.members))
            .map(|(&(actor, draft), member)| {
                let (mut draft, moved) = (draft.clone(), member.reach());
                member.unknowns.apply(&member.changes, &mut draft);
                // With no contacts to go stale, a converged minimum is final however far it moved.
                let is_restless = moved > draft.tolerance() * impatience
                    && !(minimum.converged && self.contacts.is_empty());
                Improved {
                    actor,
                    draft,
                    moved,
                    is_restless,
                }
            })
            .collect();
        let members: Vec<_> = improved
            .iter()
            .map(|improved| (improved.actor, &improved.draft))
            .collect();
        let mut contacts = problem.into_moved_contacts();
        // Far from a balance, a contact may have given way only because the minimiser was cut short.
        let is_balanced = minimum.converged || longest_move < 0.1 * MAX_MOVE * impatience;
        let gave_way = contacts
            .iter()
            .zip(&self.pairs)
            .filter(|(contact, _)| is_balanced && contact.gap < -contact.allowance);
        let mut too_soft: Vec<_> = gave_way.map(|(_, &pair)| pair).collect();
        too_soft.dedup();
        contacts.retain(|contact| contact.gap < 0.0);
        let wanted = wanted_frames(&members, &contacts, impatience.sqrt());
        for (improved, times) in improved.iter_mut().zip(wanted) {
            improved.is_restless |= improved.draft.insert_frames(times) > 0;
        }
        Ok(Outcome { improved, too_soft })
    }
}

fn stopping(members: &[(usize, &Draft)], max_iterations: usize) -> Stopping {
    // What it costs to be off by a tenth of the tolerance for the length of the motion.
    let negligible = |draft: &Draft| {
        f64::from(0.1 * draft.tolerance()).powi(2) * 50.0
            / (draft.trajectory.end() - draft.trajectory.start()).powi(3)
    };
    let quality = members
        .iter()
        .map(|(_, draft)| draft.settings.unwrap_or_default().quality)
        .fold(0.0, f32::max);
    Stopping {
        max_iterations,
        relative_fall: 3e-3 * 100f64.powf(-f64::from(quality)),
        negligible_cost: members.iter().map(|(_, draft)| negligible(draft)).sum(),
    }
}
