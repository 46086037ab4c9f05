//! Colliders and other bodies, as the points of one body see them.

use glam::{Mat3, Vec3};

use super::{Collider, Far, Partner, RigidMass, swept_hull::Balls};
use crate::{
    ObstacleShape, SimulatedBody,
    collision::{BodyProximities, Proximity},
    lanes::{Block, LaneSet, vectorized},
};

/// The gap kept to or by a surface with no inside, as a share of the body, so that rounding cannot put a point behind it.
const SHEET_GAP: f32 = 0.002;

/// Something that a body's points must stay out of. Positions are in the world's axes, from that body's centre.
pub(super) trait Solid {
    fn partner(&self) -> Partner;
    /// Among the colliders that are near, or the members of the island.
    fn place(&self) -> usize;
    fn friction(&self) -> f32;
    fn probe(&self, position: Vec3) -> Proximity;
    /// The balls that may come within `margin` of it, as far as that is quick to tell.
    fn within_reach(&self, balls: &Balls, _margin: f32) -> LaneSet {
        vectorized!(|simd| simd.splat(0.0).at_most(simd.lanes(&balls.radii)))
    }
    /// Overwrites the `wanted` lanes of `found`, and may do the others.
    fn probe_each(&self, positions: &Block, wanted: LaneSet, found: &mut BodyProximities);
    /// How far it goes at the `wanted` ones of `positions`, which were `found` so.
    fn travels(&self, positions: &Block, wanted: LaneSet, found: &BodyProximities) -> Block;
    /// Its side of a contact at `position`, where it goes by `travel` and its nearest point is `point`.
    fn far(&self, position: Vec3, travel: Vec3, point: u32) -> Far;
    /// The one way in which to part a body that is deep inside it, if its own normals would not agree on one.
    fn way_out(&self) -> Option<Vec3> {
        None
    }
    /// Whether it is a half-space, which has one plane and cannot be got through.
    fn is_flat(&self) -> bool {
        false
    }
}

pub(super) struct Rigid<'a> {
    collider: &'a Collider,
    place: usize,
    /// The body's centre, from the collider's origin.
    offset: Vec3,
    to_world: Mat3,
    swing: Mat3,
    padding: f32,
}

impl<'a> Rigid<'a> {
    pub fn new(member: &SimulatedBody, collider: &'a Collider, place: usize) -> Self {
        // Anything thinner than the gaps between the hull's points would slip between them.
        let too_thin = member.body.hull().spacing - collider.shape.girth();
        let gap = SHEET_GAP * member.body.size();
        let least = match member.body.shell() {
            Some(shell) => gap.max(shell.fabric.thickness as f32 / 2.0),
            None if collider.shape.is_two_sided() => gap,
            None => 0.0,
        };
        Self {
            collider,
            place,
            offset: (member.state.frame.center - collider.from.translation.as_dvec3()).as_vec3(),
            to_world: Mat3::from_quat(collider.from.rotation),
            swing: collider.swing(),
            padding: too_thin.max(least),
        }
    }
}

impl Solid for Rigid<'_> {
    fn partner(&self) -> Partner {
        Partner::Collider(self.collider.id)
    }

    fn place(&self) -> usize {
        self.place
    }

    fn friction(&self) -> f32 {
        self.collider.friction
    }

    fn probe(&self, position: Vec3) -> Proximity {
        let near = self
            .collider
            .shape
            .probe(self.to_world.transpose() * (self.offset + position));
        Proximity {
            distance: near.distance - self.padding,
            normal: self.to_world * near.normal,
        }
    }

    fn probe_each(&self, positions: &Block, wanted: LaneSet, found: &mut BodyProximities) {
        if !self.is_flat() {
            for lane in wanted.lanes() {
                found.proximities.set(lane, self.probe(positions.get(lane)));
            }
            return;
        }
        let Proximity { distance, normal } = self.probe(Vec3::ZERO);
        vectorized!(|simd| {
            let heights = simd.block(positions).dot(simd.vector(normal));
            found.proximities.distances = (heights + simd.splat(distance)).lanes;
            found.proximities.normals = simd.vector(normal).block();
        });
    }

    fn travels(&self, positions: &Block, _wanted: LaneSet, _found: &BodyProximities) -> Block {
        let shift = self.collider.to.translation - self.collider.from.translation;
        vectorized!(|simd| {
            let offsets = simd.block(positions) + simd.vector(self.offset);
            (simd.vector(shift) + offsets.transformed(self.swing)).block()
        })
    }

    fn far(&self, position: Vec3, travel: Vec3, _point: u32) -> Far {
        let Collider { from, mass, .. } = self.collider;
        let loose = |mass: RigidMass| Far::Loose {
            travel,
            arm: from.translation - mass.center + self.offset + position,
            mass,
        };
        mass.map_or(Far::Fixed { travel }, loose)
    }

    fn is_flat(&self) -> bool {
        matches!(self.collider.shape, ObstacleShape::Floor)
    }
}

pub(super) struct Soft<'a> {
    pub other: &'a SimulatedBody,
    pub place: usize,
    /// The body's centre, from the other's.
    pub offset: Vec3,
    /// The body was added before the other.
    pub is_first: bool,
}

impl Solid for Soft<'_> {
    fn partner(&self) -> Partner {
        Partner::Body(self.other.id)
    }

    fn place(&self) -> usize {
        self.place
    }

    fn friction(&self) -> f32 {
        self.other.body.material.friction
    }

    fn probe(&self, position: Vec3) -> Proximity {
        self.other
            .hull
            .start
            .probe(&self.other.body, self.offset + position)
            .proximity
    }

    fn within_reach(&self, balls: &Balls, margin: f32) -> LaneSet {
        let hull = &self.other.hull;
        let Some(bounds) = hull.bounds else {
            return LaneSet::NONE;
        };
        vectorized!(|simd| {
            let centers = simd.block(&balls.centers) + simd.vector(self.offset);
            let closing = simd.block(&balls.travels) - simd.vector(hull.drift);
            let reaches = simd.lanes(&balls.radii)
                + closing.length_squared().sqrt()
                + simd.splat(margin + hull.farthest);
            let in_box = centers
                .max(simd.vector(bounds.min))
                .min(simd.vector(bounds.max));
            let near_box = (centers - in_box).length_squared().sqrt().at_most(reaches);
            let (centers, mut near) = (centers.block(), LaneSet::NONE);
            for lane in near_box.lanes() {
                if (hull.start).may_be_within(simd, centers.get(lane), reaches.lanes[lane]) {
                    near.insert(lane);
                }
            }
            near
        })
    }

    fn probe_each(&self, positions: &Block, wanted: LaneSet, found: &mut BodyProximities) {
        let positions =
            vectorized!(|simd| (simd.block(positions) + simd.vector(self.offset)).block());
        (self.other.hull.start).probe_each(&self.other.body, &positions, wanted, found);
    }

    fn travels(&self, _positions: &Block, wanted: LaneSet, found: &BodyProximities) -> Block {
        let mut travels = Block::default();
        for lane in wanted.lanes() {
            travels.set(lane, self.other.hull.travel(found.points[lane] as usize));
        }
        travels
    }

    fn far(&self, _position: Vec3, _travel: Vec3, point: u32) -> Far {
        Far::Soft {
            member: self.place,
            point,
        }
    }

    fn way_out(&self) -> Option<Vec3> {
        let tie = if self.is_first { Vec3::NEG_X } else { Vec3::X };
        Some((self.offset + tie * 1e-3 * self.other.body.size()).normalize_or(tie))
    }
}
