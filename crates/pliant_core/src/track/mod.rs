//! What an animator writes: keys, handles, pins and the choice of planner.

mod key;
mod planner;
mod simulated;
mod swing;
mod validate;

use std::collections::BTreeMap;

pub use key::{Handle, Key, Pin};
pub use planner::{Planner, SpacetimeSettings};
pub use simulated::SimulatedSpan;
pub use swing::{ModalSettings, ModalVariant, ModeCurve, ModePoint, WigglySettings};
pub(crate) use validate::{
    find_region, validate_distinct_times, validate_handles, validate_regions, validate_time,
};

use crate::{Invalid, Region};

/// Everything that directs one body.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Track {
    /// The keys, in any order. Before the first and after the last, the body holds that key.
    pub keys: Vec<Key>,
    /// The parts that handles and pins name.
    pub regions: BTreeMap<String, Region>,
    /// Regions that stay put.
    pub pins: Vec<Pin>,
    /// When physics alone moves the body. With no keys, it always does.
    pub simulate: Vec<SimulatedSpan>,
    /// Repeats from the first key to the last, with no seam in position or velocity.
    pub looped: bool,
    /// How the motion between keys is found.
    pub planner: Planner,
}

impl Track {
    /// The most keys that a track may have, and the most pins and simulated spans.
    pub const MAX_KEYS: usize = 10_000;
    /// The most regions that a track may have, and the most zones of a body.
    pub const MAX_REGIONS: usize = 1000;
    /// The latest time, and the earliest below zero, in seconds.
    pub const MAX_TIME: f64 = 1e6;

    /// A track of `keys`, with no regions and the default planner.
    pub fn new(keys: impl IntoIterator<Item = Key>) -> Self {
        Self {
            keys: keys.into_iter().collect(),
            ..Self::default()
        }
    }

    /// The region called `name`, or an error that suggests another.
    pub fn region(&self, name: &str) -> Result<Region, Invalid> {
        find_region(&self.regions, name)
    }

    /// The indices of the keys that are not hints, in order of time.
    pub(crate) fn binding_order(&self) -> Vec<usize> {
        let mut order: Vec<_> = (0..self.keys.len())
            .filter(|&k| !self.keys[k].hint)
            .collect();
        order.sort_by(|&a, &b| self.keys[a].time.total_cmp(&self.keys[b].time));
        order
    }
}
