//! Everything that directs one body.

use std::collections::BTreeMap;

use bevy::prelude::*;

use super::{Key, ModalSettings, Script, StagePlan, WigglySettings};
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

/// A part of a body, in model space.
#[derive(Reflect, Clone, Debug, PartialEq)]
#[reflect(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Region {
    /// What lies in an axis-aligned box.
    Box {
        /// The corner with the least coordinates.
        min: Vec3,
        /// The corner with the greatest coordinates.
        max: Vec3,
    },
    /// What lies in a ball.
    Sphere {
        /// Its centre.
        center: Vec3,
        /// Its radius.
        radius: f32,
    },
    /// What lies in any of up to 2,000 balls, as the editor's brush leaves them.
    Painted(Vec<Dab>),
}

/// One ball of a [`Region::Painted`].
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Clone, Debug, PartialEq)]
pub struct Dab {
    /// Its centre.
    pub center: Vec3,
    /// Its radius.
    pub radius: f32,
}

impl Region {
    /// What lies in the axis-aligned box between two opposite corners.
    pub fn between(corner: Vec3, opposite: Vec3) -> Self {
        Self::Box {
            min: corner.min(opposite),
            max: corner.max(opposite),
        }
    }

    /// What lies in a ball.
    pub fn sphere(center: Vec3, radius: f32) -> Self {
        Self::Sphere { center, radius }
    }

    /// The point about which a handle turns the region.
    pub fn center(&self) -> Vec3 {
        self.to_core().center()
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

impl From<SpacetimeSettings> for Planner {
    fn from(settings: SpacetimeSettings) -> Self {
        Self::Spacetime(settings)
    }
}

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
}
