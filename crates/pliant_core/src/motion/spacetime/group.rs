//! One round for a set of bodies that contacts join.

use super::{contacts::Contact, draft::Draft, problem::Problem, refinement::wanted_frames};
use crate::{
    Cancelled, Progress,
    solver::{Stopping, minimize},
};

/// Contacts and frames go stale as the motion changes, so a round is kept short.
const ITERATIONS: usize = 40;

#[derive(Default)]
pub(super) struct Group {
    pub actors: Vec<usize>,
    contacts: Vec<Contact>,
}

pub(super) struct Improved {
    pub actor: usize,
    pub draft: Draft,
    pub has_moved: bool,
    /// Another round would still change it.
    pub is_restless: bool,
}

impl Group {
    pub fn add_contacts(&mut self, contacts: &[Contact], firmness: f32) {
        self.contacts
            .extend(contacts.iter().map(|&contact| Contact {
                stiffness: contact.stiffness * firmness,
                ..contact
            }));
    }

    pub fn improve(
        &self,
        drafts: &[Draft],
        progress: &Progress,
    ) -> Result<Vec<Improved>, Cancelled> {
        let members: Vec<_> = self
            .actors
            .iter()
            .map(|&actor| (actor, &drafts[actor]))
            .collect();
        let mut problem = Problem::new(&members, &self.contacts);
        let minimum = minimize(
            problem.block_count(),
            stopping(&members),
            progress,
            |variables, gradient| problem.evaluate(variables, gradient),
        )?;
        problem.decode(&minimum.point);

        let mut improved: Vec<_> = (members.iter().zip(&problem.members))
            .map(|(&(actor, draft), member)| {
                let (mut draft, moved) =
                    (draft.clone(), member.unknowns.reach(&member.changes, draft));
                member.unknowns.apply(&member.changes, &mut draft);
                // With no contacts to go stale, a converged minimum is final however far it moved.
                let is_restless =
                    moved > draft.tolerance() && !(minimum.converged && self.contacts.is_empty());
                Improved {
                    actor,
                    draft,
                    has_moved: moved > 0.0,
                    is_restless,
                }
            })
            .collect();
        let members: Vec<_> = improved
            .iter()
            .map(|improved| (improved.actor, &improved.draft))
            .collect();
        let wanted = wanted_frames(&members, &problem.moved_contacts());
        for (improved, times) in improved.iter_mut().zip(wanted) {
            for time in times {
                improved.is_restless |= improved.draft.insert_frame(time).is_some();
            }
        }
        Ok(improved)
    }
}

fn stopping(members: &[(usize, &Draft)]) -> Stopping {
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
        max_iterations: ITERATIONS,
        relative_fall: 3e-3 * 100f64.powf(-f64::from(quality)),
        negligible_cost: members.iter().map(|(_, draft)| negligible(draft)).sum(),
    }
}
