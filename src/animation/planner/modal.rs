//! The settings of the planner that rings down from key to key.

use bevy::prelude::*;
use pliant_core as core;

use super::{Planner, SpacetimeSettings};
use crate::PliantError;

/// The settings of [`Planner::Modal`].
///
/// A *mode* is one way in which a body vibrates by itself, such as a sway or a twist. They are
/// numbered from 0, the slowest.
///
/// ```
/// # use bevy_pliant::prelude::*;
/// let only_the_slowest = ModeCurve::through([(1.0, 1.0), (2.0, 0.0)]);
/// let settings = ModalSettings::default().frequency(1.5).amplitude(only_the_slowest);
/// ```
#[derive(Reflect, Clone, Debug, PartialEq)]
#[reflect(Default, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ModalSettings {
    /// How many of the body's lowest modes swing, from 1 to 128.
    pub modes: u32,
    /// How each goes from key to key.
    pub variant: ModalVariant,
    /// The factor on each mode's frequency, up to 10.
    pub frequency: ModeCurve,
    /// The factor on how far each mode swings, up to 4. At zero it goes straight from key to key.
    pub amplitude: ModeCurve,
    /// The factor on each mode's damping ratio, up to 100.
    pub damping: ModeCurve,
    /// The pose about which the body swings, from 0, the key that it leaves, to 1, the next.
    pub rest_offset: f32,
    /// Moves that pose toward the model's own shape: all the way at 1.
    pub relax: f32,
    /// How the swing is kept out of obstacles and other bodies.
    pub spacetime: SpacetimeSettings,
}

impl Default for ModalSettings {
    fn default() -> Self {
        Self::with_variant(&default(), default())
    }
}

impl From<ModalSettings> for Planner {
    fn from(settings: ModalSettings) -> Self {
        Self::Modal(settings)
    }
}

impl ModalSettings {
    /// Sets how many of the body's lowest modes swing.
    #[must_use]
    pub fn modes(mut self, modes: u32) -> Self {
        self.modes = modes;
        self
    }

    /// Sets how each mode goes from key to key.
    #[must_use]
    pub fn variant(mut self, variant: ModalVariant) -> Self {
        self.variant = variant;
        self
    }

    /// Sets the factor on the modes' frequencies: a curve, or one number for all.
    #[must_use]
    pub fn frequency(mut self, factors: impl Into<ModeCurve>) -> Self {
        self.frequency = factors.into();
        self
    }

    /// Sets the factor on how far the modes swing: a curve, or one number for all.
    #[must_use]
    pub fn amplitude(mut self, factors: impl Into<ModeCurve>) -> Self {
        self.amplitude = factors.into();
        self
    }

    /// Sets the factor on the modes' damping ratios: a curve, or one number for all.
    #[must_use]
    pub fn damping(mut self, factors: impl Into<ModeCurve>) -> Self {
        self.damping = factors.into();
        self
    }

    /// Sets the pose about which the body swings, from 0, the key that it leaves, to 1, the next.
    #[must_use]
    pub fn rest_offset(mut self, share: f32) -> Self {
        self.rest_offset = share;
        self
    }

    /// Moves that pose toward the model's own shape: all the way at 1.
    #[must_use]
    pub fn relax(mut self, share: f32) -> Self {
        self.relax = share;
        self
    }

    /// Sets how the swing is kept out of obstacles and other bodies.
    #[must_use]
    pub fn spacetime(mut self, settings: SpacetimeSettings) -> Self {
        self.spacetime = settings;
        self
    }

    pub(crate) fn to_core(&self) -> core::ModalSettings {
        let mut settings = core::ModalSettings::default();
        settings.modes = self.modes;
        settings.variant = match self.variant {
            ModalVariant::Oscillators => core::ModalVariant::Oscillators,
            ModalVariant::WigglySplines => core::ModalVariant::WigglySplines,
            ModalVariant::OverSpacetime => core::ModalVariant::OverSpacetime,
        };
        settings.frequency = self.frequency.to_core();
        settings.amplitude = self.amplitude.to_core();
        settings.damping = self.damping.to_core();
        settings.rest_offset = self.rest_offset;
        settings.relax = self.relax;
        settings.spacetime = self.spacetime.to_core();
        settings
    }

    pub(crate) fn from_core(settings: &core::ModalSettings) -> Result<Self, PliantError> {
        let variant = match settings.variant {
            core::ModalVariant::Oscillators => ModalVariant::Oscillators,
            core::ModalVariant::WigglySplines => ModalVariant::WigglySplines,
            core::ModalVariant::OverSpacetime => ModalVariant::OverSpacetime,
            other => return Err(PliantError::unsupported("planner.variant", other)),
        };
        Ok(Self::with_variant(settings, variant))
    }

    fn with_variant(settings: &core::ModalSettings, variant: ModalVariant) -> Self {
        Self {
            modes: settings.modes,
            variant,
            frequency: ModeCurve::from_core(&settings.frequency),
            amplitude: ModeCurve::from_core(&settings.amplitude),
            damping: ModeCurve::from_core(&settings.damping),
            rest_offset: settings.rest_offset,
            relax: settings.relax,
            spacetime: SpacetimeSettings::from_core(settings.spacetime),
        }
    }
}

/// How the modes of [`Planner::Modal`] go from key to key.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq, Eq)]
#[reflect(Default, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ModalVariant {
    /// Each is let go at a key, and rings down to the next.
    #[default]
    Oscillators,
    /// Each takes the way of least force, so it also winds up ahead of a key.
    WigglySplines,
    /// The oscillators' vibration is laid over the `Spacetime` plan of the same keys.
    OverSpacetime,
}

/// A factor for each mode: straight from point to point, level beyond them, and 1 with no points.
#[derive(Reflect, Clone, Debug, Default, PartialEq)]
#[reflect(Default, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ModeCurve {
    /// In any order.
    pub points: Vec<ModePoint>,
}

/// A control point of a [`ModeCurve`].
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Clone, Debug, PartialEq)]
pub struct ModePoint {
    /// From 0, the slowest mode, to 128. It need not be whole.
    pub mode: f32,
    /// The curve's value there.
    pub factor: f32,
}

impl From<f32> for ModeCurve {
    fn from(factor: f32) -> Self {
        Self::through([(0.0, factor)])
    }
}

impl ModeCurve {
    /// The curve through pairs of a mode and its factor.
    pub fn through(points: impl IntoIterator<Item = (f32, f32)>) -> Self {
        let point = |(mode, factor)| ModePoint { mode, factor };
        Self {
            points: points.into_iter().map(point).collect(),
        }
    }

    fn to_core(&self) -> core::ModeCurve {
        let point = |&ModePoint { mode, factor }| core::ModePoint { mode, factor };
        core::ModeCurve {
            points: self.points.iter().map(point).collect(),
        }
    }

    fn from_core(curve: &core::ModeCurve) -> Self {
        Self::through(curve.points.iter().map(|point| (point.mode, point.factor)))
    }
}
