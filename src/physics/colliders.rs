//! What bodies can touch, which of them may, and the step itself.

use bevy::{platform::collections::HashMap, prelude::*};
use pliant_core::{BodyId, Collider, Partner};

use super::{Physics, PinnedTo};
use crate::{
    OnStage,
    animation::{StepClock, stage_of},
    obstacle::Solid,
    space::{StepTime, Tracked},
};

/// The colliders of the present step.
#[derive(Resource, Default)]
pub(crate) struct Colliders {
    all: Vec<Collider>,
    sources: HashMap<u64, Source>,
}

/// Where a collider comes from, and whom it hinders.
pub(crate) struct Source {
    pub entity: Entity,
    /// The rigid body that it is part of, or else its entity.
    pub carrier: Entity,
    /// The soft body that it hangs from, and never touches.
    pub owner: Option<Entity>,
    /// The only stage that it hinders.
    pub stage: Option<Entity>,
    pub layers: Layers,
}

impl Source {
    fn hinders_all(&self) -> bool {
        self.owner.is_none() && self.stage.is_none() && self.layers.meets(default())
    }
}

/// Two things touch if each is in a group that the other accepts, in both of these pairs of masks.
#[derive(Component, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Layers {
    pub member_of: [u32; 2],
    pub accepts: [u32; 2],
}

impl Default for Layers {
    fn default() -> Self {
        Self {
            member_of: [u32::MAX; 2],
            accepts: [u32::MAX; 2],
        }
    }
}

impl Layers {
    pub fn meets(self, other: Self) -> bool {
        (0..2).all(|pair| {
            self.member_of[pair] & other.accepts[pair] != 0
                && other.member_of[pair] & self.accepts[pair] != 0
        })
    }
}

impl Colliders {
    pub fn add(&mut self, collider: Collider, source: Source) {
        self.sources.insert(collider.id, source);
        self.all.push(collider);
    }

    pub fn source(&self, id: u64) -> Option<&Source> {
        self.sources.get(&id)
    }
}

pub(super) fn gather_obstacles(
    obstacles: Query<(Entity, &Solid, &Tracked, Option<&OnStage>)>,
    clocks: Query<&StepClock>,
    mut colliders: ResMut<Colliders>,
) {
    colliders.all.clear();
    colliders.sources.clear();
    for (entity, solid, tracked, on_stage) in &obstacles {
        let stage = on_stage.map(|on_stage| on_stage.0);
        let clock = stage.and_then(|stage| clocks.get(stage).ok());
        let times = clock.map_or([0.0; 2], |clock| [clock.from, clock.to]);
        if let Some(collider) = solid.collider(tracked, times) {
            let source = Source {
                entity,
                carrier: entity,
                owner: None,
                stage,
                layers: default(),
            };
            colliders.add(collider, source);
        }
    }
    // A query's order changes with its entities' components, and a step must not.
    colliders.all.sort_unstable_by_key(|collider| collider.id);
}

pub(super) fn step(
    bodies: Query<(Option<&OnStage>, Option<&Layers>, Option<&PinnedTo>)>,
    choosy: Query<(), Or<(With<Layers>, With<PinnedTo>)>>,
    colliders: Res<Colliders>,
    time: StepTime,
    physics: ResMut<Physics>,
) {
    let Physics {
        simulation,
        entities,
    } = physics.into_inner();
    let seconds = time.seconds() as f32;
    if choosy.is_empty() && colliders.sources.values().all(Source::hinders_all) {
        return simulation.step(seconds, &colliders.all);
    }
    let may_touch = |body: BodyId, partner: Partner| -> Option<bool> {
        let &entity = entities.get(&body)?;
        let (on_stage, layers, pins) = bodies.get(entity).ok()?;
        let layers = layers.copied().unwrap_or_default();
        Some(match partner {
            Partner::Body(other) => {
                let (_, theirs, _) = bodies.get(*entities.get(&other)?).ok()?;
                layers.meets(theirs.copied().unwrap_or_default())
            }
            Partner::Collider(id) => {
                let source = colliders.source(id)?;
                // A pin and a contact would fight over the same part of the surface.
                let is_pinned_to = |carrier| pins.is_some_and(|pins| pins.hangs_from(carrier));
                (source.stage).is_none_or(|stage| stage == stage_of(entity, on_stage))
                    && source.owner != Some(entity)
                    && !(is_pinned_to(source.entity) || is_pinned_to(source.carrier))
                    && layers.meets(source.layers)
            }
        })
    };
    simulation.step_filtered(seconds, &colliders.all, &|body, partner| {
        may_touch(body, partner).unwrap_or(true)
    });
}
