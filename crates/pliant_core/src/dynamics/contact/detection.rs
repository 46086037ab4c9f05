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
/// An overlap that is left alone, or a resting body would never settle. A patch that already has a
/// contact gets one more for a point that is this much deeper.
const SLOP: f32 = 0.001;
/// An overlap that no ordinary contact comes to.
const BURIED: f32 = 0.08;
const LEAST_STRIDE: f32 = 0.02;

const MAX_PER_PATCH: usize = 6;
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
            members[index].yields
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

/// Which side of a solid a point is on.
enum Standing {
    InFront,
    /// It has gone through, and the flesh behind it shows the way back.
    Behind(Proximity),
    /// It is across from the body's centre, and does not face the solid. Either it has gone
    /// through and must be free to come back, or it is on a limb whose other side will touch first.
    Beyond,
}

pub(super) struct Search<'a> {
    pub member: &'a SimulatedBody,
    seconds: f32,
    found: &'a mut Vec<Contact>,
}

impl<'a> Search<'a> {
    fn against(&mut self, solid: &impl Solid) {
        let (hull, size) = (&self.member.hull, self.member.body.size());
        for patch in 0..hull.start.points.len() {
            let start = hull.start.centers.at(patch);
            let middle = solid.side(start);
            let path = Path {
                start,
                travel: hull.patch_travel(patch) - middle.travel,
            };
            if !self.known(solid.partner(), patch).any(Contact::presses)
                && path.is_clear(
                    hull.patch_reach(patch) + MARGIN * size,
                    middle.near.distance,
                    |position| solid.probe(position).distance,
                )
            {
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
                let plane = match self.standing(solid, point, near) {
                    Standing::InFront => {
                        path.plane(near, LEAST_STRIDE * size, |position| solid.probe(position))
                    }
                    Standing::Behind(plane) => plane,
                    Standing::Beyond => return None,
                };
                Some(Candidate {
                    point,
                    far,
                    plane,
                    travel: path.travel,
                })
            });
            self.choose(solid.partner(), solid.friction(), patch, &candidates);
        }
    }

    /// A point that has got through something, or past its middle, must not be held on that side.
    fn standing(&self, solid: &impl Solid, point: usize, near: Proximity) -> Standing {
        if !solid.is_thin() {
            return Standing::InFront;
        }
        let (body, outward) = (&self.member.body, self.member.normal_at(point));
        let (position, facing) = (
            self.member.hull.start.points.at(point),
            -near.normal.dot(outward),
        );
        let seen_across_from = |flesh: Vec3| {
            let there = solid.probe(flesh);
            let distance = there.distance + there.normal.dot(position - flesh);
            (there.distance > 0.0 && there.normal.dot(near.normal) < -0.5)
                .then_some(Proximity { distance, ..there })
        };
        let depth = body.hull().solid(body).depths[point];
        if facing < -0.5
            && near.distance < depth
            && let Some(plane) = seen_across_from(position - outward * depth)
        {
            return Standing::Behind(plane);
        }
        let is_buried = near.distance < -BURIED * body.size();
        match (is_buried || facing < 0.3)
            .then(|| seen_across_from(Vec3::ZERO))
            .flatten()
        {
            Some(plane) if is_buried => Standing::Behind(plane),
            Some(_) => Standing::Beyond,
            None => Standing::InFront,
        }
    }

    /// The contacts that `patch` had with `partner` when they were last solved.
    fn known(&self, partner: Partner, patch: usize) -> impl Iterator<Item = &'a Contact> + use<'a> {
        let (list, first) = (&self.member.contacts.list, (patch * WIDTH) as u32);
        let from_first = list[list.partition_point(|old| old.key() < (partner, first))..].iter();
        from_first.take_while(move |old| old.key() < (partner, first + WIDTH as u32))
    }

    /// Takes of one patch's candidates those that press already, and the deepest of the others.
    pub fn choose(
        &mut self,
        partner: Partner,
        friction: f32,
        patch: usize,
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
        let (mut left, mut count, mut level) = (*candidates, 0, MARGIN * size);
        for old in self.known(partner, patch) {
            // One that has only just let go will soon press again.
            let holds =
                |candidate: &mut Candidate| old.presses() || end_gap(candidate) < SLOP * size;
            if let Some(candidate) = left[old.point as usize % WIDTH].take_if(holds) {
                let kept = Contact {
                    force: old.force,
                    first_force: old.first_force,
                    slip: old.slip,
                    ..contact(&candidate)
                };
                self.found.push(kept);
                (count, level) = (
                    count + 1,
                    level.min(kept.gap + kept.normal.dot(candidate.travel) - SLOP * size),
                );
            }
        }
        // One is enough unless the patch would go in so deep that it may fold round that one.
        for _ in count..MAX_PER_PATCH {
            let deep = left
                .iter()
                .flatten()
                .filter(|candidate| end_gap(candidate) < level);
            let Some(&deepest) = deep.min_by(|a, b| end_gap(a).total_cmp(&end_gap(b))) else {
                break;
            };
            self.found.push(contact(&deepest));
            (left[deepest.point % WIDTH], level) = (None, level.min(-BURIED * size));
        }
    }
}
