//! The entity that shows one body or obstacle of the document.

use bevy::prelude::*;
use pliant_io::ModelSource;

use super::stand_in::StandIn;

/// An item's model. A floor has none.
#[derive(Clone, PartialEq)]
pub(super) struct Look {
    pub model: Option<ModelSource>,
    pub scale: f32,
}

/// The game's own entity is only hidden while the item is deleted or has another model, so that undo
/// brings it back whole.
#[derive(Default)]
pub(super) struct Link {
    original: Option<Original>,
    stand_in: Option<StandIn>,
}

struct Original {
    entity: Entity,
    /// How the document described it when it had `scale`.
    look: Look,
    scale: Vec3,
    /// What it had before it was hidden.
    hidden: Option<Visibility>,
}

impl Link {
    pub fn to(world: &World, entity: Entity, look: Look) -> Self {
        let scale = world
            .get::<Transform>(entity)
            .map_or(Vec3::ONE, |t| t.scale);
        Self {
            original: Some(Original {
                entity,
                look,
                scale,
                hidden: None,
            }),
            stand_in: None,
        }
    }

    /// `None` while the item is deleted.
    pub fn entity(&self) -> Option<Entity> {
        let original = self
            .original
            .as_ref()
            .filter(|original| original.hidden.is_none());
        (self.stand_in.as_ref().map(StandIn::entity)).or(original.map(|original| original.entity))
    }

    pub fn stand_in(&self) -> Option<&StandIn> {
        self.stand_in.as_ref()
    }

    pub fn is_loading(&self) -> bool {
        self.stand_in().is_some_and(StandIn::is_loading)
    }

    /// Shows `look`, or with `None` nothing.
    pub fn show(&mut self, world: &mut World, look: Option<&Look>) {
        // The game may despawn anything at any time.
        self.original
            .take_if(|original| world.get_entity(original.entity).is_err());
        self.stand_in
            .take_if(|stand_in| world.get_entity(stand_in.entity()).is_err());
        let is_shown = self
            .original
            .as_mut()
            .is_some_and(|original| original.show(world, look));
        match look.filter(|_| !is_shown) {
            Some(look) => self
                .stand_in
                .get_or_insert_with(|| StandIn::spawn(world))
                .show(world, look),
            None => {
                _ = self
                    .stand_in
                    .take()
                    .map(|stand_in| world.despawn(stand_in.entity()))
            }
        }
    }

    /// Despawns an original that is hidden.
    pub fn settle(&mut self, world: &mut World) {
        if let Some(gone) = self.original.take_if(|original| original.hidden.is_some()) {
            // It may be the stage of others, which would go with it.
            let cast = world
                .get::<crate::Cast>(gone.entity)
                .map(|cast| cast.to_vec());
            if let Some(cast) = cast.filter(|cast| !cast.is_empty()) {
                let settings = world
                    .get::<crate::Stage>(gone.entity)
                    .copied()
                    .unwrap_or_default();
                let stage = world.spawn(settings).id();
                for member in cast {
                    world.entity_mut(member).insert(crate::OnStage(stage));
                }
            }
            world.despawn(gone.entity);
        }
    }
}

impl Original {
    /// Gives whether it can show `look`.
    fn show(&mut self, world: &mut World, look: Option<&Look>) -> bool {
        let mut entity = world.entity_mut(self.entity);
        let Some(look) = look.filter(|look| look.model == self.look.model) else {
            if self.hidden.is_none() {
                self.hidden = Some(entity.get().copied().unwrap_or_default());
                entity.insert(Visibility::Hidden);
            }
            return false;
        };
        if let Some(visibility) = self.hidden.take() {
            entity.insert(visibility);
        }
        if let Some(transform) = entity.get_mut::<Transform>() {
            let scale = self.scale * (look.scale / self.look.scale);
            transform
                .map_unchanged(|transform| &mut transform.scale)
                .set_if_neq(scale);
        }
        true
    }
}
