//! Spends less on bodies that are far from every camera.

use bevy::prelude::*;
use pliant_core::SimulatedBody;

use super::{PinnedTo, Simulated};
use crate::SoftBodyShape;

/// A body must be this many times as far as a threshold to lose detail, so that it does not flicker there.
const HYSTERESIS: f32 = 1.1;

/// Steps this body less often while it is far from every `Camera3d`.
///
/// A loose body is then solved on every second fixed step, past twice the distance on every fourth,
/// and so on. It still moves in every frame and still collides, but its quick wobbles are lost. It
/// is back at the full rate at once if it is pushed, or if a moving obstacle or a body at the full
/// rate comes near. A body that follows keys or a skeleton drops its jiggle in place of that.
///
/// With no camera, nothing is far.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_pliant::prelude::*;
/// # fn spawn(mut commands: Commands, jelly: Handle<Mesh>) {
/// commands.spawn((Mesh3d(jelly), SoftBody::default(), LevelOfDetail::new(15.0)));
/// # }
/// ```
#[derive(Component, Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
pub struct LevelOfDetail {
    /// Within this many metres, it is solved on every fixed step.
    pub full_rate_within: f32,
    /// The most fixed steps that are solved as one: 1, 2, 4 or 8.
    pub max_interval: u32,
    /// Past this many metres its [`jiggle`](crate::MotionControl::jiggle) counts as 0, so that it
    /// is not simulated while it is held. One that is [`PinnedTo`] something keeps its jiggle.
    pub jiggle_within: f32,
    pub(super) interval: u32,
}

impl Default for LevelOfDetail {
    fn default() -> Self {
        Self::new(20.0)
    }
}

impl LevelOfDetail {
    /// The full rate within `metres`, and half of it up to twice as far. Past that, a quarter and no jiggle.
    pub fn new(metres: f32) -> Self {
        Self {
            full_rate_within: metres,
            max_interval: 4,
            jiggle_within: 2.0 * metres,
            interval: 1,
        }
    }

    /// Sets the most fixed steps that are solved as one: 1, 2, 4 or 8.
    #[must_use]
    pub fn max_interval(mut self, steps: u32) -> Self {
        self.max_interval = steps;
        self
    }

    /// Sets the distance, in metres, past which it does not jiggle.
    #[must_use]
    pub fn jiggle_within(mut self, metres: f32) -> Self {
        self.jiggle_within = metres;
        self
    }

    /// How many fixed steps were last solved as one. The plugin writes it.
    pub fn interval(&self) -> u32 {
        self.interval
    }

    /// Each interval that it may have, from 1 up.
    pub(crate) fn intervals(&self) -> impl Iterator<Item = u32> + use<> {
        let longest = self.max_interval.clamp(1, SimulatedBody::MAX_STRIDE);
        (0..=longest.ilog2()).map(|doublings| 1 << doublings)
    }

    fn at(&self, distance: f32) -> Detail {
        let is_due = |&steps: &u32| distance > self.full_rate_within * steps as f32 / 2.0;
        Detail {
            stride: self.intervals().filter(is_due).last().unwrap_or(1),
            drops_jiggle: distance > self.jiggle_within,
        }
    }
}

/// What a body's [`LevelOfDetail`] asks for where it is now.
#[derive(Clone, Copy)]
pub(super) struct Detail {
    pub stride: u32,
    pub drops_jiggle: bool,
}

impl Detail {
    pub const FULL: Self = Self {
        stride: 1,
        drops_jiggle: false,
    };
}

pub(super) fn choose_detail(
    mut bodies: Query<(
        &LevelOfDetail,
        &SoftBodyShape,
        &mut Simulated,
        Has<PinnedTo>,
    )>,
    cameras: Query<&GlobalTransform, With<Camera3d>>,
) {
    for (setting, shape, mut simulated, is_pinned) in &mut bodies {
        let center = shape.pose().center_of_mass();
        let distances = cameras.iter().map(|eye| eye.translation().distance(center));
        let distance = distances.reduce(f32::min).unwrap_or(f32::NEG_INFINITY);
        let [finest, coarsest] = [distance / HYSTERESIS, distance].map(|d| setting.at(d));
        let was = simulated.detail;
        simulated.detail = Detail {
            stride: was.stride.max(finest.stride).min(coarsest.stride),
            drops_jiggle: (was.drops_jiggle || finest.drops_jiggle)
                && coarsest.drops_jiggle
                && !is_pinned,
        };
    }
}

pub(super) fn restore_detail(
    removed: On<Remove, LevelOfDetail>,
    mut bodies: Query<&mut Simulated>,
) {
    if let Ok(mut simulated) = bodies.get_mut(removed.entity) {
        simulated.detail = Detail::FULL;
    }
}
