//! The entity that shows one body or obstacle of the document.

use bevy::prelude::*;
use pliant_core::Primitive;
use pliant_editor::{Document, ItemId};
use pliant_io::{ModelSource, SceneBody, SceneObstacle};

use super::stand_in::StandIn;
use crate::{Obstacle, OnStage, Stage, StageMembers};

/// An item's model. A floor has none.
#[derive(Clone, PartialEq)]
pub(super) struct Look {
    pub model: Option<ModelSource>,
    pub scale: f32,
}

impl Look {
    pub fn of_body(body: &SceneBody) -> Self {
        Self {
            model: Some(body.model.clone()),
            scale: body.scale,
        }
    }

    pub fn of_obstacle(obstacle: &SceneObstacle) -> Self {
        Self {
            model: obstacle.source().cloned(),
            scale: obstacle.scale,
        }
    }

    pub fn of(document: &Document, id: ItemId) -> Option<Self> {
        (document.body(id).map(Self::of_body))
            .or_else(|| document.obstacle(id).map(Self::of_obstacle))
    }

    /// The scale that turns this into `other`, if one does. Only an obstacle's primitive may differ,
    /// since a body's is tessellated by its size.
    fn stretch_to(&self, other: &Self, is_obstacle: bool) -> Option<Vec3> {
        use Primitive::*;
        let stretch = match (&self.model, &other.model) {
            (old, new) if old == new => Vec3::ONE,
            (Some(ModelSource::Primitive(old)), Some(ModelSource::Primitive(new)))
                if is_obstacle =>
            {
                match (*old, *new) {
                    (Cuboid { size: old }, Cuboid { size: new }) => new / old,
                    (Sphere { radius: old }, Sphere { radius: new }) => Vec3::splat(new / old),
                    (Sheet { size: old }, Sheet { size: new }) => (new / old).extend(1.0).xzy(),
                    _ => return None,
                }
            }
            _ => return None,
        };
        Some(stretch * (other.scale / self.scale))
    }
}

/// The game's own entity is only hidden while the item is deleted or has another model, so that undo
/// brings it back whole.
#[derive(Default)]
pub(super) struct Link {
    original: Option<Original>,
    stand_in: Option<StandIn>,
    /// The game has despawned it, or never had it. It is then shown only in the editor.
    is_absent: bool,
}

struct Original {
    entity: Entity,
    /// How the document described it when it had `first_scale`.
    look: Look,
    first_scale: Vec3,
    /// As the editor last set it.
    scale: Vec3,
    /// What it had before it was hidden.
    hidden: Option<Visibility>,
}

fn scale_of(world: &World, entity: Entity) -> Option<Vec3> {
    world
        .get::<Transform>(entity)
        .map(|transform| transform.scale)
}

impl Link {
    pub fn to(world: &World, entity: Entity, look: Look) -> Self {
        let scale = scale_of(world, entity).unwrap_or(Vec3::ONE);
        let original = Original {
            entity,
            look,
            first_scale: scale,
            scale,
            hidden: None,
        };
        Self {
            original: Some(original),
            ..default()
        }
    }

    pub fn absent() -> Self {
        Self {
            is_absent: true,
            ..default()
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

    pub fn is_rescaled(&self, world: &World) -> bool {
        (self.original.as_ref())
            .is_some_and(|o| scale_of(world, o.entity).is_some_and(|now| now != o.scale))
    }

    /// Shows `look`, or with `None` nothing.
    pub fn show(&mut self, world: &mut World, look: Option<&Look>) {
        // The game may despawn anything at any time.
        let is_gone = |entity| world.get_entity(entity).is_err();
        self.is_absent |= self.original.take_if(|o| is_gone(o.entity)).is_some();
        self.stand_in.take_if(|stand_in| is_gone(stand_in.entity()));
        let is_shown = self
            .original
            .as_mut()
            .is_some_and(|original| original.show(world, look));
        match look.filter(|_| !is_shown) {
            Some(look) => self
                .stand_in
                .get_or_insert_with(|| StandIn::spawn(world))
                .show(world, look),
            None => self.drop_stand_in(world),
        }
    }

    fn drop_stand_in(&mut self, world: &mut World) {
        if let Some(stand_in) = self.stand_in.take() {
            world.try_despawn(stand_in.entity()).ok();
        }
    }

    /// On closing: despawns what the game is not to keep. Gives the entity of a stand-in that it does
    /// keep, which is the game's own from now on.
    pub fn settle(&mut self, world: &mut World, look: Option<Look>) -> Option<Entity> {
        if let Some(gone) = self.original.take_if(|original| original.hidden.is_some()) {
            despawn_alone(world, gone.entity);
        }
        if self.is_absent || self.stand_in().is_some_and(|s| s.failure().is_some()) {
            self.drop_stand_in(world);
        }
        let entity = self.stand_in()?.entity();
        *self = Self::to(world, entity, look?);
        Some(entity)
    }
}

/// A body may be the stage of others, which would go with it.
fn despawn_alone(world: &mut World, entity: Entity) {
    let cast = world
        .get::<StageMembers>(entity)
        .map_or(Vec::new(), |cast| cast.to_vec());
    if !cast.is_empty() {
        let settings = world.get::<Stage>(entity).copied().unwrap_or_default();
        let stage = world.spawn(settings).id();
        world.insert_batch(cast.into_iter().map(|member| (member, OnStage(stage))));
    }
    world.try_despawn(entity).ok();
}

impl Original {
    /// Gives whether it can show `look`.
    fn show(&mut self, world: &mut World, look: Option<&Look>) -> bool {
        let mut entity = world.entity_mut(self.entity);
        let is_obstacle = entity.contains::<Obstacle>();
        let Some(stretch) = look.and_then(|look| self.look.stretch_to(look, is_obstacle)) else {
            if self.hidden.is_none() {
                self.hidden = Some(entity.get().copied().unwrap_or_default());
                entity.insert(Visibility::Hidden);
            }
            return false;
        };
        if let Some(visibility) = self.hidden.take() {
            entity.insert(visibility);
        }
        self.scale = self.first_scale * stretch;
        if let Some(transform) = entity.get_mut::<Transform>() {
            transform
                .map_unchanged(|transform| &mut transform.scale)
                .set_if_neq(self.scale);
        }
        true
    }
}
