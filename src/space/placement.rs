//! Writes the `Transform` that puts an entity at a place in the world.

use bevy::prelude::*;

use super::{Frame, Hierarchy};

/// Where the plugin holds an entity. Without this component the game owns its `Transform`.
#[derive(Component, Clone, Copy, PartialEq)]
pub(crate) struct Placed {
    /// From model space to the world.
    pub placement: Isometry3d,
    /// A child that turns under an unevenly scaled parent is sheared, and no `Transform` can undo
    /// that. Applied to vertices in model space, this does.
    unshear: Mat3,
    /// The rigid part of the `Transform` that the plugin last wrote.
    written: Option<Isometry3d>,
}

impl Placed {
    pub fn new(placement: Isometry3d) -> Self {
        Self {
            placement,
            unshear: Mat3::IDENTITY,
            written: None,
        }
    }

    /// Whether the game has written another position or rotation since the plugin did.
    pub fn is_overwritten(&self, local: &Transform) -> bool {
        (self.written).is_some_and(|written| written != local.to_isometry())
    }

    /// Takes up the game's `local`, which puts the entity at `wanted`, and gives the move there.
    pub fn jump(&mut self, local: &Transform, mut wanted: Isometry3d) -> Isometry3d {
        let written = self.written.replace(local.to_isometry());
        let mut turn = Quat::IDENTITY;
        if written.is_some_and(|written| written.rotation == local.rotation) {
            wanted.rotation = self.placement.rotation;
        } else {
            turn = (wanted.rotation * self.placement.rotation.inverse()).normalize();
        }
        let was = std::mem::replace(&mut self.placement, wanted);
        Isometry3d::new(wanted.translation - turn * was.translation, turn)
    }

    /// Whether an entity that has `local` and no parent needs no writing.
    fn is_shown_at_root(&self, local: &Transform) -> bool {
        self.written == Some(self.placement)
            && local.to_isometry() == self.placement
            && self.unshear == Mat3::IDENTITY
    }

    pub fn unshear(&self) -> Mat3 {
        self.unshear
    }
}

pub(crate) fn isometry(placement: pliant_core::Placement) -> Isometry3d {
    Isometry3d::new(placement.translation, placement.rotation)
}

pub(crate) fn core_placement(isometry: Isometry3d) -> pliant_core::Placement {
    pliant_core::Placement {
        translation: isometry.translation.into(),
        rotation: isometry.rotation,
    }
}

pub(super) fn write_transforms(
    mut placed: Query<(Entity, &mut Placed, Has<ChildOf>)>,
    mut transforms: ParamSet<(Hierarchy, Query<&mut Transform>)>,
    mut children: Local<Vec<Entity>>,
) {
    let mut locals = transforms.p1();
    for (entity, placed, is_child) in &mut placed {
        if is_child {
            children.push(entity);
        } else if let Ok(local) = locals.get_mut(entity)
            && !placed.is_shown_at_root(&local)
        {
            write_transform(Frame::WORLD, placed, local);
        }
    }
    // Parents go first, since one placed entity may carry another.
    let hierarchy = transforms.p0();
    children.sort_by_cached_key(|&entity| hierarchy.depth(entity));
    for entity in children.drain(..) {
        let parent = transforms.p0().parent_frame(entity);
        if let Ok((_, placed, _)) = placed.get_mut(entity)
            && let Ok(local) = transforms.p1().get_mut(entity)
        {
            write_transform(parent, placed, local);
        }
    }
}

fn write_transform(parent: Frame, mut placed: Mut<Placed>, mut local: Mut<Transform>) {
    let (wanted, unshear) = within(parent, placed.placement, local.scale);
    // A parent that is scaled to nothing has no inverse, and shows nothing either.
    if wanted.is_finite() {
        local.set_if_neq(wanted);
        placed.set_if_neq(Placed {
            unshear,
            written: Some(wanted.to_isometry()),
            ..*placed
        });
    }
}

/// The local transform that comes closest to `placement`, and the unshearing that does the rest.
pub(crate) fn within(parent: Frame, placement: Isometry3d, scale: Vec3) -> (Transform, Mat3) {
    let (unturn, unstretch) = (parent.rotation.inverse(), parent.stretch.inverse());
    let offset = Vec3::from(placement.translation) - parent.translation;
    let turn = unturn * placement.rotation;
    let local = Transform {
        translation: unstretch * (unturn * offset),
        rotation: parent.mirrored(turn),
        scale,
    };
    let unshear = if parent.is_even() {
        Mat3::IDENTITY
    } else {
        let drawn_turn = Mat3::from_quat(local.rotation);
        parent.stretch * drawn_turn.transpose() * unstretch * Mat3::from_quat(turn)
    };
    (local, unshear)
}
