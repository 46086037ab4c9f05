//! An entity's model: the meshes on it and below it, read as one surface.

mod armature;
mod articulation;
mod borrowed;
mod geometry;
mod survey;
mod variant;
mod watch;

pub(crate) use armature::{Armature, Node};
pub(crate) use articulation::{Articulation, transformed_box};
use bevy::prelude::*;
pub(crate) use borrowed::Borrowed;
pub(crate) use geometry::{Geometry, GeometryPart, NormalMatrix, RawModel, surface_of};
pub(crate) use survey::{Halt, ModelKey, PartSource, Survey, Surveyor};
pub(crate) use watch::ModelWatch;

use crate::plugin::Step;

pub(crate) fn plugin(app: &mut App) {
    app.register_type::<Accessory>()
        .init_resource::<watch::MeshEdits>()
        .add_systems(
            PostUpdate,
            (watch::watch_hierarchies, watch::watch_mesh_assets)
                .chain()
                .in_set(Step::WatchModels),
        );
}

/// Leaves an entity and its descendants out of the [`SoftBody`](crate::SoftBody) or mesh
/// [`Obstacle`](crate::Obstacle) above it. Like any child, it follows the rigid motion.
#[derive(Component, Reflect, Clone, Copy, Debug, Default)]
#[reflect(Component, Default, Clone, Debug)]
pub struct Accessory;

/// On an entity that an `AnimationPlayer` with a graph may move.
#[derive(Component)]
#[cfg_attr(not(feature = "animation"), allow(dead_code))]
pub(crate) struct Animated {
    /// Its `Transform` before that.
    pub rest: Transform,
}
