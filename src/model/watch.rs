//! Notices when a model may have changed.

use bevy::{
    ecs::system::SystemParam,
    platform::collections::{HashMap, HashSet},
    prelude::*,
    world_serialization::WorldAssetRoot,
};

use super::{Accessory, Animated, Borrowed};
use crate::revision::Revision;

/// On the root of a model. A false alarm costs one survey, which then finds nothing new.
#[derive(Component, Default)]
pub(crate) struct ModelWatch {
    pub(super) is_current: bool,
    pub(super) meshes: Vec<AssetId<Mesh>>,
}

impl ModelWatch {
    pub fn is_stale(&self) -> bool {
        !self.is_current
    }

    pub fn mark_stale(&mut self) {
        self.is_current = false;
    }
}

/// The latest edit of every mesh asset that has had one.
#[derive(Resource, Default, Deref)]
pub(super) struct MeshEdits(HashMap<AssetId<Mesh>, Revision>);

#[derive(SystemParam)]
pub(super) struct Removals<'w, 's> {
    meshes: RemovedComponents<'w, 's, Mesh3d>,
    children: RemovedComponents<'w, 's, Children>,
    accessories: RemovedComponents<'w, 's, Accessory>,
    animations: RemovedComponents<'w, 's, Animated>,
    models: RemovedComponents<'w, 's, ModelWatch>,
}

impl Removals<'_, '_> {
    fn read(&mut self) -> impl Iterator<Item = Entity> {
        (self.meshes.read())
            .chain(self.children.read())
            .chain(self.accessories.read())
            .chain(self.animations.read())
            .chain(self.models.read())
    }
}

pub(super) fn watch_hierarchies(
    mut commands: Commands,
    mut models: ParamSet<(Query<Entity, Added<ModelWatch>>, Query<&mut ModelWatch>)>,
    changed_meshes: Query<Entity, Changed<Mesh3d>>,
    regrouped: Query<
        Entity,
        Or<(
            Changed<Children>,
            Changed<WorldAssetRoot>,
            Added<Accessory>,
            Added<Animated>,
        )>,
    >,
    mut removals: Removals,
    borrowed: Query<(&Borrowed, Option<&Mesh3d>)>,
    parents: Query<&ChildOf>,
) {
    let new_models: Vec<_> = models.p0().iter().collect();
    let mut watches = models.p1();
    let is_own_copy =
        |entity| (borrowed.get(entity)).is_ok_and(|(borrowed, mesh)| borrowed.is_shown_by(mesh));
    let changed = (changed_meshes.iter())
        .filter(|&entity| !is_own_copy(entity))
        .chain(&regrouped)
        .chain(removals.read())
        .chain(new_models);

    for entity in changed {
        if borrowed.contains(entity) && !is_own_copy(entity) {
            // The new mesh may need its skin at once, long before the body is prepared again.
            (commands.entity(entity))
                .queue_silenced(|mut entity: EntityWorldMut| Borrowed::give_back(&mut entity));
        }
        for root in std::iter::once(entity).chain(parents.iter_ancestors(entity)) {
            if let Ok(mut watch) = watches.get_mut(root) {
                watch.mark_stale();
            }
        }
    }
}

pub(super) fn watch_mesh_assets(
    mut events: MessageReader<AssetEvent<Mesh>>,
    mut edits: ResMut<MeshEdits>,
    mut watches: Query<&mut ModelWatch>,
    mut touched: Local<HashSet<AssetId<Mesh>>>,
) {
    touched.clear();
    for event in events.read() {
        match *event {
            AssetEvent::Added { id } => {
                touched.insert(id);
            }
            AssetEvent::Modified { id } => {
                touched.insert(id);
                edits.0.insert(id, Revision::unique());
            }
            AssetEvent::Removed { id } => {
                edits.0.remove(&id);
            }
            AssetEvent::Unused { .. } | AssetEvent::LoadedWithDependencies { .. } => {}
        }
    }
    if touched.is_empty() {
        return;
    }
    for mut watch in &mut watches {
        if watch.meshes.iter().any(|mesh| touched.contains(mesh)) {
            watch.mark_stale();
        }
    }
}
