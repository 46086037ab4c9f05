//! Choosing the points of one body that may touch one other thing in this step.

use std::cell::LazyCell;

use glam::Vec3;

use super::{
    Contact, Far, Partner, Row,
    solids::{Side, Solid},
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

/// One contact holds up a shell this far around it, as a share of the spacing of its nodes.
const BESIDE: f32 = 0.6;
const MAX_PER_PATCH: usize = 6;
/// A body 1 m long comes out of an overlap at no more than this many m/s, or it would jump.
const ESCAPE_SPEED: f32 = 0.4;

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
    pub seconds: f32,
    pub found: &'a mut Vec<Contact>,
}

impl<'a> Search<'a> {
    pub fn against(&mut self, solid: &impl Solid) {
        let (hull, size) = (&self.member.hull, self.member.body.size());
        let (first_found, mut is_tangled) = (self.found.len(), false);
        let from_center = LazyCell::new(|| solid.probe(Vec3::ZERO));
        for patch in 0..hull.start.points.len() {
            let (start, reach) = (
                hull.start.centers.at(patch),
                hull.patch_reach(patch) + MARGIN * size,
            );
            let presses = self.known(solid.partner(), patch).any(Contact::presses);
            if !presses && solid.is_out_of_reach(start, hull.patch_travel(patch), reach) {
                continue;
            }
            let middle = solid.side(start);
            is_tangled |= middle.near.distance < -BURIED * size;
            let path = Path {
                start,
                travel: hull.patch_travel(patch) - middle.travel,
            };
            if !presses
                && path.is_clear(reach, middle.near.distance, |position| {
                    solid.probe(position).distance
                })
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
                if !presses && near.distance > path.travel.length() + MARGIN * size {
                    return None;
                }
                let plane = match self.standing(solid, point, near, || *from_center) {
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
        // A sheet that is wrapped round something has its centre inside that.
        let touches = self.found.len() > first_found && self.member.body.shell().is_none();
        if let Some(way_out) = solid
            .way_out()
            .filter(|_| touches && (is_tangled || from_center.distance < -BURIED * size))
        {
            let escape = ESCAPE_SPEED * size.sqrt() * self.seconds;
            for contact in &mut self.found[first_found..] {
                // A point that is clear must not stand in the way of those that are not.
                let gap = if contact.gap < SLOP * size {
                    -escape
                } else {
                    size
                };
                (contact.normal, contact.gap, contact.friction) = (way_out, gap, 0.0);
            }
        }
    }

    /// A point that has got through something, or past its middle, must not be held on that side.
    fn standing(
        &self,
        solid: &impl Solid,
        point: usize,
        near: Proximity,
        from_center: impl Fn() -> Proximity,
    ) -> Standing {
        // A sheet has no flesh to tell by.
        if !solid.is_thin() || self.member.body.shell().is_some() {
            return Standing::InFront;
        }
        let (body, outward) = (&self.member.body, self.member.normal_at(point));
        let (position, facing) = (
            self.member.hull.start.points.at(point),
            -near.normal.dot(outward),
        );
        let seen_across_from = |flesh: Vec3, there: Proximity| {
            let distance = there.distance + there.normal.dot(position - flesh);
            (there.distance > 0.0 && there.normal.dot(near.normal) < -0.5)
                .then_some(Proximity { distance, ..there })
        };
        let depth = body.hull().solid(body).depths[point];
        let flesh = position - outward * depth;
        if facing < -0.5
            && near.distance < depth
            && let Some(plane) = seen_across_from(flesh, solid.probe(flesh))
        {
            return Standing::Behind(plane);
        }
        let is_buried = near.distance < -BURIED * body.size();
        match (is_buried || facing < 0.3)
            .then(|| seen_across_from(Vec3::ZERO, from_center()))
            .flatten()
        {
            Some(plane) if is_buried => Standing::Behind(plane),
            Some(_) => Standing::Beyond,
            None => Standing::InFront,
        }
    }

    /// The contacts that `patch` had with `partner` when they were last solved.
    pub fn known(
        &self,
        partner: Partner,
        patch: usize,
    ) -> impl Iterator<Item = &'a Contact> + use<'a> {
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
            if member.body.shell().is_some() {
                // A sheet does fold round one, so all that is not beside it may need another.
                let rest = &member.body.hull().rest;
                let is_beside = |other: &mut Candidate| {
                    rest.at(other.point).distance(rest.at(deepest.point))
                        < BESIDE * member.body.deformer.resolution
                };
                left.iter_mut()
                    .for_each(|other| _ = other.take_if(is_beside));
                level = -SLOP * size;
            }
        }
    }
}
