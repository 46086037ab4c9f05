use serde::{Deserialize, Serialize};

use super::{ModalSettings, WigglySettings};
use crate::invalid::{Invalid, in_range};

/// How the motion between keys is found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Planner {
    /// Interpolates, exactly for rigid motion. It passes through obstacles, skips hints, refuses
    /// partial keys and ignores pins.
    Spline,
    /// Finds the motion of least strain and acceleration that stays out of obstacles and other bodies.
    Spacetime(SpacetimeSettings),
    /// Finds the motion that takes the least force, so the body winds up before a key and swings after it.
    Wiggly(WigglySettings),
    /// Lets each mode ring from key to key, and keeps its shape through large bends and twists.
    Modal(ModalSettings),
}

impl Default for Planner {
    fn default() -> Self {
        Self::Spacetime(SpacetimeSettings::default())
    }
}

impl Planner {
    /// `None` if it only interpolates.
    pub(crate) fn spacetime_settings(&self) -> Option<SpacetimeSettings> {
        match self {
            Self::Spline => None,
            Self::Spacetime(settings) => Some(*settings),
            Self::Wiggly(settings) => Some(settings.spacetime),
            Self::Modal(settings) => Some(settings.spacetime),
        }
    }

    pub(crate) fn swings(&self) -> bool {
        matches!(self, Self::Wiggly(_) | Self::Modal(_))
    }

    pub(crate) fn validate(&self) -> Result<(), Invalid> {
        match self {
            Self::Spline => Ok(()),
            Self::Spacetime(settings) => settings.validate(),
            Self::Wiggly(settings) => settings.validate(),
            Self::Modal(settings) => settings.validate(),
        }
    }
}

/// The settings of [`Planner::Spacetime`]. None depends on the body's size.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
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
        Self {
            flexibility: 0.5,
            clearance: 0.02,
            quality: 0.5,
            max_frames: 24,
        }
    }
}

impl SpacetimeSettings {
    pub(crate) fn validate(&self) -> Result<(), Invalid> {
        in_range("flexibility", self.flexibility, 0.0..=1.0)?;
        in_range("clearance", self.clearance, 0.0..=1.0)?;
        in_range("quality", self.quality, 0.0..=1.0)?;
        in_range("max_frames", self.max_frames, 1..=256)
    }
}
