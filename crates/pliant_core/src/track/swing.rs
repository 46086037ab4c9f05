//! The settings of the planners that swing between keys.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use super::SpacetimeSettings;
use crate::invalid::{Invalid, each, in_range, require};

/// The settings of [`Planner::Wiggly`](super::Planner::Wiggly).
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct WigglySettings {
    /// How many vibration modes each key adds to the space in which the body swings.
    pub modes: u32,
    /// The factor on the material's stiffness. Four doubles every frequency.
    pub stiffness: f32,
    /// The factor on the material's damping ratio, which calms fast modes most.
    pub damping: f32,
    /// Damping that calms all modes alike, in 1/s.
    pub drag: f32,
    /// The factor on the gravity under which a pinned body sags between keys.
    pub gravity: f32,
    /// How the swing is kept out of obstacles and other bodies.
    pub spacetime: SpacetimeSettings,
}

impl Default for WigglySettings {
    fn default() -> Self {
        Self {
            modes: 8,
            stiffness: 1.0,
            damping: 1.0,
            drag: 0.0,
            gravity: 1.0,
            spacetime: SpacetimeSettings::default(),
        }
    }
}

impl WigglySettings {
    /// The range of [`modes`](Self::modes).
    pub const MODES: RangeInclusive<u32> = 1..=64;
    /// The range of every other number.
    pub const FACTORS: RangeInclusive<f32> = 0.0..=100.0;

    pub(crate) fn validate(&self) -> Result<(), Invalid> {
        in_range("modes", self.modes, Self::MODES)?;
        in_range("stiffness", self.stiffness, Self::FACTORS)?;
        in_range("damping", self.damping, Self::FACTORS)?;
        in_range("drag", self.drag, Self::FACTORS)?;
        in_range("gravity", self.gravity, Self::FACTORS)?;
        (self.spacetime.validate()).map_err(|error| error.within("spacetime"))
    }
}

/// The settings of [`Planner::Modal`](super::Planner::Modal).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ModalSettings {
    /// How many of the body's lowest modes swing.
    pub modes: u32,
    /// How each goes from key to key.
    pub variant: ModalVariant,
    /// The factor on each mode's frequency.
    pub frequency: ModeCurve,
    /// The factor on how far each mode swings. At zero it goes straight from key to key.
    pub amplitude: ModeCurve,
    /// The factor on each mode's damping ratio.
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
        Self {
            modes: 24,
            variant: ModalVariant::default(),
            frequency: ModeCurve::default(),
            amplitude: ModeCurve::default(),
            damping: ModeCurve::default(),
            rest_offset: 1.0,
            relax: 0.0,
            spacetime: SpacetimeSettings::default(),
        }
    }
}

impl ModalSettings {
    /// The range of [`modes`](Self::modes).
    pub const MODES: RangeInclusive<u32> = 1..=128;
    /// The range of the factors of [`frequency`](Self::frequency).
    pub const FREQUENCY: RangeInclusive<f32> = 0.0..=10.0;
    /// The range of the factors of [`amplitude`](Self::amplitude).
    pub const AMPLITUDE: RangeInclusive<f32> = 0.0..=4.0;
    /// The range of the factors of [`damping`](Self::damping).
    pub const DAMPING: RangeInclusive<f32> = 0.0..=100.0;

    pub(crate) fn validate(&self) -> Result<(), Invalid> {
        in_range("modes", self.modes, Self::MODES)?;
        self.frequency.validate("frequency", Self::FREQUENCY)?;
        self.amplitude.validate("amplitude", Self::AMPLITUDE)?;
        self.damping.validate("damping", Self::DAMPING)?;
        in_range("rest_offset", self.rest_offset, 0.0..=1.0)?;
        in_range("relax", self.relax, 0.0..=1.0)?;
        (self.spacetime.validate()).map_err(|error| error.within("spacetime"))
    }
}

/// How the modes of [`Planner::Modal`](super::Planner::Modal) go from key to key.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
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
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct ModeCurve {
    /// In any order.
    pub points: Vec<ModePoint>,
}

/// A control point of a [`ModeCurve`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ModePoint {
    /// From 0, the slowest mode, to 128. It need not be whole.
    #[serde(default)]
    pub mode: f32,
    /// The curve's value there.
    pub factor: f32,
}

impl ModeCurve {
    /// The most points that a curve may have.
    pub const MAX_POINTS: usize = 128;

    /// The same factor for every mode.
    pub fn level(factor: f32) -> Self {
        Self {
            points: vec![ModePoint { mode: 0.0, factor }],
        }
    }

    /// The factor for `mode`.
    pub fn at(&self, mode: f32) -> f32 {
        let order = |a: &&ModePoint, b: &&ModePoint| a.mode.total_cmp(&b.mode);
        let points = || self.points.iter();
        let before = points().filter(|point| point.mode <= mode).max_by(order);
        let after = points().filter(|point| point.mode > mode).min_by(order);
        match (before, after) {
            (Some(before), Some(after)) => {
                let share = (mode - before.mode) / (after.mode - before.mode);
                before.factor + (after.factor - before.factor) * share
            }
            _ => before.or(after).map_or(1.0, |point| point.factor),
        }
    }

    fn validate(&self, field: &str, factors: RangeInclusive<f32>) -> Result<(), Invalid> {
        let (count, limit) = (self.points.len(), Self::MAX_POINTS);
        let cause = format_args!("there are {count} points; the limit is {limit}");
        require(count <= limit, field, cause)?;
        each(field, &self.points, |point| {
            in_range("mode", point.mode, 0.0..=*ModalSettings::MODES.end() as f32)?;
            in_range("factor", point.factor, factors.clone())
        })
    }
}
