use std::ops::RangeInclusive;

use crate::invalid::{Invalid, in_range};

/// How hard a material is to deform.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Stiffness {
    /// A jelly that holds its shape under its own weight, whatever its size. For a shell, a cloth.
    #[default]
    Auto,
    /// Young's modulus, in pascals.
    YoungModulus(f32),
    /// The frequency of the free body's lowest vibration, in hertz.
    WobbleHz(f32),
}

/// What a body is made of. One material drives posing, planning and simulation.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// How hard it is to deform.
    pub stiffness: Stiffness,
    /// From 0, which squashes without bulging, to 0.499, which keeps its volume.
    pub poisson_ratio: f32,
    /// In kg/m³.
    pub density: f32,
    /// The damping ratio of the lowest vibration. It never slows rigid motion.
    pub damping_ratio: f32,
    /// Coulomb's coefficient. Two surfaces average theirs.
    pub friction: f32,
    /// The strain past which the material stays deformed, so that a hard hit leaves a dent.
    pub yield_strain: Option<f32>,
    /// Whether the simulation keeps the body's parts out of each other.
    pub self_contact: bool,
}

impl Default for Material {
    fn default() -> Self {
        Self {
            stiffness: Stiffness::Auto,
            poisson_ratio: 0.4,
            density: 1000.0,
            damping_ratio: 0.1,
            friction: 0.6,
            yield_strain: None,
            self_contact: false,
        }
    }
}

impl Material {
    pub(crate) const FRICTION: RangeInclusive<f32> = 0.0..=100.0;

    /// Checks that every value is in its range.
    pub fn validate(&self) -> Result<(), Invalid> {
        match self.stiffness {
            Stiffness::Auto => {}
            Stiffness::YoungModulus(pascals) => in_range("young_modulus", pascals, 1e-3..=1e13)?,
            Stiffness::WobbleHz(hertz) => in_range("wobble_hz", hertz, 0.01..=1e4)?,
        }
        in_range("poisson_ratio", self.poisson_ratio, 0.0..=0.499)?;
        in_range("density", self.density, 1e-3..=1e6)?;
        in_range("damping_ratio", self.damping_ratio, 0.0..=10.0)?;
        if let Some(strain) = self.yield_strain {
            in_range("yield_strain", strain, 1e-3..=10.0)?;
        }
        in_range("friction", self.friction, Self::FRICTION)
    }
}
