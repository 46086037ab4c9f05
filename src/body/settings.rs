//! What a game says about a body.

use bevy::prelude::*;
use pliant_core as core;

use super::{Deformer, Preparation, SoftMaterial};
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
