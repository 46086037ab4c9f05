//! The settings of the planner that winds up before a key and swings after it.

use bevy::prelude::*;
use pliant_core as core;

use super::{Planner, SpacetimeSettings};

/// The settings of [`Planner::Wiggly`].
///
/// A *mode* is one way in which a body vibrates by itself, such as a sway or a twist.
///
/// ```
/// # use bevy_pliant::prelude::*;
/// let track = KeyframeTrack::default().planner(WigglySettings::default().stiffness(0.5));
/// ```
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct WigglySettings {
    /// How many vibration modes each key adds to the space in which the body swings, from 1 to 64.
    pub modes: u32,
    /// The factor on the material's stiffness, up to 100. Four doubles every frequency.
    pub stiffness: f32,
    /// The factor on the material's damping ratio, up to 100. It calms fast modes most.
    pub damping: f32,
    /// Damping that calms all modes alike, up to 100 a second.
    pub drag: f32,
    /// The factor on the gravity under which a pinned body sags between keys, up to 100.
    pub gravity: f32,
    /// How the swing is kept out of obstacles and other bodies.
    pub spacetime: SpacetimeSettings,
}

impl Default for WigglySettings {
    fn default() -> Self {
        Self::from_core(default())
    }
}

impl From<WigglySettings> for Planner {
    fn from(settings: WigglySettings) -> Self {
        Self::Wiggly(settings)
    }
}

impl WigglySettings {
    /// Sets how many vibration modes each key adds.
    #[must_use]
    pub fn modes(mut self, modes: u32) -> Self {
        self.modes = modes;
        self
    }

    /// Sets the factor on the material's stiffness.
    #[must_use]
    pub fn stiffness(mut self, factor: f32) -> Self {
        self.stiffness = factor;
        self
    }

    /// Sets the factor on the material's damping ratio.
    #[must_use]
    pub fn damping(mut self, factor: f32) -> Self {
        self.damping = factor;
        self
    }

    /// Sets the damping that calms all modes alike, in 1/s.
    #[must_use]
    pub fn drag(mut self, drag: f32) -> Self {
        self.drag = drag;
        self
    }

    /// Sets the factor on the gravity under which a pinned body sags.
    #[must_use]
    pub fn gravity(mut self, factor: f32) -> Self {
        self.gravity = factor;
        self
    }

    /// Sets how the swing is kept out of obstacles and other bodies.
    #[must_use]
    pub fn spacetime(mut self, settings: SpacetimeSettings) -> Self {
        self.spacetime = settings;
        self
    }

    pub(crate) fn to_core(self) -> core::WigglySettings {
        let mut settings = core::WigglySettings::default();
        settings.modes = self.modes;
        settings.stiffness = self.stiffness;
        settings.damping = self.damping;
        settings.drag = self.drag;
        settings.gravity = self.gravity;
        settings.spacetime = self.spacetime.to_core();
        settings
    }

    pub(crate) fn from_core(settings: core::WigglySettings) -> Self {
        Self {
            modes: settings.modes,
            stiffness: settings.stiffness,
            damping: settings.damping,
            drag: settings.drag,
            gravity: settings.gravity,
            spacetime: SpacetimeSettings::from_core(settings.spacetime),
        }
    }
}
