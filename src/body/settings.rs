//! What a game says about a body.

use bevy::prelude::*;
use pliant_core as core;

use super::{Deformer, Preparation};
use crate::{
    MotionControl, MotionState, PliantError, Region, SoftBodyStatus, SoftContacts, SoftImpulses,
    SoftSleep, SoftVelocity, model::ModelWatch,
};

/// Makes one soft body of the meshes on this entity and its descendants, such as a glTF scene.
///
/// The body is prepared in the background, and again whenever its settings, meshes or scale change.
/// Each `Mesh3d` is swapped for a private copy while this component is on, so the asset and its
/// other users are untouched. With no keys, it follows an `AnimationPlayer` that has a graph and moves
/// its nodes; the game then keeps its `Transform`. Otherwise skinned meshes are taken at rest.
///
/// On its own it is a simulated body that starts at its `Transform`. Writing that teleports it.
#[derive(Component, Reflect, Clone, Debug, Default, PartialEq)]
#[reflect(Component, Default, Clone, Debug, PartialEq)]
#[require(Transform, SoftBodyStatus, Preparation, ModelWatch)]
#[require(
    MotionControl,
    MotionState,
    SoftVelocity,
    SoftImpulses,
    SoftSleep,
    SoftContacts
)]
#[non_exhaustive]
pub struct SoftBody {
    /// How its surface follows its nodes.
    pub deformer: Deformer,
    /// What it is made of.
    pub material: SoftMaterial,
    /// Parts that are firmer or floppier than the rest. Where they overlap, the later counts.
    pub zones: Vec<Zone>,
}

impl SoftBody {
    /// Sets how its surface follows its nodes.
    #[must_use]
    pub fn deformer(mut self, deformer: Deformer) -> Self {
        self.deformer = deformer;
        self
    }

    /// Sets what it is made of.
    #[must_use]
    pub fn material(mut self, material: SoftMaterial) -> Self {
        self.material = material;
        self
    }

    /// Adds a part that is firmer or floppier than the rest.
    #[must_use]
    pub fn zone(mut self, zone: Zone) -> Self {
        self.zones.push(zone);
        self
    }
}

/// A part of a body with a stiffness and a control weight of its own: a firm skull, floppy ears.
#[derive(Reflect, Clone, Debug, PartialEq)]
#[reflect(Clone, Debug, PartialEq)]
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
    /// A zone that is like the rest of the body, with both factors at 1.
    pub fn new(region: Region) -> Self {
        Self {
            region,
            stiffness: 1.0,
            control: 1.0,
        }
    }

    /// Sets the factor on the material's stiffness, from 0.01 to 100.
    #[must_use]
    pub fn stiffness(mut self, factor: f32) -> Self {
        self.stiffness = factor;
        self
    }

    /// Sets how firmly it is pulled to its target, from 0 to 10.
    #[must_use]
    pub fn control(mut self, weight: f32) -> Self {
        self.control = weight;
        self
    }

    fn from_core(zone: &core::Zone) -> Result<Self, PliantError> {
        let region = Region::from_core(&zone.region)?;
        Ok((Self::new(region).stiffness(zone.stiffness)).control(zone.control))
    }

    fn to_core(&self) -> core::Zone {
        let mut zone = core::Zone::new(self.region.to_core());
        (zone.stiffness, zone.control) = (self.stiffness, self.control);
        zone
    }
}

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

    fn from_core(material: core::Material) -> Self {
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

    fn to_core(self) -> core::Material {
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

impl SoftBody {
    pub(crate) fn from_core(settings: &core::BodySettings) -> Result<Self, PliantError> {
        Ok(Self {
            deformer: Deformer::from_core(&settings.deformer)?,
            material: SoftMaterial::from_core(settings.material),
            zones: (settings.zones.iter().map(Zone::from_core)).collect::<Result<_, _>>()?,
        })
    }

    pub(crate) fn to_core(&self) -> core::BodySettings {
        let mut settings = core::BodySettings::default();
        settings.deformer = self.deformer.to_core();
        settings.material = self.material.to_core();
        settings.zones = self.zones.iter().map(Zone::to_core).collect();
        settings
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_setting_survives_the_round_trip() {
        let material = (SoftMaterial::default().wobble_hz(3.0).poisson_ratio(0.2))
            .density(5.0)
            .damping_ratio(0.7)
            .friction(0.1)
            .yield_strain(0.3)
            .self_contact();
        let zone = Zone::new(Region::sphere(Vec3::Y, 0.5)).stiffness(2.0);
        let body = SoftBody::default()
            .material(material)
            .zone(zone.control(0.5));
        for deformer in [
            Deformer::meshless(30),
            Deformer::cage(20),
            Deformer::shell(0.01),
        ] {
            let body = body.clone().deformer(deformer);
            assert_eq!(SoftBody::from_core(&body.to_core()), Ok(body));
        }
    }
}
