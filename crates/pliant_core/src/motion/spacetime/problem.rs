//! The cost of a group of drafts, as a function of all their unknowns: Adams et al., Eq. 25.

use rayon::prelude::*;

use super::{
    contacts::{Contact, ContactSide, Touches, sides_of},
    draft::Draft,
    span_cost::{SpanCost, Workspace},
    unknowns::{Change, Unknowns, span_slots},
};
use crate::lanes::{Block, Vectors};

/// Less work than this many node-spans is not worth another thread.
const NODE_SPANS_PER_JOB: usize = 400;

/// One draft's part of the problem.
pub(super) struct Member<'a> {
    pub draft: &'a Draft,
    pub unknowns: Unknowns,
    pub changes: Vec<Change>,
    forces: Vec<Change>,
    modes: Vectors,
    spans: Vec<SpanCost<'a>>,
    /// One for each job.
    workspaces: Vec<Workspace>,
    touches: Touches<'a>,
}

impl<'a> Member<'a> {
    fn new(draft: &'a Draft, sides: Vec<ContactSide>, contacts: &[Contact]) -> Self {
        let touches = Touches::new(draft, sides, contacts);
        let unknowns = Unknowns::new(draft, &touches);
        let jobs = (draft.frames.len() - 1).div_ceil(spans_per_job(draft));
        Self {
            draft,
            workspaces: (0..jobs)
                .map(|_| Workspace::new(draft.body.node_count()))
                .collect(),
            changes: unknowns.zero_changes(),
            forces: unknowns.zero_changes(),
            modes: vec![Block::default(); unknowns.block_count()],
            spans: (0..draft.frames.len() - 1)
                .map(|frame| SpanCost::new(draft, frame))
                .collect(),
            touches,
            unknowns,
        }
    }

    /// About the most that its changes move any point.
    pub fn reach(&self) -> f32 {
        self.unknowns.reach(&self.changes, self.draft)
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
        let length = spans_per_job(self.draft);
        let jobs = self.spans.par_chunks_mut(length).zip(&mut self.workspaces);
        let cost_of = |(job, (spans, work)): (usize, (&mut [SpanCost], &mut Workspace))| {
            (spans.iter_mut().zip(job * length..))
                .map(|(span, frame)| {
                    span.evaluate(ends_of(&self.unknowns, &self.changes, frame), work)
                })
                .sum()
        };
        let costs: Vec<f64> = jobs.enumerate().map(cost_of).collect();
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

fn spans_per_job(draft: &Draft) -> usize {
    NODE_SPANS_PER_JOB.div_ceil(draft.body.node_count())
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
    /// Each draft comes with the number by which `contacts` know it, and they are in that order.
    pub fn new(drafts: &[(usize, &'a Draft)], contacts: &'a [Contact]) -> Self {
        let actors: Vec<_> = drafts.iter().map(|&(actor, _)| actor).collect();
        let members = drafts
            .par_iter()
            .zip(sides_of(&actors, contacts))
            .map(|(&(_, draft), sides)| Member::new(draft, sides, contacts))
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

    /// As [`evaluate`](Self::evaluate), with the nodes' own changes for variables.
    #[cfg(feature = "baseline")]
    pub fn evaluate_nodal(&mut self, changes: &[Block], gradient: &mut [Block]) -> f64 {
        (self.members.iter_mut()).for_each(|member| member.unknowns.is_nodal = true);
        let cost = self.evaluate(changes, gradient);
        (self.members.iter_mut()).for_each(|member| member.unknowns.is_nodal = false);
        cost
    }

    /// The contacts as they stand after the members' changes.
    pub fn into_moved_contacts(mut self) -> Vec<Contact> {
        self.measure_gaps();
        self.contacts
            .iter()
            .zip(&self.gaps)
            .map(|(&contact, &gap)| Contact { gap, ..contact })
            .collect()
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

/// The cost of `draft` as it stands.
#[cfg(feature = "baseline")]
pub(super) fn energy(draft: &Draft) -> f64 {
    if !draft.is_planned() {
        return 0.0;
    }
    let mut problem = Problem::new(&[(0, draft)], &[]);
    let mut zeros = vec![Block::default(); problem.block_count()];
    problem.evaluate(&zeros.clone(), &mut zeros)
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::*;
    use crate::{
        Actor, Handle, Key, Pin, Progress, Region, Stage, Track,
        lanes::WIDTH,
        motion::spacetime::contacts::HullPoint,
        solver::testing::{assert_gradient_matches, noise},
        testing::bar,
    };

    /// A turning loop with a pin, a partial key, a flight and a bounce.
    fn draft() -> Draft {
        let reach = Handle {
            offset: Vec3::Y * 0.1,
            ..Handle::new("far")
        };
        let mut track = Track::new([
            Key::new(0.0),
            Key {
                handles: vec![reach],
                partial: true,
                ..Key::new(0.6)
            },
            Key {
                airborne: true,
                position: Vec3::Y,
                ..Key::new(1.5)
            },
            Key {
                bounce: true,
                rotation: Vec3::Z * 50.0,
                ..Key::new(2.0)
            },
            Key {
                position: Vec3::X,
                rotation: Vec3::Y * 70.0,
                ..Key::new(3.0)
            },
        ]);
        let end = |x: f32| Region::Sphere {
            center: Vec3::X * x,
            radius: 0.15,
        };
        track.regions = [("near".into(), end(-0.5)), ("far".into(), end(0.5))].into();
        (track.looped, track.pins) = (
            true,
            vec![Pin {
                from: Some(0.3),
                until: Some(0.9),
                ..Pin::new("near")
            }],
        );
        let mut draft = Stage::new([Actor::new(bar(), track)])
            .draft(0, &Progress::default())
            .unwrap();
        for time in [1.2, 1.7, 2.5] {
            draft.insert_frame(time);
        }
        draft
    }

    #[test]
    fn the_gradient_matches_finite_differences() {
        let draft = draft();
        let contact = |(index, time): (usize, f64)| Contact {
            time,
            first: HullPoint {
                actor: 0,
                point: 37 * index,
            },
            second: (index % 2 == 0).then_some(HullPoint {
                actor: 1,
                point: 11 * index,
            }),
            normal: Vec3::new(0.6, 0.0, 0.8),
            gap: -0.3,
            stiffness: 3e4,
            allowance: 0.0,
        };
        let contacts: Vec<_> = [0.1, 0.7, 1.3, 1.8, 2.2, 2.9]
            .into_iter()
            .enumerate()
            .map(contact)
            .collect();
        for contacts in [&[][..], &contacts] {
            let mut problem = Problem::new(&[(0, &draft), (1, &draft)], contacts);
            let count = problem.block_count() * WIDTH;
            assert_gradient_matches(
                &noise(count, 0.3, 1),
                &noise(count, 0.05, 2),
                |point, gradient| problem.evaluate(point, gradient),
            );
        }
    }
}
