//! What bodies stay out of.

mod settings;
mod shape;
mod solid;

use bevy::prelude::*;
pub use settings::{Obstacle, ObstacleKey, ObstacleShape};
pub(crate) use solid::Solid;

use crate::plugin::Step;

pub(crate) fn plugin(app: &mut App) {
    app.register_type::<Obstacle>()
        .add_observer(solid::forget_solid)
        .add_systems(
            PostUpdate,
            solid::prepare_obstacles.in_set(Step::PrepareObstacles),
        );
}
