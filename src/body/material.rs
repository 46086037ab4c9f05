//! What a body is made of.

use bevy::prelude::*;
use pliant_core as core;

/// How hard a material is to deform.
#[derive(Reflect, Clone, Copy, Debug, Default, PartialEq)]
#[reflect(Default, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Stiffness {
    /// A jelly that holds its shape under its own weight, whatever its size.
    #[default]
    Auto,
    /// Young's modulus, in pascals.
    YoungModulus(f32),
    /// The frequency of the free body's lowest vibration, in hertz.
    WobbleHz(f32),
}

/// What a body is made of.
#[derive(Reflect, Clone, Copy, Debug, PartialEq)]
#[reflect(Default, Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SoftMaterial {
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
    /// The strain past which it stays bent, so that a hard hit leaves a dent. `None` always recovers.
    pub yield_strain: Option<f32>,
    /// Its parts collide with each other.
    pub self_contact: bool,
}

impl Default for SoftMaterial {
    fn default() -> Self {
        Self::from_core(core::Material::default())
    }
}

impl SoftMaterial {
    /// Sets the stiffness as Young's modulus, in pascals.
    #[must_use]
    pub fn young_modulus(mut self, pascals: f32) -> Self {
        self.stiffness = Stiffness::YoungModulus(pascals);
        self
    }

    /// Sets the stiffness so that the free body's lowest vibration has this frequency.
    #[must_use]
    pub fn wobble_hz(mut self, hertz: f32) -> Self {
        self.stiffness = Stiffness::WobbleHz(hertz);
        self
    }

    /// Sets how much it bulges when squashed, from 0 to 0.499.
    #[must_use]
    pub fn poisson_ratio(mut self, ratio: f32) -> Self {
        self.poisson_ratio = ratio;
        self
    }

    /// Sets the density, in kg/m³.
    #[must_use]
    pub fn density(mut self, density: f32) -> Self {
        self.density = density;
        self
    }

    /// Sets the damping ratio of the lowest vibration.
    #[must_use]
    pub fn damping_ratio(mut self, ratio: f32) -> Self {
        self.damping_ratio = ratio;
        self
    }

    /// Sets Coulomb's coefficient.
    #[must_use]
    pub fn friction(mut self, friction: f32) -> Self {
        self.friction = friction;
        self
    }

    /// Lets it stay bent once it is strained by more than this, such as 0.1.
    #[must_use]
    pub fn yield_strain(mut self, strain: f32) -> Self {
        self.yield_strain = Some(strain);
        self
    }

    /// Makes its parts collide with each other.
    #[must_use]
    pub fn self_contact(mut self) -> Self {
        self.self_contact = true;
        self
    }

    pub(super) fn from_core(material: core::Material) -> Self {
        Self {
            stiffness: match material.stiffness {
                core::Stiffness::YoungModulus(pascals) => Stiffness::YoungModulus(pascals),
                core::Stiffness::WobbleHz(hertz) => Stiffness::WobbleHz(hertz),
                _ => Stiffness::Auto,
            },
            poisson_ratio: material.poisson_ratio,
            density: material.density,
            damping_ratio: material.damping_ratio,
            friction: material.friction,
            yield_strain: material.yield_strain,
            self_contact: material.self_contact,
        }
    }

    pub(super) fn to_core(self) -> core::Material {
        let mut material = core::Material::default();
        material.stiffness = match self.stiffness {
            Stiffness::Auto => core::Stiffness::Auto,
            Stiffness::YoungModulus(pascals) => core::Stiffness::YoungModulus(pascals),
            Stiffness::WobbleHz(hertz) => core::Stiffness::WobbleHz(hertz),
        };
        material.poisson_ratio = self.poisson_ratio;
        material.density = self.density;
        material.damping_ratio = self.damping_ratio;
        material.friction = self.friction;
        material.yield_strain = self.yield_strain;
        material.self_contact = self.self_contact;
        material
    }
}
