//! The keys. Everything between them is Pliant's.

use bevy::prelude::*;
use bevy_pliant::prelude::*;

pub const DURATION: f64 = 3.2;
const TAKE_OFF: f64 = 1.1;
const TOUCH_DOWN: f64 = 1.92;

/// What the keys need to know of a body that stands at the origin and faces +Z.
pub struct Anatomy {
    pub height: f32,
    pub depth: f32,
    pub center_of_mass: Vec3,
    pub feet: Region,
    pub head: Region,
    /// The tips of parts that grow from the head and trail behind it.
    pub ears: Vec<Vec3>,
}

/// A pose with the feet planted.
#[derive(Clone, Copy)]
struct Stance {
    /// How far the head rises, as a share of the body's height.
    rise: f32,
    /// How far the head bows, in degrees.
    bow: f32,
    /// How much further than the head the ears bow, in degrees.
    flop: f32,
}

pub fn track(anatomy: &Anatomy) -> KeyframeTrack {
    let pose = |time, rise, bow, flop| anatomy.key(time, Stance { rise, bow, flop });
    let after_flip = |key: Key| key.rotation_degrees(Vec3::X * 360.0);
    let keys = [
        pose(0.0, 0.0, 0.0, 0.0),
        // Anticipation: up and back, before going down.
        pose(0.35, 0.03, -8.0, -6.0),
        pose(0.75, -0.12, 14.0, 22.0),
        pose(TAKE_OFF - 0.1, -0.15, 16.0, 14.0),
        pose(TAKE_OFF, 0.07, 4.0, -28.0).airborne(),
        anatomy.tuck().airborne(),
        after_flip(pose(TOUCH_DOWN, 0.05, -6.0, -18.0)),
        // The squash, and a wobble that dies away.
        after_flip(pose(TOUCH_DOWN + 0.1, -0.18, 10.0, 35.0)),
        after_flip(pose(TOUCH_DOWN + 0.42, 0.04, -4.0, -16.0)),
        after_flip(pose(TOUCH_DOWN + 0.7, -0.015, 1.0, 7.0)),
        after_flip(pose(TOUCH_DOWN + 1.0, 0.0, 0.0, 0.0)),
        after_flip(pose(DURATION, 0.0, 0.0, 0.0)),
    ];
    let mut track = KeyframeTrack::new(keys)
        .region("feet", anatomy.feet.clone())
        .region("head", anatomy.head.clone())
        .pin(RegionPin::new("feet").until(TAKE_OFF))
        .pin(RegionPin::new("feet").from(TOUCH_DOWN))
        .looped();
    for (index, &tip) in anatomy.ears.iter().enumerate() {
        track = track.region(ear(index), Region::sphere(tip, 0.07 * anatomy.height));
    }
    track
}

fn ear(index: usize) -> String {
    format!("ear {index}")
}

impl Anatomy {
    /// A long, low body cannot bow as far as an upright one.
    fn uprightness(&self) -> f32 {
        (self.height / self.depth / 1.8).min(1.0).powi(2)
    }

    fn head_offset(&self, stance: Stance) -> Vec3 {
        vec3(0.0, stance.rise, stance.bow * self.uprightness() / 200.0) * self.height
    }

    fn key(&self, time: f64, stance: Stance) -> Key {
        let (offset, bow) = (self.head_offset(stance), stance.bow * self.uprightness());
        let head = PoseHandle::new("head")
            .offset(offset)
            .rotation_degrees(Vec3::X * bow);
        let mut key = Key::new(time).hold("feet").handle(head);

        let turn = |degrees: f32| Quat::from_rotation_x(degrees.to_radians());
        let pivot = self.head.center();
        for (index, &tip) in self.ears.iter().enumerate() {
            let root = pivot.lerp(tip, 0.4);
            let flopped = root + turn(stance.flop) * (tip - root);
            let carried = pivot + offset + turn(bow) * (flopped - pivot);
            key = key.handle(PoseHandle::new(ear(index)).offset(carried - tip).swivel());
        }
        key
    }

    /// Curled up and upside down, with its centre of mass at the top of the parabola.
    fn tuck(&self) -> Key {
        let stance = Stance {
            rise: -0.11,
            bow: 32.0,
            flop: -35.0,
        };
        // The middle of the body moves about half as far as its head.
        let center = self.center_of_mass + self.head_offset(stance) * 0.55;
        let flight = (TOUCH_DOWN - TAKE_OFF) as f32;
        let climb = 0.035 * self.height - DefaultGravity::default().y * flight * flight / 8.0;
        let upside_down = Quat::from_rotation_x(180_f32.to_radians());
        self.key(TAKE_OFF.midpoint(TOUCH_DOWN), stance)
            .rotation_degrees(Vec3::X * 180.0)
            .position(self.center_of_mass + Vec3::Y * climb - upside_down * center)
    }
}
