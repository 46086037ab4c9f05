use glam::Vec3;
use serde::{Deserialize, Serialize};

use super::Bounds;
use crate::invalid::{Invalid, bounded, positive, require};

/// A part of a body, in model space.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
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
}

impl Region {
    /// The point about which a handle turns the region.
    pub fn center(&self) -> Vec3 {
        match *self {
            Self::Box { min, max } => min.midpoint(max),
            Self::Sphere { center, .. } => center,
        }
    }

    /// Whether `point` is inside or on the border.
    pub fn contains(&self, point: Vec3) -> bool {
        match *self {
            Self::Box { min, max } => point.cmpge(min).all() && point.cmple(max).all(),
            Self::Sphere { center, radius } => point.distance_squared(center) <= radius * radius,
        }
    }

    pub(crate) fn bounds(&self) -> Bounds {
        match *self {
            Self::Box { min, max } => Bounds { min, max },
            Self::Sphere { center, radius } => Bounds {
                min: center,
                max: center,
            }
            .grown(radius),
        }
    }

    pub(crate) fn translated(self, offset: Vec3) -> Self {
        match self {
            Self::Box { min, max } => Self::Box {
                min: min + offset,
                max: max + offset,
            },
            Self::Sphere { center, radius } => Self::Sphere {
                center: center + offset,
                radius,
            },
        }
    }

    pub(crate) fn grown(self, margin: f32) -> Self {
        match self {
            Self::Box { min, max } => Self::Box {
                min: min - margin,
                max: max + margin,
            },
            Self::Sphere { center, radius } => Self::Sphere {
                center,
                radius: radius + margin,
            },
        }
    }

    pub(crate) fn validate(&self) -> Result<(), Invalid> {
        match *self {
            Self::Box { min, max } => {
                bounded("min", min)?;
                bounded("max", max)?;
                require(
                    min.cmple(max).all(),
                    "max",
                    format_args!("{max} is below min, {min}"),
                )
            }
            Self::Sphere { center, radius } => {
                bounded("center", center).and(positive("radius", radius))
            }
        }
    }
}
