//! Makes a light rigid body heavier, but no weightier, while a soft body presses it against the ground.
//!
//! Such a crate has nowhere to go. Seen as free it would bear none of the load, and between two solvers
//! that each treat it differently it would shake itself loose.

use bevy::prelude::*;
use bevy_rapier3d::rapier::{
    dynamics::RigidBodyAdditionalMassProps,
    prelude::{ColliderSet, NarrowPhase, RigidBody, RigidBodyHandle, RigidBodySet},
};

/// The share of the soft body's mass that the rigid one is brought up to.
pub(super) const SHARE: f32 = 0.5;
/// The cosine of the widest angle between a push and what stands against it.
const OPPOSED: f32 = 0.7;
const TALLEST_STACK: usize = 6;

/// Rapier's contacts of its last step.
pub(super) struct Supports<'a> {
    pub contacts: &'a NarrowPhase,
    pub colliders: &'a ColliderSet,
    pub bodies: &'a RigidBodySet,
}

impl Supports<'_> {
    /// Whether something that cannot give way holds `body` up along `up`, by itself or through other
    /// bodies. If so, `body` and those have been added to `stack`.
    pub fn prop(&self, body: RigidBodyHandle, up: Vec3, stack: &mut Vec<RigidBodyHandle>) -> bool {
        if stack.len() >= TALLEST_STACK || stack.contains(&body) {
            return false;
        }
        stack.push(body);
        let own = self
            .bodies
            .get(body)
            .into_iter()
            .flat_map(RigidBody::colliders);
        let mut beneath = own.flat_map(|&collider| {
            self.contacts
                .contact_pairs_with(collider)
                .filter_map(move |pair| {
                    let (impulse, normal) = pair.max_impulse();
                    let (other, push) = if pair.collider1 == collider {
                        (pair.collider2, -normal)
                    } else {
                        (pair.collider1, normal)
                    };
                    (impulse > 0.0 && push.dot(up) > OPPOSED).then_some(other)
                })
        });
        let is_propped = beneath.any(|other| {
            let parent = self.colliders.get(other).and_then(|other| other.parent());
            (parent.filter(|&parent| self.bodies.get(parent).is_some_and(RigidBody::is_dynamic)))
                .is_none_or(|parent| self.prop(parent, up, stack))
        });
        if !is_propped {
            stack.pop();
        }
        is_propped
    }
}

/// The game's own additional mass, to put back after Rapier's step.
pub(super) struct Ballast(RigidBodyAdditionalMassProps);

impl Ballast {
    pub fn add(body: &mut RigidBody, kilograms: f32, gravity: Vec3) -> Self {
        let properties = body.mass_properties();
        let own = properties
            .additional_local_mprops
            .as_deref()
            .copied()
            .unwrap_or_default();
        match own {
            RigidBodyAdditionalMassProps::Mass(own) => {
                body.set_additional_mass(own + kilograms, false)
            }
            RigidBodyAdditionalMassProps::MassProps(own) => {
                let mut alike = properties.local_mprops;
                alike.set_mass(kilograms, true);
                body.set_additional_mass_properties(own + alike, false);
            }
        }
        body.add_force(-gravity * body.gravity_scale() * kilograms, false);
        Self(own)
    }

    pub fn remove(self, body: &mut RigidBody, colliders: &ColliderSet) {
        match self.0 {
            RigidBodyAdditionalMassProps::Mass(own) => body.set_additional_mass(own, false),
            RigidBodyAdditionalMassProps::MassProps(own) => {
                body.set_additional_mass_properties(own, false)
            }
        }
        body.recompute_mass_properties_from_colliders(colliders);
    }
}
