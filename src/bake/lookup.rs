//! Finds the bake of a stage.

use std::sync::Arc;

use bevy::{
    asset::{AssetLoadError, LoadState},
    ecs::system::SystemParam,
    prelude::*,
};

use super::{Baked, PliantBake};

#[derive(SystemParam)]
pub(crate) struct Bakes<'w, 's> {
    stages: Query<'w, 's, &'static Baked>,
    assets: Res<'w, Assets<PliantBake>>,
    server: Res<'w, AssetServer>,
}

pub(crate) enum BakeState<'a> {
    /// The stage has none, or its handle leads nowhere.
    Absent,
    Loading,
    Failed(Arc<AssetLoadError>),
    Ready(&'a PliantBake),
}

impl Bakes<'_, '_> {
    pub fn of(&self, stage: Entity) -> BakeState<'_> {
        let Ok(Baked(handle)) = self.stages.get(stage) else {
            return BakeState::Absent;
        };
        if let Some(bake) = self.assets.get(handle) {
            return BakeState::Ready(bake);
        }
        match self.server.load_state(handle) {
            LoadState::Loading => BakeState::Loading,
            LoadState::Failed(error) => BakeState::Failed(error),
            LoadState::NotLoaded | LoadState::Loaded => BakeState::Absent,
        }
    }
}

impl<'a> BakeState<'a> {
    pub fn is_loading(&self) -> bool {
        matches!(self, Self::Loading)
    }

    pub fn ready(&self) -> Option<&'a PliantBake> {
        match *self {
            Self::Ready(bake) => Some(bake),
            _ => None,
        }
    }
}
