//! World transforms, worked out from local ones: `GlobalTransform` is a frame late here, and cannot
//! tell a mirror from a half turn.

use bevy::{ecs::system::SystemParam, prelude::*};

/// A world transform, split into a rigid part and the stretch that comes before it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Frame {
    pub translation: Vec3,
    pub rotation: Quat,
    /// Scale, mirroring and shear.
    pub stretch: Mat3,
}

impl Frame {
    pub const WORLD: Self = Self {
        translation: Vec3::ZERO,
        rotation: Quat::IDENTITY,
        stretch: Mat3::IDENTITY,
    };

    /// The frame of a child that has the transform `local`.
    pub fn child(self, local: &Transform) -> Self {
        // An even scale commutes with a turn. Leaving the product out keeps it exact, so that
        // instances under different parents still share a prepared body.
        let inherited = if self.is_even() {
            self.stretch
        } else {
            let turn = Mat3::from_quat(local.rotation);
            turn.transpose() * self.stretch * turn
        };
        Self {
            translation: self.translation + self.rotation * (self.stretch * local.translation),
            rotation: self.rotation * local.rotation,
            stretch: inherited * Mat3::from_diagonal(local.scale),
        }
    }

    /// Its rigid part.
    pub fn placement(self) -> Isometry3d {
        Isometry3d::new(self.translation, self.rotation)
    }

    /// Whether every direction is scaled alike.
    pub fn is_even(self) -> bool {
        self.stretch == Mat3::IDENTITY * self.stretch.x_axis.x
    }

    /// `turn` as this frame's mirrors show it. Applying it twice changes nothing.
    pub fn mirrored(self, turn: Quat) -> Quat {
        let signs = self.stretch.diagonal().signum();
        Quat::from_vec4((turn.xyz() * signs * signs.element_product()).extend(turn.w))
    }
}

/// Reads the transforms of an entity and its ancestors.
#[derive(SystemParam)]
pub(crate) struct Hierarchy<'w, 's> {
    links: Query<'w, 's, (&'static Transform, Option<&'static ChildOf>)>,
}

impl Hierarchy<'_, '_> {
    pub fn contains(&self, entity: Entity) -> bool {
        self.links.contains(entity)
    }

    pub fn local(&self, entity: Entity) -> Transform {
        self.links
            .get(entity)
            .map_or(Transform::IDENTITY, |(local, _)| *local)
    }

    pub fn parent(&self, entity: Entity) -> Option<Entity> {
        self.links.get(entity).ok()?.1.map(ChildOf::parent)
    }

    pub fn depth(&self, entity: Entity) -> usize {
        std::iter::successors(self.parent(entity), |&ancestor| self.parent(ancestor)).count()
    }

    pub fn frame(&self, entity: Entity) -> Frame {
        self.parent_frame(entity).child(&self.local(entity))
    }

    pub fn parent_frame(&self, entity: Entity) -> Frame {
        self.parent(entity)
            .map_or(Frame::WORLD, |parent| self.frame(parent))
    }

    /// From the entity's own coordinates to its model space. It ignores the entity's rotation,
    /// which the plugin writes.
    pub fn model_stretch(&self, entity: Entity) -> Mat3 {
        self.parent_frame(entity).stretch * Mat3::from_diagonal(self.local(entity).scale)
    }

    /// From the entity's model space to the world.
    pub fn model_placement(&self, entity: Entity) -> Isometry3d {
        let (parent, local) = (self.parent_frame(entity), self.local(entity));
        Isometry3d::new(
            parent.child(&local).translation,
            parent.rotation * parent.mirrored(local.rotation),
        )
    }

    /// As `model_stretch`, with the shear that Bevy gives a turned child of an unevenly scaled parent.
    pub fn drawn_stretch(&self, entity: Entity) -> Mat3 {
        if self.parent_frame(entity).is_even() {
            return self.model_stretch(entity);
        }
        let frame = self.frame(entity);
        Mat3::from_quat(self.model_placement(entity).rotation.inverse() * frame.rotation)
            * frame.stretch
    }
}
