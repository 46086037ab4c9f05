//! Animated bodies that are the model of a Rapier character, which stands for them in Rapier's world.

use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_rapier3d::prelude::{KinematicCharacterController, RigidBody};

use crate::physics::Live;

#[derive(SystemParam)]
pub(super) struct Characters<'w, 's> {
    models: Query<'w, 's, Entity, With<Live>>,
    parents: Query<'w, 's, &'static ChildOf>,
    movers: Query<
        'w,
        's,
        (
            Option<&'static RigidBody>,
            Has<KinematicCharacterController>,
        ),
    >,
}

impl Characters<'_, '_> {
    /// The controller or the moving rigid body that carries `body` about.
    pub fn of(&self, body: Entity) -> Option<Entity> {
        let mut line =
            std::iter::once(self.models.get(body).ok()?).chain(self.parents.iter_ancestors(body));
        line.find(|&entity| self.moves(entity))
    }

    pub fn model_of(&self, character: Entity) -> Option<Entity> {
        let mut models = self.moves(character).then(|| self.models.iter())?;
        models.find(|&body| self.of(body) == Some(character))
    }

    fn moves(&self, entity: Entity) -> bool {
        self.movers.get(entity).is_ok_and(|(rigid, is_controlled)| {
            is_controlled || rigid.is_some_and(|&rigid| rigid != RigidBody::Fixed)
        })
    }
}
