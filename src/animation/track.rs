//! Everything that directs one body.

use std::collections::BTreeMap;

use bevy::prelude::*;

use super::{Key, Planner, Region, Script, StagePlan};
use crate::SoftBody;

/// Moves and bends a [`SoftBody`] through its keys, and writes its `Transform` to match.
///
/// Any edit plans the motion again in the background, starting from the last one, which plays on in
/// the meantime and then fades into the new. With no keys the body is simulated, and its pins hold.
#[derive(Component, Reflect, Clone, Debug, PartialEq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[require(SoftBody, Script, StagePlan, crate::shapes::KeyShapes)]
#[non_exhaustive]
pub struct KeyframeTrack {
    /// In any order. Before the first and after the last, the body holds that key.
    #[entities]
    pub keys: Vec<Key>,
    /// The parts that handles and pins name.
    pub regions: BTreeMap<String, Region>,
    /// Regions that stay put.
    pub pins: Vec<RegionPin>,
    /// Repeats from the first key to the last, with no seam in position or velocity.
    pub looped: bool,
    /// How the motion between keys is found.
    pub planner: Planner,
    /// Spans of time in which physics alone moves the body.
    pub simulate: Vec<SimulatedSpan>,
    /// Its times count from when this component is inserted. Editing it in place keeps that start.
    pub starts_now: bool,
    /// Its keys count from the position and the heading that the body has then.
    pub relative: bool,
    /// The seconds in which the body eases on to this track, or on to an edit of it.
    pub cross_fade: f32,
}

impl Default for KeyframeTrack {
    fn default() -> Self {
        Self {
            keys: Vec::new(),
            regions: BTreeMap::new(),
            pins: Vec::new(),
            looped: false,
            planner: default(),
            simulate: Vec::new(),
            starts_now: false,
            relative: false,
            cross_fade: 0.25,
        }
    }
}

impl KeyframeTrack {
    /// A track of `keys` that plays once.
    pub fn new(keys: impl IntoIterator<Item = Key>) -> Self {
        Self {
            keys: keys.into_iter().collect(),
            ..default()
        }
    }

    /// Names a part of the body, for handles and pins.
    #[must_use]
    pub fn region(mut self, name: impl Into<String>, region: Region) -> Self {
        self.regions.insert(name.into(), region);
        self
    }

    /// Adds a pin.
    #[must_use]
    pub fn pin(mut self, pin: RegionPin) -> Self {
        self.pins.push(pin);
        self
    }

    /// Plans the motion as a seamless loop from the first key to the last.
    #[must_use]
    pub fn looped(mut self) -> Self {
        self.looped = true;
        self
    }

    /// Adds a span of time in which physics alone moves the body.
    #[must_use]
    pub fn simulate(mut self, span: SimulatedSpan) -> Self {
        self.simulate.push(span);
        self
    }

    /// Counts its times from when it is inserted, so that it follows on from another with no seek.
    #[must_use]
    pub fn starting_now(mut self) -> Self {
        self.starts_now = true;
        self
    }

    /// Starts here and now, each time that it is inserted: one jump then serves anywhere.
    #[must_use]
    pub fn relative(mut self) -> Self {
        self.relative = true;
        self.starting_now()
    }

    /// Sets the seconds in which the body eases on to this track. With 0 it jumps.
    #[must_use]
    pub fn cross_fade(mut self, seconds: f32) -> Self {
        self.cross_fade = seconds;
        self
    }

    /// Chooses the planner: a [`Planner`], or the settings of one.
    #[must_use]
    pub fn planner(mut self, planner: impl Into<Planner>) -> Self {
        self.planner = planner.into();
        self
    }
}

/// Keeps a [`Region`] where it is in the world at the start of a span of time.
#[derive(Reflect, Clone, Debug, Default, PartialEq)]
#[reflect(Default, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RegionPin {
    /// The region's name in the track.
    pub region: String,
    /// When it starts, in seconds; from the beginning if `None`.
    pub from: Option<f64>,
    /// When it lets go, in seconds; never if `None`.
    pub until: Option<f64>,
}

impl RegionPin {
    /// Pins `region` for all time.
    pub fn new(region: impl Into<String>) -> Self {
        Self {
            region: region.into(),
            ..default()
        }
    }

    /// Starts at `time` seconds.
    #[must_use]
    pub fn from(mut self, time: f64) -> Self {
        self.from = Some(time);
        self
    }

    /// Lets go at `time` seconds.
    #[must_use]
    pub fn until(mut self, time: f64) -> Self {
        self.until = Some(time);
        self
    }
}

/// A span of time in which physics alone moves a body, starting from its positions and velocities.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq)]
#[reflect(Default, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SimulatedSpan {
    /// When the body is let go, in seconds.
    pub from: f64,
    /// When it sets out for its next key from wherever it is, in seconds; never if `None`.
    pub until: Option<f64>,
}

impl SimulatedSpan {
    /// Lets the body go at `time` seconds, for good.
    pub fn new(time: f64) -> Self {
        Self {
            from: time,
            until: None,
        }
    }

    /// Takes the body back at `time` seconds.
    #[must_use]
    pub fn until(mut self, time: f64) -> Self {
        self.until = Some(time);
        self
    }
}
