//! How a game acts on a simulated body. One that plays its plan exactly ignores all of it.

use bevy::prelude::*;

use super::SurfacePoint;

/// The velocity of a body as a whole. The plugin writes it after each step; write it to throw the
/// body, or spawn with it.
#[derive(Component, Reflect, Clone, Copy, Debug, Default, PartialEq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
pub struct SoftVelocity {
    /// Of the centre of mass, in m/s.
    pub linear: Vec3,
    /// In radians a second, about the world's axes.
    pub angular: Vec3,
}

impl SoftVelocity {
    /// Moving at this many m/s, and not turning.
    pub fn linear(linear: Vec3) -> Self {
        Self {
            linear,
            ..default()
        }
    }
}

/// The blows that a body takes at its next step, in newton seconds and in world space.
#[derive(Component, Reflect, Clone, Debug, Default, PartialEq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
pub struct SoftImpulses {
    pub(super) waiting: Vec<Impulse>,
}

#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
pub(super) struct Impulse {
    pub impulse: Vec3,
    pub at: Option<SurfacePoint>,
}

impl SoftImpulses {
    /// Spreads an impulse over the whole body.
    pub fn apply(&mut self, impulse: Vec3) -> &mut Self {
        self.waiting.push(Impulse { impulse, at: None });
        self
    }

    /// Strikes one point of the surface.
    pub fn apply_at(&mut self, impulse: Vec3, point: SurfacePoint) -> &mut Self {
        let at = Some(point);
        self.waiting.push(Impulse { impulse, at });
        self
    }
}

/// A force that acts on a body for as long as this is on it.
#[derive(Component, Reflect, Clone, Copy, Debug, Default, PartialEq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SoftForce {
    /// In newtons, in world space.
    pub force: Vec3,
    /// Where it acts. `None` spreads it over the whole body.
    pub at: Option<SurfacePoint>,
}

impl SoftForce {
    /// A force in newtons, spread over the whole body.
    pub fn new(force: Vec3) -> Self {
        Self { force, at: None }
    }

    /// Makes it act on one point of the surface.
    #[must_use]
    pub fn at(mut self, point: SurfacePoint) -> Self {
        self.at = Some(point);
        self
    }
}

/// Drags one point of a body's surface to a place in the world. Remove it to let go.
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Grab {
    /// What is held.
    pub point: SurfacePoint,
    /// Where it is pulled to.
    pub target: Vec3,
}

impl Grab {
    /// Pulls `point` to `target`, in world space.
    pub fn new(point: SurfacePoint, target: Vec3) -> Self {
        Self { point, target }
    }
}

/// Whether a body has come to rest and costs nothing. Whatever disturbs it wakes it.
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq, Eq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
pub struct SoftSleep {
    /// It may fall asleep.
    pub is_allowed: bool,
    pub(super) is_asleep: bool,
}

impl Default for SoftSleep {
    fn default() -> Self {
        Self {
            is_allowed: true,
            is_asleep: false,
        }
    }
}

impl SoftSleep {
    /// For a body that is always stepped.
    pub fn never() -> Self {
        Self {
            is_allowed: false,
            is_asleep: false,
        }
    }

    /// Whether it slept through the last step.
    pub fn is_asleep(&self) -> bool {
        self.is_asleep
    }

    /// Wakes it at the next step.
    pub fn wake(&mut self) {
        self.is_asleep = false;
    }
}
