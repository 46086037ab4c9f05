//! The scene file as it is written, before any value is checked.

use std::collections::BTreeMap;

use glam::{Vec2, Vec3};
use pliant_core::{
    Handle, ModalVariant, ModeCurve, ObstacleKey, Pin, Region, SimulatedSpan, SpacetimeSettings,
};
use serde::Deserialize;

use super::lists;

pub(super) const VERSION: u32 = 1;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Scene {
    pub version: u32,
    #[serde(deserialize_with = "lists::bodies")]
    pub bodies: Vec<Body>,
    #[serde(default, deserialize_with = "lists::obstacles")]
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
    #[serde(default, deserialize_with = "lists::regions")]
    pub regions: BTreeMap<String, Region>,
    pub planner: Option<Planner>,
    #[serde(default, deserialize_with = "lists::keys")]
    pub keys: Vec<Key>,
    #[serde(default)]
    pub looped: bool,
    #[serde(default, deserialize_with = "lists::pins")]
    pub pins: Vec<Pin>,
    #[serde(default)]
    pub jiggle: f32,
    #[serde(default, deserialize_with = "lists::simulate")]
    pub simulate: Vec<SimulatedSpan>,
    #[serde(default)]
    pub control: Control,
    #[serde(default, deserialize_with = "lists::zones")]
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
    #[serde(default, deserialize_with = "lists::handles")]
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
    #[serde(default, deserialize_with = "lists::keys")]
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
