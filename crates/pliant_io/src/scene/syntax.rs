//! The scene file as it is written, before any value is checked.

use std::collections::{BTreeMap, btree_map::Entry};

use glam::{Vec2, Vec3};
use pliant_core::{
    Handle, Invalid, ModalVariant, ModeCurve, ObstacleKey, Pin, Region, SimulatedSpan,
    SpacetimeSettings,
};
use ron::{Options, error::SpannedError, extensions::Extensions};
use serde::{Deserialize, Deserializer, de};

use super::SceneError;

pub(super) const VERSION: u32 = 1;

/// Why a Windows path often goes wrong.
pub(super) const BACKSLASH_ADVICE: &str = r"in a path, write / or \\ between folders";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Scene {
    version: u32,
    pub bodies: Vec<Body>,
    #[serde(default)]
    pub obstacles: Vec<Obstacle>,
    pub duration: Option<f64>,
    pub gravity: Option<Vec3>,
    #[serde(default)]
    pub wind: Wind,
    pub step_rate: Option<f64>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Wind {
    pub velocity: Option<Vec3>,
    pub gustiness: Option<f32>,
    pub density: Option<f32>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Body {
    pub name: String,
    pub model: Model,
    pub scale: Option<f32>,
    pub deformer: Option<Deformer>,
    #[serde(default)]
    pub material: Material,
    #[serde(default, deserialize_with = "distinct_regions")]
    pub regions: BTreeMap<String, Region>,
    pub planner: Option<Planner>,
    #[serde(default)]
    pub keys: Vec<Key>,
    #[serde(default)]
    pub looped: bool,
    #[serde(default)]
    pub pins: Vec<Pin>,
    #[serde(default)]
    pub jiggle: f32,
    #[serde(default)]
    pub simulate: Vec<SimulatedSpan>,
    #[serde(default)]
    pub control: Control,
    #[serde(default)]
    pub zones: Vec<Zone>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Key {
    pub time: f64,
    #[serde(default)]
    position: Vec3,
    #[serde(default)]
    rotation: Vec3,
    #[serde(default)]
    pub handles: Vec<Handle>,
    pub shape: Option<Shape>,
    velocity: Option<Vec3>,
    spin: Option<Vec3>,
    #[serde(default)]
    partial: bool,
    weight: Option<f32>,
    #[serde(default)]
    pub hint: bool,
    #[serde(default)]
    bounce: bool,
    #[serde(default)]
    pub airborne: bool,
}

impl Key {
    /// Without any shape that comes from a model.
    pub fn to_core(&self) -> pliant_core::Key {
        let mut key = pliant_core::Key::new(self.time);
        (key.position, key.rotation) = (self.position, self.rotation);
        key.handles.clone_from(&self.handles);
        if let Some(Shape::Points(points)) = &self.shape {
            key.shape = Some(points.clone());
        }
        (key.velocity, key.spin) = (self.velocity, self.spin);
        (key.partial, key.weight, key.hint) = (self.partial, self.weight, self.hint);
        (key.bounce, key.airborne) = (self.bounce, self.airborne);
        key
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) enum Shape {
    File(String),
    Morph { target: String, weight: Option<f32> },
    Clip { name: String, time: f32 },
    Points(pliant_core::Shape),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Obstacle {
    pub model: Model,
    pub scale: Option<f32>,
    pub position: Option<Vec3>,
    pub rotation: Option<Vec3>,
    pub friction: Option<f32>,
    #[serde(default)]
    pub keys: Vec<ObstacleKey>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) enum Model {
    File(String),
    Cuboid {
        size: Vec3,
    },
    Sphere {
        radius: f32,
    },
    Capsule {
        radius: f32,
        length: f32,
    },
    Torus {
        major_radius: f32,
        minor_radius: f32,
    },
    Sheet {
        size: Vec2,
    },
    Mesh {
        positions: Vec<Vec3>,
        triangles: Vec<[u32; 3]>,
    },
    Floor,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) enum Deformer {
    Meshless {
        nodes: Option<u32>,
    },
    Cage {
        vertices: Option<u32>,
        file: Option<String>,
        model: Option<Model>,
    },
    Shell {
        thickness: Option<f32>,
        nodes: Option<u32>,
    },
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Material {
    pub young_modulus: Option<f32>,
    pub wobble_hz: Option<f32>,
    pub poisson_ratio: Option<f32>,
    pub density: Option<f32>,
    pub damping_ratio: Option<f32>,
    pub friction: Option<f32>,
    pub yield_strain: Option<f32>,
    #[serde(default)]
    pub self_contact: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) enum Planner {
    Spline {},
    Spacetime {
        flexibility: Option<f32>,
        clearance: Option<f32>,
        quality: Option<f32>,
        max_frames: Option<u32>,
    },
    Wiggly {
        modes: Option<u32>,
        stiffness: Option<f32>,
        damping: Option<f32>,
        drag: Option<f32>,
        gravity: Option<f32>,
        #[serde(default)]
        spacetime: SpacetimeSettings,
    },
    Modal {
        modes: Option<u32>,
        #[serde(default)]
        variant: ModalVariant,
        #[serde(default)]
        frequency: ModeCurve,
        #[serde(default)]
        amplitude: ModeCurve,
        #[serde(default)]
        damping: ModeCurve,
        rest_offset: Option<f32>,
        relax: Option<f32>,
        #[serde(default)]
        spacetime: SpacetimeSettings,
    },
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Control {
    pub hold: Option<f32>,
    pub frequency_hz: Option<f32>,
    pub damping_ratio: Option<f32>,
    pub recovery: Option<f32>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Zone {
    pub region: String,
    pub stiffness: Option<f32>,
    pub control: Option<f32>,
}

/// The one field that every version has.
#[derive(Deserialize)]
#[serde(rename = "Scene")]
struct Header {
    version: u32,
}

pub(super) fn parse(text: &str) -> Result<Scene, SceneError> {
    if text.trim().is_empty() {
        return Err(SceneError::Empty);
    }
    let ron = Options::default().with_default_extension(Extensions::IMPLICIT_SOME);
    match ron.from_str::<Scene>(text) {
        Ok(scene) => check_version(scene.version).map(|()| scene),
        Err(error) => {
            // In a file of another version, the version is the news, not the first unknown field.
            if let Ok(header) = ron.from_str::<Header>(text) {
                check_version(header.version)?;
            }
            Err(syntax_error(error))
        }
    }
}

fn check_version(version: u32) -> Result<(), SceneError> {
    if version != VERSION {
        let cause = format!("this Pliant reads version {VERSION}, but the file is {version}");
        return Err(Invalid::new("version", cause).into());
    }
    Ok(())
}

fn syntax_error(SpannedError { code, span }: SpannedError) -> SceneError {
    SceneError::Syntax {
        line: span.end.line,
        column: span.end.col,
        cause: match code {
            ron::Error::InvalidEscape(_) => format!("{code}; {BACKSLASH_ADVICE}"),
            _ => code.to_string(),
        },
    }
}

/// A plain map would keep the last of two regions with one name, and say nothing.
fn distinct_regions<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<BTreeMap<String, Region>, D::Error> {
    struct Regions;

    impl<'de> de::Visitor<'de> for Regions {
        type Value = BTreeMap<String, Region>;

        fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
            formatter.write_str("a map from names to regions")
        }

        fn visit_map<A: de::MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
            let mut regions = BTreeMap::new();
            while let Some(name) = map.next_key()? {
                match regions.entry(name) {
                    Entry::Vacant(entry) => entry.insert(map.next_value()?),
                    Entry::Occupied(entry) => {
                        let cause = format!("two regions are named {:?}", entry.key());
                        return Err(de::Error::custom(cause));
                    }
                };
            }
            Ok(regions)
        }
    }

    deserializer.deserialize_map(Regions)
}
