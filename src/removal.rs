//! Tidying up after a component that the game has removed.

use bevy::prelude::*;

/// Runs `tidy` on the entity, unless the component is back by the time that commands are applied.
pub(crate) fn once_gone<C: Component>(
    removed: &On<Remove, C>,
    commands: &mut Commands,
    tidy: impl FnOnce(&mut EntityWorldMut) + Send + 'static,
) {
    (commands.entity(removed.entity)).queue_silenced(|mut entity: EntityWorldMut| {
        if !entity.contains::<C>() {
            tidy(&mut entity);
        }
    });
}
