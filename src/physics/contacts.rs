//! What each body touches.

use bevy::prelude::*;
use pliant_core::Partner;

use super::{Physics, Simulated, colliders::Colliders};

/// All of one body's contact with one other thing, during one step.
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SoftContact {
    /// The obstacle, the collider or the other soft body.
    pub other: Entity,
    /// The middle of the contact, in world space.
    pub position: Vec3,
    /// The unit direction from the other thing to this body.
    pub normal: Vec3,
    /// What this body received, in newton seconds.
    pub impulse: Vec3,
}

/// What a simulated body touched in the last step, or as it fell asleep. The plugin writes it.
#[derive(Component, Reflect, Clone, Debug, Default, PartialEq, Deref)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
pub struct SoftContacts(Vec<SoftContact>);

impl SoftContacts {
    /// Its contact with `other`, if they touch.
    pub fn with(&self, other: Entity) -> Option<&SoftContact> {
        self.iter().find(|contact| contact.other == other)
    }
}

/// A simulated body has begun to touch something.
#[derive(EntityEvent, Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SoftContactStarted {
    /// The body.
    pub entity: Entity,
    /// What it touches, where and how hard, in the first step. [`SoftContacts`] has the later ones.
    pub contact: SoftContact,
}

/// A simulated body no longer touches something.
#[derive(EntityEvent, Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SoftContactEnded {
    /// The body.
    pub entity: Entity,
    /// What it touched, which may have been despawned.
    pub other: Entity,
}

pub(super) fn report_contacts(
    mut commands: Commands,
    mut bodies: Query<(Entity, &Simulated, &mut SoftContacts)>,
    physics: Res<Physics>,
    colliders: Res<Colliders>,
    mut now: Local<SoftContacts>,
) {
    for (entity, simulated, mut contacts) in &mut bodies {
        let touches = physics.body(simulated).into_iter();
        now.0.clear();
        (now.0).extend(touches.flat_map(|body| body.touches()).filter_map(|touch| {
            let other = match touch.partner {
                Partner::Collider(id) => colliders.source(id)?.entity,
                Partner::Body(id) => *physics.entities.get(&id)?,
            };
            Some(SoftContact {
                other,
                position: touch.position,
                normal: touch.normal,
                impulse: touch.impulse,
            })
        }));
        if *now == *contacts {
            continue;
        }
        for &SoftContact { other, .. } in contacts.iter().filter(|c| now.with(c.other).is_none()) {
            commands.trigger(SoftContactEnded { entity, other });
        }
        for &contact in now.iter().filter(|c| contacts.with(c.other).is_none()) {
            commands.trigger(SoftContactStarted { entity, contact });
        }
        contacts.0.clone_from(&now.0);
    }
}
