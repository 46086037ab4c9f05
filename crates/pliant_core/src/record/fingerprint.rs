//! Hashes of the settings that a body or a plan was made from.
//!
//! Structs are taken apart with no `..`, so that a new field cannot be forgotten. Hash one only when
//! it is not at its default, or every bake that exists goes stale.

use glam::Vec3;
use serde::{Deserialize, Serialize};

use crate::{
    BodySettings, DeformerSettings, Handle, Key, Material, ModalSettings, ModalVariant, ModeCurve,
    ModePoint, ObstacleKey, Pin, Planner, Primitive, Region, SimulatedSpan, SpacetimeSettings,
    Stiffness, Surface, Track, WigglySettings, Zone,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Fingerprint([u8; 16]);

impl Fingerprint {
    pub fn of_settings(settings: &BodySettings) -> Self {
        let BodySettings {
            deformer,
            material,
            zones,
        } = settings;
        let mut digest = Digest::default();
        match *deformer {
            DeformerSettings::Auto => digest.text("auto"),
            DeformerSettings::Meshless { nodes } => digest.text("meshless").optional(nodes),
            DeformerSettings::Cage { vertices } => digest.text("cage").optional(vertices),
            DeformerSettings::OwnCage(ref cage) => digest.text("own_cage").cage(cage),
            DeformerSettings::Shell { thickness, nodes } => {
                digest.text("shell").optional(thickness).optional(nodes)
            }
        };
        digest.material(material).count(zones.len());
        for Zone {
            region,
            stiffness,
            control,
        } in zones
        {
            digest.region(region).numbers([*stiffness, *control]);
        }
        digest.finish()
    }

    /// Leaves out the order of the keys, the points of their shapes, and regions that nothing holds.
    pub(super) fn of_track(track: &Track) -> Self {
        let Track {
            keys,
            regions: _,
            pins,
            simulate,
            looped,
            planner,
        } = track;
        let mut digest = Digest::default();
        digest.count(keys.len());
        for key in keys_by_time(track) {
            digest.key(key, track);
        }
        digest.count(pins.len());
        for Pin {
            region,
            from,
            until,
        } in pins
        {
            digest.held(region, track).optional(*from).optional(*until);
        }
        digest.count(simulate.len());
        for &SimulatedSpan { from, until } in simulate {
            digest.numbers([from]).optional(until);
        }
        digest.numbers([*looped]).planner(planner).finish()
    }

    pub(super) fn of_obstacle_keys(keys: &[ObstacleKey]) -> Self {
        let mut keys = keys.to_vec();
        keys.sort_by(|a, b| a.time.total_cmp(&b.time));
        let mut digest = Digest::default();
        for ObstacleKey {
            time,
            position,
            rotation,
        } in keys
        {
            digest.numbers([time]).vector(position).vector(rotation);
        }
        digest.finish()
    }

    pub(super) fn of_primitive(primitive: Primitive) -> Self {
        let mut digest = Digest::default();
        match primitive {
            Primitive::Cuboid { size } => digest.text("cuboid").vector(size),
            Primitive::Sphere { radius } => digest.text("sphere").numbers([radius]),
            Primitive::Capsule { radius, length } => {
                digest.text("capsule").numbers([radius, length])
            }
            Primitive::Torus {
                major_radius,
                minor_radius,
            } => digest.text("torus").numbers([major_radius, minor_radius]),
            Primitive::Sheet { size } => digest.text("sheet").numbers(size.to_array()),
        }
        .finish()
    }

    pub(super) fn of_indices(indices: &[u32]) -> Self {
        let bytes: Vec<_> = indices.iter().flat_map(|i| i.to_le_bytes()).collect();
        let mut digest = Digest::default();
        digest.0.update(&bytes);
        digest.finish()
    }
}

/// Hints too.
pub(super) fn keys_by_time(track: &Track) -> Vec<&Key> {
    let mut keys: Vec<_> = track.keys.iter().collect();
    keys.sort_by(|a, b| a.time.total_cmp(&b.time));
    keys
}

/// Feeds values to the hash in a form that is the same on every platform.
#[derive(Default)]
struct Digest(blake3::Hasher);

impl Digest {
    fn finish(&self) -> Fingerprint {
        let hash = self.0.finalize();
        Fingerprint(std::array::from_fn(|byte| hash.as_bytes()[byte]))
    }

    fn numbers(&mut self, numbers: impl IntoIterator<Item = impl Into<f64>>) -> &mut Self {
        for number in numbers {
            // Adding zero turns -0 into +0.
            self.0.update(&(number.into() + 0.0).to_le_bytes());
        }
        self
    }

    fn count(&mut self, count: usize) -> &mut Self {
        self.numbers([count as f64])
    }

    fn text(&mut self, text: &str) -> &mut Self {
        self.count(text.len()).0.update(text.as_bytes());
        self
    }

    fn optional(&mut self, number: Option<impl Into<f64>>) -> &mut Self {
        self.numbers([number.is_some()]).numbers(number)
    }

    fn vector(&mut self, vector: Vec3) -> &mut Self {
        self.numbers(vector.to_array())
    }

    fn optional_vector(&mut self, vector: Option<Vec3>) -> &mut Self {
        self.numbers([vector.is_some()])
            .vector(vector.unwrap_or_default())
    }

    /// By its triangles' corners, since loaders order vertices differently.
    fn cage(&mut self, cage: &Surface) -> &mut Self {
        self.count(cage.triangles().len());
        cage.corners().flatten().fold(self, Self::vector)
    }

    fn region(&mut self, region: &Region) -> &mut Self {
        match region {
            Region::Painted(dabs) => dabs
                .iter()
                .fold(self.text("painted").count(dabs.len()), |digest, dab| {
                    digest.vector(dab.center).numbers([dab.radius])
                }),
            Region::Box { min, max } => self.text("box").vector(*min).vector(*max),
            Region::Sphere { center, radius } => {
                self.text("sphere").vector(*center).numbers([*radius])
            }
        }
    }

    fn held(&mut self, name: &str, track: &Track) -> &mut Self {
        match track.regions.get(name) {
            Some(region) => self.text(name).region(region),
            None => self.text(name),
        }
    }

    fn material(&mut self, material: &Material) -> &mut Self {
        let Material {
            stiffness,
            poisson_ratio,
            density,
            damping_ratio,
            friction,
            yield_strain,
            self_contact,
        } = *material;
        match stiffness {
            Stiffness::Auto => self.text("auto"),
            Stiffness::YoungModulus(pascals) => self.text("young_modulus").numbers([pascals]),
            Stiffness::WobbleHz(hertz) => self.text("wobble_hz").numbers([hertz]),
        };
        self.numbers([poisson_ratio, density, damping_ratio, friction]);
        self.optional(yield_strain).numbers([self_contact])
    }

    fn key(&mut self, key: &Key, track: &Track) {
        let Key {
            time,
            position,
            rotation,
            ref handles,
            ref shape,
            velocity,
            spin,
            partial,
            weight,
            hint,
            bounce,
            airborne,
        } = *key;
        self.numbers([time]).vector(position).vector(rotation);
        self.optional_vector(velocity).optional_vector(spin);
        self.numbers([shape.is_some(), partial, hint, bounce, airborne]);
        if let Some(weight) = weight {
            self.text("weight").numbers([weight]);
        }
        self.count(handles.len());
        for &Handle {
            ref region,
            offset,
            rotation,
            swivel,
            velocity,
        } in handles
        {
            self.held(region, track).vector(offset).vector(rotation);
            self.numbers([swivel]).optional_vector(velocity);
        }
    }

    fn planner(&mut self, planner: &Planner) -> &mut Self {
        match *planner {
            Planner::Spline => self.text("spline"),
            Planner::Spacetime(settings) => self.spacetime(settings),
            Planner::Wiggly(WigglySettings {
                modes,
                stiffness,
                damping,
                drag,
                gravity,
                spacetime,
            }) => {
                self.text("wiggly").numbers([modes]).spacetime(spacetime);
                self.numbers([stiffness, damping, drag, gravity])
            }
            Planner::Modal(ModalSettings {
                modes,
                variant,
                ref frequency,
                ref amplitude,
                ref damping,
                rest_offset,
                relax,
                spacetime,
            }) => {
                self.text("modal").numbers([modes]).spacetime(spacetime);
                self.text(match variant {
                    ModalVariant::Oscillators => "oscillators",
                    ModalVariant::WigglySplines => "wiggly_splines",
                    ModalVariant::OverSpacetime => "over_spacetime",
                });
                for ModeCurve { points } in [frequency, amplitude, damping] {
                    self.count(points.len());
                    self.numbers(
                        points
                            .iter()
                            .flat_map(|&ModePoint { mode, factor }| [mode, factor]),
                    );
                }
                self.numbers([rest_offset, relax])
            }
        }
    }

    fn spacetime(&mut self, settings: SpacetimeSettings) -> &mut Self {
        let SpacetimeSettings {
            flexibility,
            clearance,
            quality,
            max_frames,
        } = settings;
        self.text("spacetime").numbers([max_frames]);
        self.numbers([flexibility, clearance, quality])
    }
}
