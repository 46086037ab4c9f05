//! Between the plugin's reflected track and the core's.

use pliant_core as core;

use super::{
    Key, KeyframeTrack, ModalSettings, PaintedSphere, Planner, PoseHandle, Region, RegionPin,
    SimulatedSpan, SpacetimeSettings, WigglySettings,
};
use crate::{KeyShape, PliantError};

impl KeyframeTrack {
    /// The same track for `pliant_core` and `pliant_io`. Their types may change in any release.
    #[doc(hidden)]
    pub fn to_core(&self) -> core::Track {
        let mut track = core::Track::new(self.keys.iter().map(Key::to_core));
        track.regions = (self.regions.iter())
            .map(|(name, region)| (name.clone(), region.to_core()))
            .collect();
        track.pins = self.pins.iter().map(RegionPin::to_core).collect();
        track.looped = self.looped;
        track.simulate = self.simulate.iter().map(|span| span.to_core()).collect();
        track.planner = match self.planner {
            Planner::Spline => core::Planner::Spline,
            Planner::Spacetime(settings) => core::Planner::Spacetime(settings.to_core()),
            Planner::Wiggly(settings) => core::Planner::Wiggly(settings.to_core()),
            Planner::Modal(ref settings) => core::Planner::Modal(settings.to_core()),
        };
        track
    }

    pub(crate) fn from_core(track: &core::Track) -> Result<Self, PliantError> {
        Ok(Self {
            keys: track.keys.iter().map(Key::from_core).collect(),
            regions: (track.regions.iter())
                .map(|(name, region)| Ok((name.clone(), Region::from_core(region)?)))
                .collect::<Result<_, _>>()?,
            pins: track.pins.iter().map(RegionPin::from_core).collect(),
            looped: track.looped,
            planner: match track.planner {
                core::Planner::Spline => Planner::Spline,
                core::Planner::Spacetime(settings) => SpacetimeSettings::from_core(settings).into(),
                core::Planner::Wiggly(settings) => WigglySettings::from_core(settings).into(),
                core::Planner::Modal(ref settings) => ModalSettings::from_core(settings)?.into(),
                ref other => return Err(PliantError::unsupported("planner", other)),
            },
            simulate: track
                .simulate
                .iter()
                .map(SimulatedSpan::from_core)
                .collect(),
            ..Self::default()
        })
    }
}

impl Key {
    fn to_core(&self) -> core::Key {
        let mut key = core::Key::new(self.time);
        key.position = self.position;
        key.rotation = self.rotation_degrees;
        key.handles = self.handles.iter().map(PoseHandle::to_core).collect();
        key.shape = self.shape.as_ref().and_then(KeyShape::to_core);
        key.velocity = self.velocity;
        key.spin = self.spin_degrees;
        key.partial = self.partial;
        key.weight = self.weight;
        key.hint = self.hint;
        key.bounce = self.bounce;
        key.airborne = self.airborne;
        key
    }

    fn from_core(key: &core::Key) -> Self {
        Self {
            time: key.time,
            position: key.position,
            anchor: None,
            rotation_degrees: key.rotation,
            handles: key.handles.iter().map(PoseHandle::from_core).collect(),
            shape: key.shape.as_ref().map(KeyShape::from_core),
            velocity: key.velocity,
            spin_degrees: key.spin,
            partial: key.partial,
            weight: key.weight,
            hint: key.hint,
            bounce: key.bounce,
            airborne: key.airborne,
        }
    }
}

impl PoseHandle {
    fn to_core(&self) -> core::Handle {
        let mut handle = core::Handle::new(&self.region);
        handle.offset = self.offset;
        handle.rotation = self.rotation_degrees;
        handle.swivel = self.swivel;
        handle.velocity = self.velocity;
        handle
    }

    fn from_core(handle: &core::Handle) -> Self {
        Self {
            region: handle.region.clone(),
            offset: handle.offset,
            rotation_degrees: handle.rotation,
            swivel: handle.swivel,
            velocity: handle.velocity,
        }
    }
}

impl RegionPin {
    fn to_core(&self) -> core::Pin {
        let mut pin = core::Pin::new(&self.region);
        pin.from = self.from;
        pin.until = self.until;
        pin
    }

    fn from_core(pin: &core::Pin) -> Self {
        Self {
            region: pin.region.clone(),
            from: pin.from,
            until: pin.until,
        }
    }
}

impl SimulatedSpan {
    fn to_core(self) -> core::SimulatedSpan {
        let mut span = core::SimulatedSpan::new(self.from);
        span.until = self.until;
        span
    }

    fn from_core(span: &core::SimulatedSpan) -> Self {
        Self {
            from: span.from,
            until: span.until,
        }
    }
}

impl Region {
    pub(crate) fn to_core(&self) -> core::Region {
        let dab = |&PaintedSphere { center, radius }| core::Dab { center, radius };
        match *self {
            Self::Painted(ref dabs) => core::Region::Painted(dabs.iter().map(dab).collect()),
            Self::Box { min, max } => core::Region::Box { min, max },
            Self::Sphere { center, radius } => core::Region::Sphere { center, radius },
        }
    }

    pub(crate) fn from_core(region: &core::Region) -> Result<Self, PliantError> {
        let dab = |&core::Dab { center, radius }| PaintedSphere { center, radius };
        match *region {
            core::Region::Painted(ref dabs) => Ok(Self::Painted(dabs.iter().map(dab).collect())),
            core::Region::Box { min, max } => Ok(Self::Box { min, max }),
            core::Region::Sphere { center, radius } => Ok(Self::Sphere { center, radius }),
            ref other => Err(PliantError::unsupported("regions", other)),
        }
    }
}

#[cfg(test)]
mod tests {
    use bevy::math::Vec3;

    use super::*;
    use crate::{ModalVariant, ModeCurve};

    #[test]
    fn every_field_of_a_track_survives_the_round_trip() {
        let handle = PoseHandle::new("head")
            .offset(Vec3::X)
            .rotation_degrees(Vec3::Y)
            .swivel()
            .velocity(Vec3::Z);
        let settings = SpacetimeSettings::default()
            .flexibility(0.1)
            .clearance(0.2)
            .quality(0.3)
            .max_frames(4);
        let track = KeyframeTrack::new([
            Key::new(1.0).position(Vec3::X).rotation_degrees(Vec3::Y),
            Key::new(2.0).velocity(Vec3::Z).spin_degrees(Vec3::ONE),
            Key::new(3.0).handle(handle).partial(),
            Key::new(4.0).hint(),
            Key::new(5.0).bounce(),
            Key::new(6.0).airborne().weight(0.5),
        ])
        .region("head", Region::sphere(Vec3::Y, 0.5))
        .region("feet", Region::between(Vec3::ZERO, Vec3::ONE))
        .region(
            "ear",
            Region::Painted(vec![PaintedSphere {
                center: Vec3::X,
                radius: 0.1,
            }]),
        )
        .pin(RegionPin::new("feet").from(1.0).until(2.0))
        .simulate(SimulatedSpan::new(2.0).until(3.0))
        .looped();
        let wiggly = (WigglySettings::default()
            .modes(3)
            .stiffness(0.2)
            .damping(0.3))
        .drag(0.4)
        .gravity(0.5)
        .spacetime(settings);
        let modal = (ModalSettings::default()
            .modes(5)
            .variant(ModalVariant::OverSpacetime))
        .frequency(2.0)
        .amplitude(ModeCurve::through([(1.0, 0.5), (4.0, 0.0)]))
        .damping(3.0)
        .rest_offset(0.6)
        .relax(0.7)
        .spacetime(settings);

        for planner in [Planner::from(settings), wiggly.into(), modal.into()] {
            let track = track.clone().planner(planner);
            assert_eq!(KeyframeTrack::from_core(&track.to_core()), Ok(track));
        }
    }
}
