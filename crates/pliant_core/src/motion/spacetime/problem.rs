//! The cost of a group of drafts, as a function of all their unknowns: Adams et al., Eq. 25.

use rayon::prelude::*;

use super::{
    contacts::{Contact, Touches},
    draft::Draft,
    span_cost::SpanCost,
    unknowns::{Change, Unknowns, span_slots},
};
use crate::lanes::{Block, Vectors};

/// Less work than this many node-spans is not worth another thread.
const NODE_SPANS_PER_JOB: usize = 400;

/// One draft's part of the problem.
pub(super) struct Member<'a> {
    draft: &'a Draft,
    pub unknowns: Unknowns,
    pub changes: Vec<Change>,
    forces: Vec<Change>,
    modes: Vectors,
    spans: Vec<SpanCost<'a>>,
    touches: Touches<'a>,
}

impl<'a> Member<'a> {
    fn new(actor: usize, draft: &'a Draft, contacts: &[Contact]) -> Self {
        let unknowns = Unknowns::new(draft);
        Self {
            draft,
            changes: unknowns.zero_changes(),
            forces: unknowns.zero_changes(),
            modes: vec![Block::default(); unknowns.block_count()],
            spans: (0..draft.frames.len() - 1)
                .map(|frame| SpanCost::new(draft, frame))
                .collect(),
            touches: Touches::new(actor, draft, contacts),
            unknowns,
        }
    }

    fn decode(&mut self, variables: &[Block]) {
        self.unknowns.decode(
            &self.draft.body.inertia,
            variables,
            &mut self.modes,
            &mut self.changes,
        );
        self.touches
            .follow(|frame| ends_of(&self.unknowns, &self.changes, frame));
    }

    /// `pushes` holds each contact's force.
    fn evaluate(&mut self, pushes: &[f32], gradient: &mut [Block]) -> f64 {
        let spans_per_job = NODE_SPANS_PER_JOB.div_ceil(self.draft.body.node_count());
        let spans = self
            .spans
            .par_iter_mut()
            .enumerate()
            .with_min_len(spans_per_job);
        let costs: Vec<_> = spans
            .map(|(frame, span)| span.evaluate(ends_of(&self.unknowns, &self.changes, frame)))
            .collect();
        self.touches.push(pushes, &mut self.spans);
        self.forces.iter_mut().for_each(Change::set_zero);
        for (frame, span) in self.spans.iter().enumerate() {
            for (slot, force) in span_slots(&self.unknowns.frames, frame)
                .into_iter()
                .zip(&span.forces)
            {
                if let Some(slot) = slot {
                    self.forces[slot].add_scaled(force, 1.0);
                }
            }
        }
        self.unknowns
            .encode(&self.draft.body.inertia, &mut self.forces, gradient);
        costs.iter().sum()
    }
}

fn ends_of<'a>(
    unknowns: &Unknowns,
    changes: &'a [Change],
    frame: usize,
) -> [Option<&'a Change>; 4] {
    span_slots(&unknowns.frames, frame).map(|slot| slot.map(|slot| &changes[slot]))
}

pub(super) struct Problem<'a> {
    pub members: Vec<Member<'a>>,
    contacts: &'a [Contact],
    gaps: Vec<f32>,
    pushes: Vec<f32>,
}

impl<'a> Problem<'a> {
    /// Each draft comes with the number by which `contacts` know it.
    pub fn new(drafts: &[(usize, &'a Draft)], contacts: &'a [Contact]) -> Self {
        let members = drafts
            .par_iter()
            .map(|&(actor, draft)| Member::new(actor, draft, contacts))
            .collect();
        Self {
            members,
            contacts,
            gaps: Vec::new(),
            pushes: vec![0.0; contacts.len()],
        }
    }

    pub fn block_count(&self) -> usize {
        self.members
            .iter()
            .map(|member| member.unknowns.block_count())
            .sum()
    }

    /// Sets every member's changes.
    pub fn decode(&mut self, mut variables: &[Block]) {
        let take = |member: &Member| {
            variables
                .split_off(..member.unknowns.block_count())
                .unwrap_or_default()
        };
        let parts: Vec<_> = self.members.iter().map(take).collect();
        self.members
            .par_iter_mut()
            .zip(parts)
            .for_each(|(member, variables)| member.decode(variables));
    }

    /// Overwrites `gradient`. Sums run in a fixed order, so the threads never change the result.
    pub fn evaluate(&mut self, variables: &[Block], mut gradient: &mut [Block]) -> f64 {
        self.decode(variables);
        let contact_cost = self.resolve_contacts();
        let take = |member: &Member| {
            gradient
                .split_off_mut(..member.unknowns.block_count())
                .unwrap_or_default()
        };
        let parts: Vec<_> = self.members.iter().map(take).collect();
        let members = self.members.par_iter_mut().zip(parts);
        let costs: Vec<_> = members
            .map(|(member, gradient)| member.evaluate(&self.pushes, gradient))
            .collect();
        contact_cost + costs.iter().sum::<f64>()
    }

    /// The contacts that push, as they stand after the members' changes.
    pub fn moved_contacts(&mut self) -> Vec<Contact> {
        self.measure_gaps();
        let moved = self
            .contacts
            .iter()
            .zip(&self.gaps)
            .map(|(&contact, &gap)| Contact { gap, ..contact });
        moved.filter(|contact| contact.gap < 0.0).collect()
    }

    fn measure_gaps(&mut self) {
        self.gaps.clear();
        self.gaps
            .extend(self.contacts.iter().map(|contact| contact.gap));
        for member in &self.members {
            member.touches.widen(&mut self.gaps);
        }
    }

    fn resolve_contacts(&mut self) -> f64 {
        self.measure_gaps();
        let mut cost = 0.0;
        for ((push, gap), contact) in self.pushes.iter_mut().zip(&self.gaps).zip(self.contacts) {
            let depth = (-gap).max(0.0);
            *push = contact.stiffness * depth;
            cost += 0.5 * f64::from(*push * depth);
        }
        cost
    }
}
