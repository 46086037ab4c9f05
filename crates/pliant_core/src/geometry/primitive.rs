use glam::{Vec2, Vec3};

use crate::invalid::{Invalid, positive};

/// A simple shape, centred on the origin.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Primitive {
    /// A box.
    Cuboid {
        /// The length of each side.
        size: Vec3,
    },
    /// A ball.
    Sphere {
        /// Its radius.
        radius: f32,
    },
    /// A cylinder along Y with round caps.
    Capsule {
        /// The radius of the cylinder and its caps.
        radius: f32,
        /// The length of the cylinder, without the caps.
        length: f32,
    },
    /// A ring about Y.
    Torus {
        /// From the centre to the middle of the tube.
        major_radius: f32,
        /// The radius of the tube.
        minor_radius: f32,
    },
    /// A rectangle at y = 0.
    Sheet {
        /// Its length along X and along Z.
        size: Vec2,
    },
}

impl Primitive {
    /// Checks that every length is finite and above zero.
    pub fn validate(&self) -> Result<(), Invalid> {
        let all = |field, lengths: &[f32]| lengths.iter().try_for_each(|&l| positive(field, l));
        match *self {
            Self::Cuboid { size } => all("size", size.as_ref()),
            Self::Sphere { radius } => positive("radius", radius),
            Self::Capsule { radius, length } => {
                positive("radius", radius).and(positive("length", length))
            }
            Self::Torus {
                major_radius,
                minor_radius,
            } => positive("major_radius", major_radius).and(positive("minor_radius", minor_radius)),
            Self::Sheet { size } => all("size", size.as_ref()),
        }
    }

    /// The same shape with every length multiplied by `scale`.
    #[must_use]
    pub fn scaled(self, scale: f32) -> Self {
        match self {
            Self::Cuboid { size } => Self::Cuboid { size: size * scale },
            Self::Sphere { radius } => Self::Sphere {
                radius: radius * scale,
            },
            Self::Capsule { radius, length } => Self::Capsule {
                radius: radius * scale,
                length: length * scale,
            },
            Self::Torus {
                major_radius,
                minor_radius,
            } => Self::Torus {
                major_radius: major_radius * scale,
                minor_radius: minor_radius * scale,
            },
            Self::Sheet { size } => Self::Sheet { size: size * scale },
        }
    }
}
