//! Finding the points of a body that may touch something in this step.

use glam::Vec3;

use super::{
    Contact, Far, Partner, Row, Surroundings, self_contact,
    solids::{Rigid, Side, Soft, Solid},
    sweep::Path,
};
use crate::{
    SimulatedBody,
    collision::Proximity,
    lanes::{Blocks, WIDTH},
};

// Lengths, as shares of the body's longest side.
/// A point that will end this close to something gets a contact.
pub(super) const MARGIN: f32 = 0.01;
/// A patch that already presses gets one more contact for a point that is this much deeper.
const SAG: f32 = 0.0015;
/// An overlap that is left alone, so that a resting body keeps its contacts.
const SLOP: f32 = 2e-4;
const LEAST_STRIDE: f32 = 0.02;

const MAX_PER_PATCH: usize = 5;
/// A body 1 m long comes out of an overlap at no more than this many m/s, or it would jump.
const ESCAPE_SPEED: f32 = 0.4;

/// Keeps of the last step's contacts those that can still hold, as a first guess at this step's.
pub(crate) fn recall(members: &mut [SimulatedBody], seconds: f32) {
    for index in 0..members.len() {
        let mut list = std::mem::take(&mut members[index].contacts.list);
        // The force of a blow is no guess at the next step's, so it may only grow by degrees.
        let allowance = members[index].body.mass() * 5.0 * seconds * seconds;
        list.retain_mut(|contact| {
            if let (Partner::Body(id), Far::Soft { member, .. }) =
                (contact.partner, &mut contact.far)
            {
                let Ok(place) = members.binary_search_by_key(&id, |other| other.id) else {
                    return false;
                };
                *member = place;
            }
            contact.force = contact
                .force
                .clamp_length_max(1.5 * contact.first_force + allowance);
            contact.first_force = contact.force.length();
            contact.presses() && members[index].yields
        });
        members[index].contacts.list = list;
        members[index].hull.is_posed = false;
    }
}

/// Finds every member's contacts anew, for where the members are now going.
/// Returns whether a contact that pressed was lost, and with it a force that the guess still feels.
pub(crate) fn detect(members: &mut [SimulatedBody], world: &Surroundings) -> bool {
    let is_crowd = members.len() > 1;
    for member in members.iter_mut() {
        let is_alone = world
            .near(member.id, member.state.frame.center, member.reach())
            .next()
            .is_none();
        if is_crowd || !is_alone || member.body.material.self_contact {
            member
                .hull
                .aim(&member.body, &member.state, &member.stepper, is_crowd);
        } else {
            member.hull.note(&member.stepper);
        }
    }
    let mut has_lost = false;
    for index in 0..members.len() {
        let mut found = std::mem::take(&mut members[index].contacts.spare);
        found.clear();
        found.reserve(2 * members[index].body.hull().patch_count());
        let member = &members[index];
        let mut search = Search {
            member,
            seconds: world.seconds,
            found: &mut found,
        };
        if member.yields && member.hull.is_posed {
            for collider in world.near(member.id, member.state.frame.center, member.reach()) {
                search.against(&Rigid::new(member, collider));
            }
            if member.body.material.self_contact {
                self_contact::search(&mut search, index);
            }
        }
        for (place, other) in members.iter().enumerate() {
            let offset = (member.state.frame.center - other.state.frame.center).as_vec3();
            if place != index
                && (member.yields || other.yields)
                && offset.length() < member.reach() + other.reach()
                && world.may_meet(member.id, other.id)
            {
                search.against(&Soft {
                    other,
                    place,
                    offset,
                });
            }
        }
        found.sort_unstable_by_key(Contact::key);
        let pressing = |list: &[Contact]| list.iter().filter(|contact| contact.presses()).count();
        has_lost |= pressing(&found) < pressing(&member.contacts.list);
        let contacts = &mut members[index].contacts;
        contacts.spare = std::mem::replace(&mut contacts.list, found);
    }
    has_lost
}

/// A contact that may be taken, and where its point would end without it.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub point: usize,
    pub far: Far,
    pub plane: Proximity,
    /// Relative to the other side.
    pub travel: Vec3,
}

pub(super) struct Search<'a> {
    pub member: &'a SimulatedBody,
    seconds: f32,
    found: &'a mut Vec<Contact>,
}

impl Search<'_> {
    fn against(&mut self, solid: &impl Solid) {
        let (hull, size) = (&self.member.hull, self.member.body.size());
        for patch in 0..hull.start.points.len() {
            let start = hull.start.centers.at(patch);
            let middle = solid.side(start);
            let path = Path {
                start,
                travel: hull.patch_travel(patch) - middle.travel,
            };
            if path.is_clear(
                hull.patch_reach(patch) + MARGIN * size,
                middle.near.distance,
                |position| solid.probe(position).distance,
            ) {
                continue;
            }
            let candidates = std::array::from_fn(|lane| {
                let point = patch * WIDTH + lane;
                let start = hull.start.points.at(point);
                let Side { far, travel, near } = solid.side(start);
                let path = Path {
                    start,
                    travel: hull.travel(point) - travel,
                };
                let plane = match self.plane_behind(solid, point, near) {
                    Some(plane) => plane,
                    None => path.plane(near, LEAST_STRIDE * size, |position| solid.probe(position)),
                };
                Some(Candidate {
                    point,
                    far,
                    plane,
                    travel: path.travel,
                })
            });
            self.choose(solid.partner(), solid.friction(), &candidates);
        }
    }

    /// A point that has got through something thin would be held on the wrong side of it. The flesh
    /// behind the point has not, and shows the way back.
    fn plane_behind(&self, solid: &impl Solid, point: usize, near: Proximity) -> Option<Proximity> {
        if !solid.is_thin() || near.distance > 0.06 * self.member.body.size() {
            return None;
        }
        let (outward, depth) = (
            self.member.normal_at(point),
            self.member.body.hull().solid(&self.member.body).depths[point],
        );
        if near.normal.dot(outward) < 0.5 || near.distance > depth {
            return None;
        }
        let behind = solid.probe(self.member.hull.start.points.at(point) - outward * depth);
        (behind.distance > 0.0 && behind.normal.dot(near.normal) < -0.5).then(|| Proximity {
            distance: behind.distance + behind.normal.dot(outward) * depth,
            ..behind
        })
    }

    /// Takes of one patch's candidates those that press already, and the deepest of the others.
    pub fn choose(
        &mut self,
        partner: Partner,
        friction: f32,
        candidates: &[Option<Candidate>; WIDTH],
    ) {
        let (member, size) = (self.member, self.member.body.size());
        let contact = |candidate: &Candidate| {
            let distance = candidate.plane.distance;
            let escape =
                (0.4 * (distance + SLOP * size)).max(-ESCAPE_SPEED * size.sqrt() * self.seconds);
            Contact {
                partner,
                point: candidate.point as u32,
                far: candidate.far,
                normal: candidate.plane.normal,
                gap: if distance < 0.0 {
                    escape.min(0.0)
                } else {
                    distance
                },
                friction: friction.midpoint(member.body.material.friction),
                position: member.hull.start.points.at(candidate.point),
                force: Vec3::ZERO,
                first_force: 0.0,
                slip: Vec3::ZERO,
                row: Row::default(),
            }
        };
        let end_gap = |candidate: &Candidate| {
            candidate.plane.distance + candidate.plane.normal.dot(candidate.travel)
        };
        let Some(first) = candidates
            .iter()
            .flatten()
            .next()
            .map(|candidate| candidate.point / WIDTH * WIDTH)
        else {
            return;
        };
        let old = &member.contacts.list;
        let old = &old[old.partition_point(|old| old.key() < (partner, first as u32))..];
        let (mut taken, mut level) = (0u32, MARGIN * size);
        for old in old
            .iter()
            .take_while(|old| old.key() < (partner, (first + WIDTH) as u32))
            .filter(|old| old.presses())
        {
            let lane = old.point as usize - first;
            if let Some(candidate) =
                candidates[lane].filter(|candidate| end_gap(candidate) < 5.0 * MARGIN * size)
            {
                self.found.push(Contact {
                    force: old.force,
                    first_force: old.first_force,
                    slip: old.slip,
                    ..contact(&candidate)
                });
                taken |= 1 << lane;
                level = level.min(end_gap(&candidate) - SAG * size);
            }
        }
        let deepest = candidates
            .iter()
            .flatten()
            .filter(|candidate| end_gap(candidate) < level)
            .min_by(|a, b| end_gap(a).total_cmp(&end_gap(b)));
        if (taken.count_ones() as usize) < MAX_PER_PATCH {
            self.found.extend(deepest.map(contact));
        }
    }
}
