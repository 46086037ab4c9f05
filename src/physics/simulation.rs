//! The core's simulation, and each entity's place in it.

use std::sync::Arc;

use bevy::{platform::collections::HashMap, prelude::*};
use pliant_core::{BodyId, Control, SimulatedBody, Simulation};

use super::{
    MotionControl, SoftVelocity, admission::Following, aim::Aim, detail::Detail, way_back::Return,
};
use crate::{body::Binding, space::core_placement};

#[derive(Resource, Default)]
pub(crate) struct Physics {
    pub(super) simulation: Simulation,
    pub(super) entities: HashMap<BodyId, Entity>,
}

impl Physics {
    pub fn body(&self, simulated: &Simulated) -> Option<&SimulatedBody> {
        self.simulation.get(simulated.id)
    }

    pub fn body_mut(&mut self, simulated: &Simulated) -> Option<&mut SimulatedBody> {
        self.simulation.get_mut(simulated.id)
    }

    /// Adds a body, at rest at `home`.
    pub(super) fn add(&mut self, entity: Entity, binding: &Binding, home: Isometry3d) -> Simulated {
        let id = self.simulation.add(at_rest(binding, home));
        self.entities.insert(id, entity);
        Simulated {
            id,
            binding: binding.clone(),
            home,
            following: None,
            aim: default(),
            way_back: default(),
            detail: Detail::FULL,
            steps_awake: 0,
            reported_velocity: default(),
            is_grabbed: false,
            is_new: true,
            was_teleported: false,
        }
    }
}

fn at_rest(binding: &Binding, placement: Isometry3d) -> SimulatedBody {
    let body = &binding.rig.body;
    let pose = body.rest_pose().placed(core_placement(placement));
    SimulatedBody::new(Arc::clone(body), &pose)
}

/// A body that is in the simulation. Keyed bodies are too, so that they push others and can be let go.
#[derive(Component)]
pub(crate) struct Simulated {
    pub(super) id: BodyId,
    pub(super) binding: Binding,
    /// Where it started.
    pub(super) home: Isometry3d,
    pub(super) following: Option<Following>,
    pub(super) aim: Aim,
    pub(super) way_back: Return,
    pub(super) detail: Detail,
    /// While this stays the same and it sleeps, so does its pose.
    pub(super) steps_awake: u64,
    /// To tell the game's writes from the plugin's.
    pub(super) reported_velocity: SoftVelocity,
    pub(super) is_grabbed: bool,
    /// It has not been stepped yet.
    pub(super) is_new: bool,
    /// The game has moved it since its last step.
    pub(super) was_teleported: bool,
}

impl Simulated {
    pub fn binding(&self) -> &Binding {
        &self.binding
    }

    /// How far the anchors of its keys have carried its plan.
    pub fn shift(&self) -> Vec3 {
        self.aim.shifts[1]
    }

    /// What is left of `wanted` at its level of detail.
    pub(super) fn control(&self, wanted: &MotionControl) -> Control {
        let mut control = wanted.to_core();
        if self.detail.drops_jiggle {
            control.jiggle = 0.0;
        }
        control
    }

    /// Whether it has keys to be held to.
    pub(super) fn is_keyed(&self) -> bool {
        (self.following.as_ref()).is_some_and(|following| following.directions.has_keys())
    }
}

/// A body that follows something other than keys, such as a skeleton. Whatever put this on it gives
/// it its target in `Step::FollowLiveTargets`, and poses and places it in `Step::PoseLiveBodies`.
#[derive(Component, Default)]
pub(crate) struct Live;

pub(super) fn remove_body(
    discarded: On<Discard, Simulated>,
    bodies: Query<&Simulated>,
    mut physics: ResMut<Physics>,
) {
    if let Ok(simulated) = bodies.get(discarded.entity) {
        physics.simulation.remove(simulated.id);
        physics.entities.remove(&simulated.id);
    }
}
