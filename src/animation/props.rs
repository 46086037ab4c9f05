//! The obstacles that a plan must keep out of.

use bevy::{ecs::system::SystemParam, prelude::*};
use pliant_core as core;

use super::{OnStage, StageMembers};
use crate::{obstacle::Solid, revision::Revision};

/// An obstacle to plan around.
pub(crate) struct Prop {
    pub entity: Entity,
    pub obstacle: core::Obstacle,
}

#[derive(SystemParam)]
pub(crate) struct Props<'w, 's> {
    solids: Query<'w, 's, &'static Solid>,
    free: Query<'w, 's, (Entity, &'static Solid), Without<OnStage>>,
    casts: Query<'w, 's, &'static StageMembers>,
    #[cfg(feature = "rapier")]
    scenery: crate::rapier::Scenery<'w, 's>,
}

impl Props<'_, '_> {
    /// What is in the way of `bodies` on `stage`.
    #[cfg_attr(not(feature = "rapier"), expect(unused_variables))]
    pub fn around(&self, stage: Entity, bodies: &[Entity]) -> Vec<Prop> {
        let free = self.free_revisions().into_iter().map(|(_, entity)| entity);
        let props = (self.cast(stage).chain(free)).filter_map(|entity| {
            let obstacle = self.solids.get(entity).ok()?.obstacle()?.clone();
            Some(Prop { entity, obstacle })
        });
        #[cfg(feature = "rapier")]
        let props = props.chain(self.scenery.around(bodies));
        props.collect()
    }

    pub fn cast(&self, stage: Entity) -> impl Iterator<Item = Entity> {
        self.casts
            .get(stage)
            .into_iter()
            .flat_map(StageMembers::iter)
    }

    /// Whether an obstacle that is in the way of every body is still being prepared.
    pub fn is_pending(&self) -> bool {
        self.free.iter().any(|(_, solid)| solid.is_pending())
    }

    /// Changes when what is in the way of every body does.
    pub(super) fn revisions(&self) -> Vec<Revision> {
        let revisions = (self.free_revisions().into_iter()).map(|(revision, _)| revision);
        #[cfg(feature = "rapier")]
        let revisions = revisions.chain(self.scenery.revision());
        revisions.collect()
    }

    fn free_revisions(&self) -> Vec<(Revision, Entity)> {
        let mut obstacles: Vec<_> = (self.free.iter())
            .filter_map(|(entity, solid)| Some((solid.revision()?, entity)))
            .collect();
        // A query's order changes with its entities' components, and a plan must not.
        obstacles.sort_unstable();
        obstacles
    }
}
