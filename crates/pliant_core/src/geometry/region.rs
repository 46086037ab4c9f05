use glam::Vec3;
use serde::{Deserialize, Serialize};

use super::Bounds;
use crate::invalid::{Invalid, bounded, each, positive, require};

/// A part of a body, in model space.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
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
    /// What lies in any of some balls, as a brush leaves them.
    Painted(Vec<Dab>),
}

/// One ball of a [`Region::Painted`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Dab {
    /// Its centre.
    pub center: Vec3,
    /// Its radius.
    pub radius: f32,
}

impl Dab {
    /// Whether `point` is inside or on the border.
    pub fn contains(&self, point: Vec3) -> bool {
        point.distance_squared(self.center) <= self.radius * self.radius
    }

    fn validate(&self) -> Result<(), Invalid> {
        bounded("center", self.center).and(positive("radius", self.radius))
    }
}

impl Region {
    /// The most dabs that a painted region may have.
    pub const MAX_DABS: usize = 2000;

    /// The point about which a handle turns the region: the middle of its bounds.
    pub fn center(&self) -> Vec3 {
        match *self {
            Self::Sphere { center, .. } => center,
            _ => self.bounds().center(),
        }
    }

    /// Whether `point` is inside or on the border.
    pub fn contains(&self, point: Vec3) -> bool {
        match *self {
            Self::Box { min, max } => point.cmpge(min).all() && point.cmple(max).all(),
            Self::Sphere { center, radius } => Dab { center, radius }.contains(point),
            Self::Painted(ref dabs) => dabs.iter().any(|dab| dab.contains(point)),
        }
    }

    /// The smallest box around it.
    pub fn bounds(&self) -> Bounds {
        match *self {
            Self::Box { min, max } => Bounds { min, max },
            _ => Bounds::around(
                (self.balls())
                    .flat_map(|ball| [ball.center - ball.radius, ball.center + ball.radius]),
            ),
        }
    }

    /// None for a box.
    pub(crate) fn balls(&self) -> impl Iterator<Item = Dab> {
        let (one, many) = match *self {
            Self::Box { .. } => (None, &[][..]),
            Self::Sphere { center, radius } => (Some(Dab { center, radius }), &[][..]),
            Self::Painted(ref dabs) => (None, &dabs[..]),
        };
        one.into_iter().chain(many.iter().copied())
    }

    pub(crate) fn translated(&self, offset: Vec3) -> Self {
        self.adjusted(offset, 0.0)
    }

    pub(crate) fn grown(&self, margin: f32) -> Self {
        self.adjusted(Vec3::ZERO, margin)
    }

    fn adjusted(&self, offset: Vec3, margin: f32) -> Self {
        let ball = |center: Vec3, radius: f32| Dab {
            center: center + offset,
            radius: radius + margin,
        };
        match *self {
            Self::Box { min, max } => Self::Box {
                min: min + offset - margin,
                max: max + offset + margin,
            },
            Self::Sphere { center, radius } => {
                let Dab { center, radius } = ball(center, radius);
                Self::Sphere { center, radius }
            }
            Self::Painted(ref dabs) => Self::Painted(
                dabs.iter()
                    .map(|dab| ball(dab.center, dab.radius))
                    .collect(),
            ),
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
            Self::Sphere { center, radius } => Dab { center, radius }.validate(),
            Self::Painted(ref dabs) => {
                let (count, limit) = (dabs.len(), Self::MAX_DABS);
                let cause = format_args!("there are {count}; there must be from 1 to {limit}");
                require((1..=limit).contains(&count), "dabs", cause)?;
                each("dabs", dabs, Dab::validate)
            }
        }
    }
}
