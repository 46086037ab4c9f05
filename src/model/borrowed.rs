//! Swaps an entity's mesh for a copy that may be deformed, and swaps it back.

use bevy::{
    camera::{primitives::Aabb, visibility::NoAutoAabb},
    mesh::skinning::SkinnedMesh,
    prelude::*,
};

/// On a mesh entity whose `Mesh3d` is a body's private copy. It holds what the entity had before.
#[derive(Component)]
pub(crate) struct Borrowed {
    pub source: Handle<Mesh>,
    pub copy: AssetId<Mesh>,
    /// Set aside while the copy has its skin baked in.
    pub skin: Option<SkinnedMesh>,
    /// Bounds that the game set by hand.
    manual_bounds: Option<Aabb>,
}

impl Borrowed {
    /// Shows `copy` in place of `source`, unless the entity has moved on to another mesh.
    pub fn borrow(
        entity: &mut EntityWorldMut,
        source: &Handle<Mesh>,
        copy: Handle<Mesh>,
        keeps_skin: bool,
    ) {
        Self::give_back(entity);
        if entity.get::<Mesh3d>().is_none_or(|mesh| mesh.0 != *source) {
            return;
        }
        let bounds = entity.get::<Aabb>().copied();
        let borrowed = Self {
            source: source.clone(),
            copy: copy.id(),
            skin: if keeps_skin { None } else { entity.take() },
            manual_bounds: bounds.filter(|_| entity.contains::<NoAutoAabb>()),
        };
        entity.insert((
            borrowed,
            Mesh3d(copy),
            NoAutoAabb,
            bounds.unwrap_or_default(),
        ));
    }

    /// Undoes [`borrow`](Self::borrow). A mesh that the game has set since then stays.
    pub fn give_back(entity: &mut EntityWorldMut) {
        let Some(borrowed) = entity.take::<Self>() else {
            return;
        };
        if borrowed.is_shown_by(entity.get()) {
            entity.insert(Mesh3d(borrowed.source));
        }
        if let Some(skin) = borrowed.skin {
            entity.insert_if_new(skin);
        }
        match borrowed.manual_bounds {
            Some(bounds) => entity.insert(bounds),
            None => entity.remove::<(Aabb, NoAutoAabb)>(),
        };
    }

    pub fn is_shown_by(&self, mesh: Option<&Mesh3d>) -> bool {
        mesh.is_some_and(|mesh| mesh.id() == self.copy)
    }
}
