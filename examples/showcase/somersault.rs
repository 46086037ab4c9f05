//! The keys. Everything between them is Pliant's.

use bevy::prelude::*;
use bevy_pliant::prelude::*;

pub const DURATION: f64 = 3.2;
const TAKE_OFF: f64 = 1.1;
const TOUCH_DOWN: f64 = 2.0;

/// What the keys need to know of a body that stands at the origin and faces +Z.
pub struct Anatomy {
    pub height: f32,
    pub depth: f32,
    pub center_of_mass: Vec3,
    pub feet: Region,
    pub head: Region,
    /// Parts that trail behind the rest.
    pub ears: Vec<Region>,
}

pub fn track(anatomy: &Anatomy) -> KeyframeTrack {
    // A long, low body cannot bow as far as an upright one.
    let uprightness = (anatomy.height / anatomy.depth / 2.0).min(1.0).powi(2);
    let pose = |time, rise: f32, lean: f32| {
        let head = PoseHandle::new("head")
            .offset(vec3(0.0, rise, lean * uprightness / 200.0) * anatomy.height)
            .rotation_degrees(Vec3::X * lean * uprightness);
        Key::new(time).hold("feet").handle(head)
    };
    let landed = |key: Key| key.rotation_degrees(Vec3::X * 360.0);

    // The tuck is keyed upside down at the top of the parabola.
    let flight = (TOUCH_DOWN - TAKE_OFF) as f32;
    let apex = anatomy.center_of_mass + Vec3::Y * 9.81 * flight * flight / 8.0;
    let tucked_center =
        anatomy.center_of_mass + vec3(0.0, -0.08, 0.08 * uprightness) * anatomy.height;
    let tuck = pose(TAKE_OFF.midpoint(TOUCH_DOWN), -0.13, 35.0)
        .rotation_degrees(Vec3::X * 180.0)
        .position(apex + Vec3::Y * 0.05 * anatomy.height - tucked_center * vec3(1.0, -1.0, -1.0));

    let mut track = KeyframeTrack::new([
        pose(0.0, 0.0, 0.0),
        pose(0.45, 0.03, -8.0),
        pose(0.9, -0.17, 18.0),
        pose(TAKE_OFF, 0.08, 0.0).airborne(),
        tuck.airborne(),
        landed(pose(TOUCH_DOWN, 0.06, -6.0)),
        landed(pose(TOUCH_DOWN + 0.14, -0.2, 12.0)),
        landed(pose(TOUCH_DOWN + 0.45, 0.04, -4.0)),
        landed(pose(TOUCH_DOWN + 0.75, -0.015, 1.0)),
        landed(pose(DURATION, 0.0, 0.0)),
    ])
    .region("feet", anatomy.feet)
    .region("head", anatomy.head)
    .looped();
    for (index, &ear) in anatomy.ears.iter().enumerate() {
        track = track.region(format!("ear {index}"), ear);
    }
    track
}
