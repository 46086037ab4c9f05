//! Velocities, impulses and forces of rigid bodies, with their angular parts.

use std::ops::{Add, Mul, Sub};

use bevy::prelude::*;
use bevy_rapier3d::rapier::prelude::RigidBody;
use pliant_core::Placement;

/// A linear and an angular quantity together, the latter about a body's centre of mass.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Screw {
    pub linear: Vec3,
    pub angular: Vec3,
}

impl Screw {
    pub fn velocity_of(body: &RigidBody) -> Self {
        Self {
            linear: body.linvel(),
            angular: body.angvel(),
        }
    }

    /// The velocity that this impulse gives `body`.
    pub fn response(self, body: &RigidBody) -> Self {
        Self {
            linear: self.linear * body.mass_properties().effective_inv_mass,
            angular: inverse_inertia(body) * self.angular,
        }
    }

    /// The move that takes a body with its centre of mass at `center` this far.
    pub fn about(self, center: Vec3) -> Placement {
        let rotation = Quat::from_scaled_axis(self.angular);
        Placement {
            translation: center - rotation * center + self.linear,
            rotation,
        }
    }
}

impl Add for Screw {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            linear: self.linear + other.linear,
            angular: self.angular + other.angular,
        }
    }
}

impl Sub for Screw {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f32> for Screw {
    type Output = Self;

    fn mul(self, factor: f32) -> Self {
        Self {
            linear: self.linear * factor,
            angular: self.angular * factor,
        }
    }
}

pub(super) fn inverse_inertia(body: &RigidBody) -> Mat3 {
    let m = body.mass_properties().effective_world_inv_inertia;
    Mat3::from_cols_array(&[
        m.m11, m.m12, m.m13, m.m12, m.m22, m.m23, m.m13, m.m23, m.m33,
    ])
}
