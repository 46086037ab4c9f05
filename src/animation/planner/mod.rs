//! The choice of a planner, and the settings of each.

mod modal;
mod spacetime;
mod wiggly;

use bevy::prelude::*;
pub use modal::{ModalSettings, ModalVariant, ModeCurve, ModePoint};
pub use spacetime::SpacetimeSettings;
pub use wiggly::WigglySettings;

/// How the motion between keys is found.
#[derive(Reflect, Clone, Debug, PartialEq)]
#[reflect(Default, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Planner {
    /// Interpolates, exactly for rigid motion. It passes through obstacles, skips hints, refuses
    /// partial keys and ignores pins.
    Spline,
    /// Finds the motion of least strain and acceleration that stays out of obstacles and other
    /// bodies. This is the default.
    Spacetime(SpacetimeSettings),
    /// Finds the motion that takes the least force, so the body winds up before a key and swings
    /// after it.
    Wiggly(WigglySettings),
    /// Lets each mode ring from key to key, and keeps its shape through large bends and twists.
    Modal(ModalSettings),
}

impl Default for Planner {
    fn default() -> Self {
        Self::Spacetime(default())
    }
}
