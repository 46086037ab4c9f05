//! Choosing the points of one body that may touch one other thing in this step.

use std::{cell::LazyCell, ops::Range};

use glam::Vec3;

use super::{
    Contact, Far, Partner, Row,
    sightings::{Lookout, Sightings},
    solids::Solid,
    standing::Standings,
    sweep::Path,
};
use crate::{
    SimulatedBody,
    collision::Proximity,
    lanes::{Blocks, LaneSet, WIDTH, vectorized},
};

// Lengths, as shares of the body's longest side.
/// A point that will end this close to something gets a contact.
pub(super) const MARGIN: f32 = 0.01;
/// An overlap that is left alone, or a resting body would never settle. A patch that already has a
/// contact gets one more for a point that is this much deeper.
const SLOP: f32 = 0.001;
/// An overlap that no ordinary contact comes to.
pub(super) const BURIED: f32 = 0.08;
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

pub(super) struct Search<'a> {
    pub member: &'a SimulatedBody,
    pub seconds: f32,
    pub found: &'a mut Vec<Contact>,
    pub sightings: &'a mut Sightings,
}

impl<'a> Search<'a> {
    pub fn against(&mut self, solid: &impl Solid) {
        let (hull, size) = (&self.member.hull, self.member.body.size());
        let (first_found, mut is_tangled) = (self.found.len(), false);
        let from_center = LazyCell::new(|| solid.probe(Vec3::ZERO));
        let known = self.known(solid.partner(), 0..hull.start.points.len());
        for (group, balls) in hull.balls.iter().enumerate() {
            let pressing: LaneSet = (known.iter().filter(|old| old.presses()))
                .map(|old| old.point as usize / WIDTH)
                .filter_map(|patch| (patch / WIDTH == group).then_some(patch % WIDTH))
                .collect();
            let near = pressing | solid.within_reach(balls, MARGIN * size);
            if near.is_empty() {
                continue;
            }
            let middles =
                (self.sightings).look(solid, Lookout::Middles(group), &balls.centers, near);
            let distances = middles.proximities.distances;
            let far_travels = solid.travels(&balls.centers, near, middles);
            let (buried, blocked) = vectorized!(|simd| {
                let travels = simd.block(&balls.travels) - simd.block(&far_travels);
                let reaches = simd.lanes(&balls.radii) + travels.length_squared().sqrt();
                let distances = simd.lanes(&distances);
                (
                    distances.at_most(simd.splat(-BURIED * size)),
                    distances.at_most(reaches + simd.splat(MARGIN * size)),
                )
            });
            is_tangled |= !(near & buried).is_empty();
            for lane in (pressing | near & blocked).lanes() {
                let path = Path {
                    start: balls.centers.get(lane),
                    travel: balls.travels.get(lane) - far_travels.get(lane),
                };
                let (reach, presses) = (balls.radii[lane] + MARGIN * size, pressing.contains(lane));
                let distance_at = |position| solid.probe(position).distance;
                if presses || solid.is_flat() || !path.is_clear(reach, distances[lane], distance_at)
                {
                    self.in_patch(solid, group * WIDTH + lane, presses, || *from_center);
                }
            }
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

    /// `presses` tells whether the patch does already, in which case none of its points is too far to look at.
    fn in_patch(
        &mut self,
        solid: &impl Solid,
        patch: usize,
        presses: bool,
        from_center: impl Fn() -> Proximity + Copy,
    ) {
        let SimulatedBody { hull, body, .. } = self.member;
        let (points, size) = (&hull.start.points[patch], body.size());
        let seen = *(self.sightings).look(solid, Lookout::Patch(patch), points, LaneSet::ALL);
        let (near, far_travels) = (
            &seen.proximities,
            solid.travels(points, LaneSet::ALL, &seen),
        );
        let known = self.known(solid.partner(), patch..patch + 1).iter();
        let known: LaneSet = known.map(|old| old.point as usize % WIDTH).collect();
        // A sheet has no flesh to tell its side by.
        let depths = (!solid.is_flat() && body.shell().is_none())
            .then(|| &body.hull().solid(body).depths[patch]);
        let (travels, fast, wanted) = vectorized!(|simd| {
            let travels = hull.travels(simd, patch) - simd.block(&far_travels);
            let (distances, margin) = (simd.lanes(&near.distances), simd.splat(MARGIN * size));
            let lengths = travels.length_squared().sqrt();
            let fast = match solid.is_flat() {
                true => LaneSet::NONE,
                false => distances
                    .max(simd.splat(LEAST_STRIDE * size))
                    .at_most(lengths),
            };
            let ends_close = (distances + simd.block(&near.normals).dot(travels)).at_most(margin);
            let mut wanted = known | ends_close | fast;
            if let Some(depths) = depths {
                wanted = wanted | distances.at_most(simd.lanes(depths));
            }
            if !presses {
                wanted = wanted & distances.at_most(lengths + margin);
            }
            (travels.block(), fast, wanted)
        });
        if wanted.is_empty() {
            return;
        }
        let standings = depths.map_or_else(Standings::default, |_| {
            self.standings(solid, patch, wanted, near, from_center)
        });
        let mut candidates = [None; WIDTH];
        for lane in (wanted & !standings.beyond).lanes() {
            let (point, near) = (patch * WIDTH + lane, near.get(lane));
            let path = Path {
                start: points.get(lane),
                travel: travels.get(lane),
            };
            let plane = if standings.behind.contains(lane) {
                standings.ways_back.get(lane)
            } else if fast.contains(lane) {
                path.plane(near, LEAST_STRIDE * size, |position| solid.probe(position))
            } else {
                near
            };
            candidates[lane] = Some(Candidate {
                point,
                far: solid.far(path.start, far_travels.get(lane), seen.points[lane]),
                plane,
                travel: path.travel,
            });
        }
        self.choose(solid.partner(), solid.friction(), patch, &mut candidates);
    }

    /// The contacts that `patches` had with `partner` when they were last solved.
    pub fn known(&self, partner: Partner, patches: Range<usize>) -> &'a [Contact] {
        let list = &self.member.contacts.list;
        let [first, end] =
            [patches.start, patches.end].map(|patch| (partner, (patch * WIDTH) as u32));
        let from_first = &list[list.partition_point(|old| old.key() < first)..];
        &from_first[..from_first.iter().take_while(|old| old.key() < end).count()]
    }

    /// Takes of one patch's candidates those that press already, and the deepest of the others.
    pub fn choose(
        &mut self,
        partner: Partner,
        friction: f32,
        patch: usize,
        left: &mut [Option<Candidate>; WIDTH],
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
        let (mut count, mut level) = (0, MARGIN * size);
        for old in self.known(partner, patch..patch + 1) {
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
