//! Colliders and other bodies, as the points of one body see them.

use glam::{Mat3, Vec3};

use super::{Collider, Far, Partner, RigidMass};
use crate::{ObstacleShape, SimulatedBody, collision::Proximity};

/// The gap kept to or by a surface with no inside, as a share of the body, so that rounding cannot put a point behind it.
const SHEET_GAP: f32 = 0.002;

/// Something that a body's points must stay out of. Positions are in the world's axes, from that body's centre.
pub(super) trait Solid {
    fn partner(&self) -> Partner;
    fn friction(&self) -> f32;
    fn probe(&self, position: Vec3) -> Proximity;
    /// Whether a ball that goes by `travel` is sure to miss it, if that is quick to tell.
    fn is_out_of_reach(&self, _center: Vec3, _travel: Vec3, _radius: f32) -> bool {
        false
    }
    /// Its side of a contact at `position`, how far that goes, and the proximity there.
    fn side(&self, position: Vec3) -> Side;
    /// The one way in which to part a body that is deep inside it, if its own normals would not agree on one.
    fn way_out(&self) -> Option<Vec3> {
        None
    }
    /// Whether a point could get through it.
    fn is_thin(&self) -> bool;
}

pub(super) struct Side {
    pub far: Far,
    pub travel: Vec3,
    pub near: Proximity,
}

pub(super) struct Rigid<'a> {
    collider: &'a Collider,
    /// The body's centre, from the collider's origin.
    offset: Vec3,
    to_world: Mat3,
    swing: Mat3,
    padding: f32,
}

impl<'a> Rigid<'a> {
    pub fn new(member: &SimulatedBody, collider: &'a Collider) -> Self {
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

    fn side(&self, position: Vec3) -> Side {
        let Collider { from, to, mass, .. } = *self.collider;
        let travel = to.translation - from.translation + self.swing * (self.offset + position);
        let loose = |mass: RigidMass| Far::Loose {
            travel,
            arm: from.translation - mass.center + self.offset + position,
            mass,
        };
        Side {
            far: mass.map_or(Far::Fixed { travel }, loose),
            travel,
            near: self.probe(position),
        }
    }

    fn is_thin(&self) -> bool {
        !matches!(self.collider.shape, ObstacleShape::Floor)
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

    fn is_out_of_reach(&self, center: Vec3, travel: Vec3, radius: f32) -> bool {
        let hull = &self.other.hull;
        hull.start.distance_bound(self.offset + center) > radius + hull.greatest_travel_from(travel)
    }

    fn side(&self, position: Vec3) -> Side {
        let found = self
            .other
            .hull
            .start
            .probe(&self.other.body, self.offset + position);
        Side {
            far: Far::Soft {
                member: self.place,
                point: found.point as u32,
            },
            travel: self.other.hull.travel(found.point),
            near: found.proximity,
        }
    }

    fn way_out(&self) -> Option<Vec3> {
        let tie = if self.is_first { Vec3::NEG_X } else { Vec3::X };
        Some((self.offset + tie * 1e-3 * self.other.body.size()).normalize_or(tie))
    }

    fn is_thin(&self) -> bool {
        true
    }
}
