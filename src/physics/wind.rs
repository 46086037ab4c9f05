//! The air that shells move in.

use bevy::prelude::*;
use pliant_core as core;

use crate::Stage;

/// What blows on simulated shells, unless their [`Stage`] has its own. Solid bodies do not feel it.
///
/// The default is still air, which slows them. While a value is out of its range, the last one holds.
#[derive(Resource, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Resource, Default, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Wind {
    /// The air's mean velocity, up to 200 m/s.
    pub velocity: Vec3,
    /// From 0, which is all but steady, to 1, at which gusts are about as strong as the wind itself.
    pub gustiness: f32,
    /// The air's density, from 0, which is a vacuum, to 2000 kg/m³.
    pub density: f32,
}

impl Default for Wind {
    fn default() -> Self {
        Self::new(Vec3::ZERO)
    }
}

impl Wind {
    /// Air at sea level that moves at `velocity`, in m/s, with light gusts.
    pub fn new(velocity: Vec3) -> Self {
        Self::from_core(core::Wind::new(velocity))
    }

    /// Sets how gusty it is, from 0 to 1.
    #[must_use]
    pub fn gustiness(mut self, gustiness: f32) -> Self {
        self.gustiness = gustiness;
        self
    }

    /// Sets the air's density, in kg/m³.
    #[must_use]
    pub fn density(mut self, density: f32) -> Self {
        self.density = density;
        self
    }

    pub(crate) fn on(self, stage: Option<&Stage>) -> core::Wind {
        let own = stage.and_then(|stage| stage.wind).unwrap_or(self);
        let mut wind = core::Wind::new(own.velocity);
        (wind.gustiness, wind.density) = (own.gustiness, own.density);
        wind
    }

    pub(crate) fn from_core(wind: core::Wind) -> Self {
        Self {
            velocity: wind.velocity,
            gustiness: wind.gustiness,
            density: wind.density,
        }
    }
}
