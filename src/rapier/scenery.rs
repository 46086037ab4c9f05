//! Reads Rapier's colliders, and gives the planner those that stand still.

use std::{
    hash::{DefaultHasher, Hash, Hasher},
    sync::Arc,
};

use bevy::{ecs::system::SystemParam, platform::collections::HashMap, prelude::*};
use bevy_rapier3d::{
    parry::shape::SharedShape,
    prelude::{
        DefaultRapierContext, RapierColliderHandle, RapierContextColliders, RapierRigidBodySet,
    },
    rapier::prelude::{Collider, ColliderHandle, InteractionGroups, RigidBody},
};
use pliant_core::{self as core, degrees_from_rotation};

use super::characters::Characters;
use crate::{
    SoftBody,
    animation::Prop,
    physics::{Layers, Source},
    revision::Revision,
    space::Settled,
};

/// A rigid body that is slower stands still, in m/s and in radians a second.
const AT_REST: f32 = 0.05;

/// Plans go through this Rapier collider, or through those of this rigid body, and not around.
///
/// Put it on what a body is meant to shove. Simulated bodies still collide with it.
#[derive(Component, Reflect, Clone, Copy, Debug, Default)]
#[reflect(Component, Default, Clone, Debug)]
pub struct IgnoredByPlans;

pub(super) fn layers(groups: [InteractionGroups; 2]) -> Layers {
    Layers {
        member_of: groups.map(|groups| groups.memberships.bits()),
        accepts: groups.map(|groups| groups.filter.bits()),
    }
}

/// A collider that soft bodies cannot pass through.
pub(super) struct Fixture<'a> {
    pub handle: ColliderHandle,
    pub collider: &'a Collider,
    pub body: Option<&'a RigidBody>,
    pub source: Source,
}

impl Fixture<'_> {
    pub fn shape(&self) -> core::ObstacleShape {
        core::ObstacleShape::Parry(self.collider.shared_shape().clone())
    }

    pub fn friction(&self) -> f32 {
        // `max` first, which makes 0 of a NaN.
        100_f32.min(self.collider.friction().max(0.0))
    }

    fn is_fixed(&self) -> bool {
        self.body.is_none_or(RigidBody::is_fixed)
    }

    fn is_at_rest(&self) -> bool {
        let speed = |body: &RigidBody| body.linvel().length().max(body.angvel().length());
        self.is_fixed() || self.body.map(speed) < Some(AT_REST)
    }
}

/// The solid colliders of Rapier's default context.
#[derive(SystemParam)]
pub(super) struct Fixtures<'w, 's> {
    context: Query<
        'w,
        's,
        (&'static RapierContextColliders, &'static RapierRigidBodySet),
        With<DefaultRapierContext>,
    >,
    handles: Query<'w, 's, &'static RapierColliderHandle>,
    parents: Query<'w, 's, &'static ChildOf>,
    soft: Query<'w, 's, (), With<SoftBody>>,
    characters: Characters<'w, 's>,
}

impl Fixtures<'_, '_> {
    pub fn iter(&self) -> impl Iterator<Item = Fixture<'_>> {
        self.context.iter().flat_map(move |(colliders, bodies)| {
            let all = colliders.colliders.iter();
            all.filter_map(move |(handle, collider)| self.fixture(handle, collider, bodies))
        })
    }

    fn fixture<'a>(
        &self,
        handle: ColliderHandle,
        collider: &'a Collider,
        bodies: &'a RapierRigidBodySet,
    ) -> Option<Fixture<'a>> {
        let entity = Entity::try_from_bits(collider.user_data as u64)?;
        // A soft body's proxy has no handle, and nor has what was despawned a moment ago.
        let is_the_games = self.handles.get(entity).is_ok_and(|own| own.0 == handle);
        if !is_the_games || collider.is_sensor() || !collider.is_enabled() {
            return None;
        }
        let parent = collider.parent();
        let carrier =
            (parent.and_then(|parent| bodies.rigid_body_entity(parent))).unwrap_or(entity);
        let mut line = std::iter::once(entity).chain(self.parents.iter_ancestors(entity));
        Some(Fixture {
            handle,
            collider,
            body: parent.and_then(|parent| bodies.bodies.get(parent)),
            source: Source {
                entity,
                carrier,
                owner: (line.find(|&ancestor| self.soft.contains(ancestor)))
                    .or_else(|| self.characters.model_of(carrier)),
                stage: None,
                layers: layers([collider.collision_groups(), collider.solver_groups()]),
            },
        })
    }
}

/// Names each collider's shape, for as long as it keeps it.
#[derive(Resource, Default)]
pub(super) struct Shapes(HashMap<ColliderHandle, (SharedShape, Revision)>);

impl Shapes {
    pub fn revision(&mut self, fixture: &Fixture) -> Revision {
        let shape = fixture.collider.shared_shape();
        match self.0.get(&fixture.handle) {
            Some((known, revision)) if Arc::ptr_eq(&known.0, &shape.0) => *revision,
            _ => {
                let revision = Revision::unique();
                self.0.insert(fixture.handle, (shape.clone(), revision));
                revision
            }
        }
    }
}

/// The fixed colliders. Only a change to these plans every stage again.
#[derive(Resource, Default)]
pub(super) struct Ground {
    fingerprint: Settled<u64>,
    revision: Option<Revision>,
}

pub(super) fn watch_ground(
    fixtures: Fixtures,
    ignored: Query<(), With<IgnoredByPlans>>,
    groups: Query<&Layers>,
    mut shapes: ResMut<Shapes>,
    mut ground: ResMut<Ground>,
    time: Res<Time<Real>>,
) {
    let exists = |handle| (fixtures.context.iter()).any(|(all, _)| all.colliders.contains(handle));
    shapes.0.retain(|&handle, _| exists(handle));

    // A sum, so that the order does not count.
    let mut fingerprint = groups.iter().map(hash).fold(0, u64::wrapping_add);
    for fixture in fixtures.iter() {
        if fixture.is_fixed() && is_planned_around(&fixture, &ignored) {
            let pose = fixture.collider.position();
            let place = [pose.translation.extend(0.0), pose.rotation.into()];
            let place = place.map(|part: Vec4| part.to_array().map(f32::to_bits));
            let whole = (shapes.revision(&fixture), place, fixture.source.layers);
            fingerprint = fingerprint.wrapping_add(hash(whole));
        }
    }
    if ground.fingerprint.follow(fingerprint, time.delta()) {
        ground.revision = Some(Revision::unique());
    }
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

fn is_planned_around(fixture: &Fixture, ignored: &Query<(), With<IgnoredByPlans>>) -> bool {
    let source = &fixture.source;
    source.owner.is_none() && !ignored.contains(source.entity) && !ignored.contains(source.carrier)
}

/// Rapier's colliders, as the planner sees them.
#[derive(SystemParam)]
pub(crate) struct Scenery<'w, 's> {
    fixtures: Fixtures<'w, 's>,
    ignored: Query<'w, 's, (), With<IgnoredByPlans>>,
    groups: Query<'w, 's, &'static Layers>,
    ground: Res<'w, Ground>,
}

impl Scenery<'_, '_> {
    pub fn revision(&self) -> Option<Revision> {
        self.ground.revision
    }

    /// What stands still now, and hinders any of `bodies`.
    pub fn around(&self, bodies: &[Entity]) -> impl Iterator<Item = Prop> {
        let groups_of = |&body: &Entity| self.groups.get(body).copied().unwrap_or_default();
        let hinders = move |fixture: &Fixture| {
            (bodies.iter().map(groups_of)).any(|groups| groups.meets(fixture.source.layers))
                && fixture.is_at_rest()
                && is_planned_around(fixture, &self.ignored)
        };
        self.fixtures.iter().filter(hinders).filter_map(|fixture| {
            let mut obstacle = core::Obstacle::new(fixture.shape());
            obstacle.position = fixture.collider.position().translation;
            obstacle.rotation = degrees_from_rotation(fixture.collider.position().rotation);
            obstacle.friction = fixture.friction();
            let entity = fixture.source.entity;
            (obstacle.validate().is_ok()).then_some(Prop { entity, obstacle })
        })
    }
}
