//! Notes which entities an animation may move, and where they were before it did.

use bevy::{animation::AnimatedBy, prelude::*};

use crate::model::Animated;

/// Every glTF file with a clip brings a player, so only one that the game has given a graph counts.
/// Soft or not: a character may be made soft in the middle of a stride.
pub(super) fn mark_animated(
    mut commands: Commands,
    targets: Query<(Entity, &AnimatedBy, &Transform, Has<Animated>)>,
    players: Query<(), With<AnimationGraphHandle>>,
    changes: Query<(), Or<(Added<AnimationGraphHandle>, Changed<AnimatedBy>)>>,
    mut stopped: RemovedComponents<AnimationGraphHandle>,
    mut freed: RemovedComponents<AnimatedBy>,
) {
    for entity in freed.read().filter(|&entity| !targets.contains(entity)) {
        if let Ok(mut entity) = commands.get_entity(entity) {
            entity.try_remove::<Animated>();
        }
    }
    if stopped.read().count() == 0 && changes.is_empty() {
        return;
    }
    for (entity, &AnimatedBy(player), &rest, is_marked) in &targets {
        match (players.contains(player), is_marked) {
            (true, false) => commands.entity(entity).try_insert(Animated { rest }),
            (false, true) => commands.entity(entity).try_remove::<Animated>(),
            _ => continue,
        };
    }
}
