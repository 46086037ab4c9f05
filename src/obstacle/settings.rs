//! What a game says about an obstacle.

use bevy::prelude::*;
use pliant_core::{self as core, degrees_from_rotation};

use super::Solid;
use crate::model::ModelWatch;

/// Something that bodies keep their surface out of. It draws nothing by itself.
///
/// Without keys it stands where its `Transform` and its parents put it; if it is moved, it pushes
/// simulated bodies at once, and plans are made again once it has come to rest.
/// It is in the way of every body, or with
/// [`OnStage`](crate::OnStage) only of those on that stage.
///
/// With keys it must be on a stage, whose clock then drives its `Transform`.
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[require(Transform, Solid, ModelWatch)]
#[non_exhaustive]
pub struct Obstacle {
    /// Its shape, before the entity's scale.
    pub shape: ObstacleShape,
    /// Coulomb's coefficient. Two surfaces average theirs.
    pub friction: f32,
    /// Where it is over time, in any order. It moves linearly between them.
    pub keys: Vec<ObstacleKey>,
}

impl Default for Obstacle {
    fn default() -> Self {
        Self::mesh()
    }
}

impl Obstacle {
    /// A still obstacle of any shape.
    pub fn new(shape: ObstacleShape) -> Self {
        Self {
            shape,
            friction: core::Obstacle::new(core::ObstacleShape::Floor).friction,
            keys: Vec::new(),
        }
    }

    /// Everything below the entity's own y = 0.
    pub fn floor() -> Self {
        Self::new(ObstacleShape::Floor)
    }

    /// A ball.
    pub fn sphere(radius: f32) -> Self {
        Self::new(ObstacleShape::Sphere { radius })
    }

    /// A box with sides of these lengths.
    pub fn cuboid(size: Vec3) -> Self {
        Self::new(ObstacleShape::Cuboid { size })
    }

    /// A cylinder along Y with round caps, which `length` does not count.
    pub fn capsule(radius: f32, length: f32) -> Self {
        Self::new(ObstacleShape::Capsule { radius, length })
    }

    /// A ring about Y.
    pub fn torus(major_radius: f32, minor_radius: f32) -> Self {
        Self::new(ObstacleShape::Torus {
            major_radius,
            minor_radius,
        })
    }

    /// The meshes on the entity and its descendants, such as a glTF scene.
    pub fn mesh() -> Self {
        Self::new(ObstacleShape::Mesh)
    }

    /// Sets Coulomb's coefficient.
    #[must_use]
    pub fn friction(mut self, friction: f32) -> Self {
        self.friction = friction;
        self
    }

    /// Sets where it is over time.
    #[must_use]
    pub fn keys(mut self, keys: impl IntoIterator<Item = ObstacleKey>) -> Self {
        self.keys = keys.into_iter().collect();
        self
    }
}

/// The shape of an [`Obstacle`], centred on its entity. All but `Mesh` are exact, unless a round one
/// is scaled unevenly.
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ObstacleShape {
    /// Everything below y = 0.
    Floor,
    /// A ball.
    Sphere {
        /// Its radius.
        radius: f32,
    },
    /// A box.
    Cuboid {
        /// The length of each side.
        size: Vec3,
    },
    /// A cylinder along Y with round caps.
    Capsule {
        /// The radius of the cylinder and its caps.
        radius: f32,
        /// The length of the cylinder, without the caps.
        length: f32,
    },
    /// A ring about Y.
    Torus {
        /// From the centre to the middle of the tube.
        major_radius: f32,
        /// The radius of the tube.
        minor_radius: f32,
    },
    /// A rectangle at y = 0.
    Sheet {
        /// Its length along X and along Z.
        size: Vec2,
    },
    /// The meshes on the entity and its descendants.
    Mesh,
}

/// Where an [`Obstacle`] is at one time.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq)]
#[reflect(Default, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ObstacleKey {
    /// In seconds.
    pub time: f64,
    /// In world space.
    pub position: Vec3,
    /// About the world's X, then Y, then Z axis. Whole turns count.
    pub rotation_degrees: Vec3,
}

impl ObstacleKey {
    /// At the world's origin, unturned, at `time` seconds.
    pub fn new(time: f64) -> Self {
        Self { time, ..default() }
    }

    /// Puts the obstacle here in the world.
    #[must_use]
    pub fn position(mut self, position: Vec3) -> Self {
        self.position = position;
        self
    }

    /// Turns the obstacle.
    #[must_use]
    pub fn rotation(self, rotation: Quat) -> Self {
        self.rotation_degrees(degrees_from_rotation(rotation))
    }

    /// Turns the obstacle about the world's X, then Y, then Z axis. Whole turns count.
    #[must_use]
    pub fn rotation_degrees(mut self, degrees: Vec3) -> Self {
        self.rotation_degrees = degrees;
        self
    }

    pub(super) fn to_core(self) -> core::ObstacleKey {
        let mut key = core::ObstacleKey::new(self.time);
        key.position = self.position;
        key.rotation = self.rotation_degrees;
        key
    }

    pub(crate) fn from_core(key: &core::ObstacleKey) -> Self {
        Self::new(key.time)
            .position(key.position)
            .rotation_degrees(key.rotation)
    }
}
