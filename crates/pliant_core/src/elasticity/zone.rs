use glam::Vec3;

use crate::{Invalid, Region, invalid::in_range};

/// A part of a body that is firmer or floppier than the rest. Where zones overlap, the later counts.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Zone {
    /// Where it is.
    pub region: Region,
    /// The factor on the material's stiffness, from 0.01 to 100.
    pub stiffness: f32,
    /// How firmly it is pulled to its target, from 0, which only trails behind, to 10.
    pub control: f32,
}

impl Zone {
    /// A zone that is like the rest of the body.
    pub fn new(region: Region) -> Self {
        Self {
            region,
            stiffness: 1.0,
            control: 1.0,
        }
    }

    pub(crate) fn validate(&self) -> Result<(), Invalid> {
        self.region
            .validate()
            .map_err(|error| error.within("region"))?;
        in_range("stiffness", self.stiffness, 0.01..=100.0)?;
        in_range("control", self.control, 0.0..=10.0)
    }

    pub(crate) fn at(zones: &[Self], point: Vec3) -> Option<&Self> {
        zones.iter().rfind(|zone| zone.region.contains(point))
    }
}
