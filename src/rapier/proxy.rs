//! Stands in for each soft body in Rapier's world, so that its rays and characters can hit it.
//!
//! A proxy has no entity of its own, and answers with the soft body's.

use std::sync::Arc;

use bevy::{ecs::query::QueryData, platform::collections::HashMap, prelude::*};
use bevy_rapier3d::{
    prelude::{
        CollisionGroups, DefaultRapierContext, RapierContextColliders, RapierContextJoints,
        RapierContextSimulation, RapierRigidBodySet, SolverGroups,
    },
    rapier::{
        math::Pose as RigidPose,
        prelude::{
            ColliderBuilder, ColliderHandle, InteractionGroups, RigidBodyBuilder, RigidBodyHandle,
            RigidBodyType,
        },
    },
};
use pliant_core::{Pose, PreparedBody};

use super::{Pace, characters::Characters, outline::Outline};
use crate::{
    PliantFailed,
    job::Job,
    physics::{Physics, Simulated},
    space::StepTime,
};

/// The pieces are built again when a node has moved by this share of the body's size.
const TOLERANCE: f32 = 0.015;

/// A proxy that moves at all keeps what it touches awake, so it ignores this share of the body's size.
const SLACK: f32 = 2e-4;

#[derive(Resource, Default)]
pub(super) struct Proxies(HashMap<Entity, Proxy>);

struct Proxy {
    body: Arc<PreparedBody>,
    /// Shared by the instances of a body.
    outline: Arc<Job<Outline>>,
    pose: Pose,
    /// The control vectors that its pieces were built for.
    bent_as: Vec<Vec3>,
    handles: Option<(RigidBodyHandle, ColliderHandle)>,
    has_failed: bool,
}

#[derive(QueryData)]
#[query_data(mutable)]
pub(super) struct Context {
    simulation: &'static mut RapierContextSimulation,
    colliders: &'static mut RapierContextColliders,
    joints: &'static mut RapierContextJoints,
    rigid: &'static mut RapierRigidBodySet,
}

impl Proxies {
    fn begin(&mut self, entity: Entity, simulated: &Simulated) {
        let rig = simulated.binding().rig.clone();
        let twin = (self.0.values()).find(|proxy| Arc::ptr_eq(&proxy.body, &rig.body));
        let proxy = Proxy {
            body: rig.body.clone(),
            pose: rig.body.rest_pose(),
            outline: twin.map_or_else(
                || Arc::new(Job::spawn(move |_| Ok(Outline::new(&rig)))),
                |twin| twin.outline.clone(),
            ),
            bent_as: Vec::new(),
            handles: None,
            has_failed: false,
        };
        self.0.insert(entity, proxy);
    }
}

impl Proxy {
    fn follow(&mut self, entity: Entity, outline: &Outline, context: &mut ContextItem) {
        let placement = self.pose.placement();
        let place = RigidPose::from_parts(placement.translation, placement.rotation);
        let tolerance = TOLERANCE * self.body.size();
        let is_alike = |(now, then): (Vec3, &Vec3)| now.abs_diff_eq(*then, tolerance);
        let mut shape = None;
        if self.bent_as.is_empty() || !self.pose.displacements().zip(&self.bent_as).all(is_alike) {
            outline.place(&self.body, &self.pose, &mut self.bent_as);
            shape = outline.shape(&self.bent_as);
            self.bent_as.clear();
            self.bent_as.extend(self.pose.displacements());
        }

        let (bodies, colliders) = (&mut context.rigid.bodies, &mut context.colliders.colliders);
        let Some((body, collider)) = self.handles else {
            self.handles = shape.map(|shape| {
                let name = entity.to_bits().into();
                let body = RigidBodyBuilder::kinematic_position_based().pose(place);
                let body = bodies.insert(body.user_data(name));
                let collider = ColliderBuilder::new(shape).user_data(name);
                (body, colliders.insert_with_parent(collider, body, bodies))
            });
            return;
        };
        if let Some(shape) = shape
            && let Some(collider) = colliders.get_mut(collider)
        {
            collider.set_shape(shape);
        }
        let Some(rigid) = bodies.get(body) else {
            return;
        };
        let was = *rigid.position();
        if !is_near(was, place, SLACK * self.body.size()) {
            let rigid = &mut bodies[body];
            rigid.set_body_type(RigidBodyType::KinematicPositionBased, false);
            // A teleport or a seek must not sweep up what lies between.
            if was.translation.distance(place.translation) > self.body.size() {
                rigid.set_position(place, true);
            } else {
                rigid.set_next_kinematic_position(place);
            }
        } else if rigid.body_type() == RigidBodyType::KinematicPositionBased {
            // A velocity that Rapier finds from poses may never round to zero, and then nothing on it sleeps.
            let rigid = &mut bodies[body];
            rigid.set_body_type(RigidBodyType::KinematicVelocityBased, false);
            rigid.set_vels(default(), false);
        }
    }

    fn remove(&self, context: &mut ContextItem) {
        if let Some((body, _)) = self.handles {
            let joints = &mut *context.joints;
            context.rigid.bodies.remove(
                body,
                &mut context.simulation.islands,
                &mut context.colliders.colliders,
                &mut joints.impulse_joints,
                &mut joints.multibody_joints,
                true,
            );
        }
    }
}

fn is_near(a: RigidPose, b: RigidPose, distance: f32) -> bool {
    a.translation.abs_diff_eq(b.translation, distance) && a.rotation.abs_diff_eq(b.rotation, SLACK)
}

pub(super) fn move_proxies(
    mut commands: Commands,
    bodies: Query<(
        Entity,
        &Simulated,
        Option<&CollisionGroups>,
        Option<&SolverGroups>,
    )>,
    context: Single<Context, With<DefaultRapierContext>>,
    mut proxies: ResMut<Proxies>,
    physics: Res<Physics>,
    (pace, time): (Res<Pace>, StepTime),
    characters: Characters,
) {
    let mut context = context.into_inner();
    proxies.0.retain(|&entity, proxy| {
        let is_current = (bodies.get(entity)).is_ok_and(|(_, simulated, ..)| {
            Arc::ptr_eq(&simulated.binding().rig.body, &proxy.body)
                && characters.of(entity).is_none()
        });
        if !is_current {
            proxy.remove(&mut context);
        }
        is_current
    });
    let share = match *pace {
        Pace::Steps => 1.0,
        Pace::Frames => time.share() as f32,
    };
    for (entity, simulated, collision_groups, solver_groups) in &bodies {
        if !proxies.0.contains_key(&entity) && characters.of(entity).is_none() {
            proxies.begin(entity, simulated);
        }
        let (Some(proxy), Some(body)) = (proxies.0.get_mut(&entity), physics.body(simulated))
        else {
            continue;
        };
        match proxy.outline.clone().outcome() {
            Some(Ok(outline)) => {
                body.pose(share, &mut proxy.pose);
                proxy.follow(entity, outline, &mut context);
            }
            Some(Err(error)) if !std::mem::replace(&mut proxy.has_failed, true) => {
                let error = error.clone();
                commands.trigger(PliantFailed { entity, error });
            }
            _ => {}
        }

        // A simulated body meets rigid ones with its own surface. One that plays exactly has no
        // contacts, so its proxy shoves them, as any kinematic body does.
        let wanted: [InteractionGroups; 2] = [
            collision_groups.copied().unwrap_or_default().into(),
            match solver_groups.copied().unwrap_or_default() {
                groups if body.is_exact() => groups.into(),
                _ => InteractionGroups::none(),
            },
        ];
        let colliders = &mut context.colliders.colliders;
        if let Some((_, handle)) = proxy.handles
            && let Some(collider) = colliders.get(handle)
            && [collider.collision_groups(), collider.solver_groups()] != wanted
        {
            colliders[handle].set_collision_groups(wanted[0]);
            colliders[handle].set_solver_groups(wanted[1]);
        }
    }
}
