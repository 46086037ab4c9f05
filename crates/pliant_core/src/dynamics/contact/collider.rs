use glam::{DVec3, Mat3, Quat, Vec3};

use super::Partner;
use crate::{BodyId, Bounds, Material, ObstacleShape, Placement, geometry::rotation::cross_matrix};

/// Something rigid that bodies meet during one step.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Collider {
    /// The same from step to step, unless the shape changes.
    pub id: u64,
    /// What it is.
    pub shape: ObstacleShape,
    /// Coulomb's coefficient. Two surfaces average theirs.
    pub friction: f32,
    /// Where it is at the start of the step.
    pub from: Placement,
    /// Where it is at the end, or would be if nothing pushed it.
    pub to: Placement,
    /// If it gives way. Moving it, by the bodies' [`Touch`](crate::Touch)es, is up to the caller.
    pub mass: Option<RigidMass>,
}

/// How a collider gives way.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RigidMass {
    /// In 1/kg.
    pub inverse_mass: f32,
    /// Its centre of mass in the world, at the start of the step.
    pub center: Vec3,
    /// In the world's axes.
    pub inverse_inertia: Mat3,
}

impl Collider {
    /// A still collider.
    pub fn new(id: u64, shape: ObstacleShape, placement: Placement) -> Self {
        Self {
            id,
            shape,
            friction: Material::default().friction,
            from: placement,
            to: placement,
            mass: None,
        }
    }

    /// The same, between two shares of its move.
    pub(super) fn during(&self, shares: [f32; 2]) -> Self {
        let mut part = self.clone();
        if shares != [0.0, 1.0] && self.from != self.to {
            [part.from, part.to] = shares.map(|share| Placement {
                translation: self.from.translation.lerp(self.to.translation, share),
                rotation: self.from.rotation.slerp(self.to.rotation, share),
            });
        }
        part
    }

    /// From a point's offset from the origin to how much farther than the origin it goes.
    pub(super) fn swing(&self) -> Mat3 {
        if self.from.rotation == self.to.rotation {
            return Mat3::ZERO;
        }
        Mat3::from_quat(Quat::normalize(
            self.to.rotation * self.from.rotation.inverse(),
        )) - Mat3::IDENTITY
    }

    /// A box around its whole move; an empty one if its values make no sense.
    pub(in crate::dynamics) fn swept_bounds(&self) -> Bounds {
        let has_mass = |mass: RigidMass| {
            mass.inverse_mass >= 0.0 && mass.compliance_at(mass.center).is_finite()
        };
        let is_sound = self.from.is_sound()
            && self.to.is_sound()
            && self.mass.is_none_or(has_mass)
            && Material::FRICTION.contains(&self.friction);
        match self.shape.bounds() {
            _ if !is_sound => Bounds::around([]),
            None => {
                // A level floor is out of reach of what flies high over it.
                let top = |placement: Placement| {
                    let is_level = placement.rotation * Vec3::Y == Vec3::Y;
                    let is_floor = matches!(self.shape, ObstacleShape::Floor);
                    if is_floor && is_level {
                        placement.translation.y
                    } else {
                        f32::INFINITY
                    }
                };
                Bounds {
                    min: Vec3::NEG_INFINITY,
                    max: Vec3::INFINITY.with_y(top(self.from).max(top(self.to))),
                }
            }
            Some(bounds) => {
                let placed = |placement: Placement| {
                    let center = placement.transform_point(bounds.center());
                    let half = Mat3::from_quat(placement.rotation).abs() * bounds.size() / 2.0;
                    [center - half, center + half]
                };
                Bounds::around([self.from, self.to].into_iter().flat_map(placed))
            }
        }
    }
}

impl RigidMass {
    /// From a force at `arm` to how far it moves that point.
    pub(super) fn compliance_at(&self, arm: Vec3) -> Mat3 {
        Mat3::IDENTITY * self.inverse_mass
            - cross_matrix(arm) * self.inverse_inertia * cross_matrix(arm)
    }
}

/// All that is outside the bodies, for one step.
pub(crate) struct Surroundings<'a> {
    pub seconds: f32,
    /// Where this step starts and ends, as shares of the colliders' moves.
    pub shares: [f32; 2],
    pub colliders: &'a [Collider],
    /// The swept bounds of each.
    pub bounds: &'a [Bounds],
    pub may_touch: &'a (dyn Fn(BodyId, Partner) -> bool + Sync),
}

impl Surroundings<'_> {
    /// For one of `parts` equal parts of the step.
    pub fn part(&self, part: u32, parts: u32) -> Self {
        Self {
            seconds: self.seconds / parts as f32,
            shares: [part, part + 1].map(|end| end as f32 / parts as f32),
            ..*self
        }
    }

    /// The colliders that a body may meet within `reach` of `center`.
    pub fn near(&self, body: BodyId, center: DVec3, reach: f32) -> impl Iterator<Item = &Collider> {
        let around = Bounds::around([center.as_vec3()]).grown(reach);
        let colliders = self.colliders.iter().zip(self.bounds);
        colliders
            .filter(move |(collider, bounds)| {
                bounds.overlaps(around) && (self.may_touch)(body, Partner::Collider(collider.id))
            })
            .map(|(collider, _)| collider)
    }

    pub fn may_meet(&self, first: BodyId, second: BodyId) -> bool {
        (self.may_touch)(first, Partner::Body(second))
            && (self.may_touch)(second, Partner::Body(first))
    }
}
