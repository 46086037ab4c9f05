//! The settings of the default planner.

use bevy::prelude::*;
use pliant_core as core;

use super::Planner;

/// The settings of [`Planner::Spacetime`]. None depends on the body's size.
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SpacetimeSettings {
    /// How readily the body bends rather than detours, from 0 to 1.
    pub flexibility: f32,
    /// The gap kept to obstacles and other bodies, as a share of the body's longest side.
    pub clearance: f32,
    /// From 0, the quickest, to 1, the most exact.
    pub quality: f32,
    /// The most frames that the planner may insert between two keys.
    pub max_frames: u32,
}

impl Default for SpacetimeSettings {
    fn default() -> Self {
        Self::from_core(default())
    }
}

impl SpacetimeSettings {
    /// Sets how readily the body bends rather than detours, from 0 to 1.
    #[must_use]
    pub fn flexibility(mut self, flexibility: f32) -> Self {
        self.flexibility = flexibility;
        self
    }

    /// Sets the gap kept to everything else, as a share of the body's longest side.
    #[must_use]
    pub fn clearance(mut self, clearance: f32) -> Self {
        self.clearance = clearance;
        self
    }

    /// Trades time for exactness, from 0 to 1.
    #[must_use]
    pub fn quality(mut self, quality: f32) -> Self {
        self.quality = quality;
        self
    }

    /// Limits the frames that the planner may insert between two keys.
    #[must_use]
    pub fn max_frames(mut self, frames: u32) -> Self {
        self.max_frames = frames;
        self
    }

    pub(crate) fn to_core(self) -> core::SpacetimeSettings {
        let mut settings = core::SpacetimeSettings::default();
        settings.flexibility = self.flexibility;
        settings.clearance = self.clearance;
        settings.quality = self.quality;
        settings.max_frames = self.max_frames;
        settings
    }

    pub(crate) fn from_core(settings: core::SpacetimeSettings) -> Self {
        Self {
            flexibility: settings.flexibility,
            clearance: settings.clearance,
            quality: settings.quality,
            max_frames: settings.max_frames,
        }
    }
}

impl From<SpacetimeSettings> for Planner {
    fn from(settings: SpacetimeSettings) -> Self {
        Self::Spacetime(settings)
    }
}
