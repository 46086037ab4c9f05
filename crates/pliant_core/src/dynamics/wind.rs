//! Moving air, and what it does to a shell.

use std::f64::consts::TAU;

use glam::{DVec3, Vec3};

use crate::invalid::{Invalid, bounded, in_range};

/// A flat plate's drag coefficient across the flow. At a slant the same pressure is its lift.
const PRESSURE: f32 = 1.2;
/// That of the friction along both faces of rough cloth.
const FRICTION: f32 = 0.04;
/// Below this many m/s, drag falls only in proportion to the speed, so that a slow sway dies out.
const LEAST_FLOW: f32 = 0.5;
/// No real wind is smoother, and in a perfect one a flag could stay balanced flat.
const LEAST_GUSTINESS: f32 = 0.01;

/// A wave in the air's velocity, which the wind carries along.
struct Eddy {
    /// In cycles a metre.
    wavenumber: DVec3,
    /// As a share of the wind's speed, at a gustiness of one.
    amplitude: Vec3,
}

/// From 23 m long to 0.8 m. Their strength falls with the cube root of their length, as in turbulence.
const EDDIES: [Eddy; 6] = [
    Eddy::new([0.031, 0.013, 0.027], [0.50, 0.05, -0.42]),
    Eddy::new([-0.062, 0.029, 0.049], [0.37, 0.10, 0.40]),
    Eddy::new([0.113, -0.071, 0.097], [-0.17, 0.21, 0.35]),
    Eddy::new([0.207, 0.149, -0.191], [0.28, -0.12, 0.19]),
    Eddy::new([-0.389, 0.337, -0.367], [0.21, 0.07, -0.17]),
    Eddy::new([0.773, 0.571, -0.809], [0.11, 0.10, 0.17]),
];

impl Eddy {
    const fn new(wavenumber: [f64; 3], amplitude: [f32; 3]) -> Self {
        Self {
            wavenumber: DVec3::from_array(wavenumber),
            amplitude: Vec3::from_array(amplitude),
        }
    }
}

/// The air around simulated bodies. Only shells feel it. The default is still air, which slows them.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Wind {
    /// The air's mean velocity, in m/s.
    pub velocity: Vec3,
    /// From 0, which is all but steady, to 1, at which gusts are about as strong as the wind itself.
    pub gustiness: f32,
    /// The air's density in kg/m³. Zero is a vacuum.
    pub density: f32,
}

impl Default for Wind {
    fn default() -> Self {
        Self::new(Vec3::ZERO)
    }
}

impl Wind {
    /// Air at sea level that moves at `velocity`, in m/s, with light gusts.
    pub const fn new(velocity: Vec3) -> Self {
        Self {
            velocity,
            gustiness: 0.3,
            density: 1.2,
        }
    }

    /// Checks that every value is in its range.
    pub fn validate(&self) -> Result<(), Invalid> {
        bounded("velocity", self.velocity)?;
        in_range("velocity", self.velocity.length(), 0.0..=200.0)?;
        in_range("gustiness", self.gustiness, 0.0..=1.0)?;
        in_range("density", self.density, 0.0..=2000.0)
    }

    /// The air's velocity, gusts included, at a place in the world after `seconds`.
    pub fn velocity_at(&self, position: Vec3, seconds: f64) -> Vec3 {
        if !self.blows() {
            return self.velocity;
        }
        let upwind = position.as_dvec3() - self.velocity.as_dvec3() * seconds;
        let wave = |eddy: &Eddy| {
            eddy.amplitude * ((TAU * eddy.wavenumber.dot(upwind).fract()) as f32).sin()
        };
        let strength = self.gustiness.max(LEAST_GUSTINESS) * self.velocity.length();
        self.velocity + EDDIES.iter().map(wave).sum::<Vec3>() * strength
    }

    pub(super) fn blows(&self) -> bool {
        self.velocity != Vec3::ZERO && self.density > 0.0
    }

    /// How a piece of sheet of `areal_density`, in kg/m², changes its velocity in `seconds` of `flow` past it.
    /// However light it is, it gets no faster than the air.
    pub(super) fn kick(&self, flow: Vec3, normal: Vec3, areal_density: f32, seconds: f32) -> Vec3 {
        let swept = 0.5 * self.density * flow.length().max(LEAST_FLOW) * seconds / areal_density;
        let across = normal * normal.dot(flow);
        across * (PRESSURE * swept).min(1.0) + (flow - across) * (FRICTION * swept).min(1.0)
    }
}
