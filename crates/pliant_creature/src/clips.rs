//! The creature's clips. Ears and tail are left stiff, so that all their sway is the simulation's.

use std::f32::consts::TAU;

use glam::{EulerRot, Quat, Vec3, vec3};

use crate::field::smoothstep;
use crate::skeleton::Joint::{self, *};

/// A loop. Each function takes the phase, in radians.
pub struct Clip {
    pub name: &'static str,
    pub seconds: f32,
    /// How far the hips are from where they rest.
    pub shift: fn(f32) -> Vec3,
    /// Degrees about X, then Y, then Z.
    degrees: fn(Joint, f32) -> Vec3,
    /// From 0, for open eyes, to 1.
    pub blink: fn(f32) -> f32,
}

pub const CLIPS: [Clip; 2] = [
    Clip {
        name: "Run",
        seconds: 0.7,
        shift: |phase| Vec3::Y * (0.035 - 0.035 * (2.0 * phase - 0.5).cos()),
        degrees: running,
        blink: |_| 0.0,
    },
    Clip {
        name: "Wave",
        seconds: 2.0,
        shift: |_| Vec3::ZERO,
        degrees: waving,
        blink: |phase| smoothstep(0.4, 0.1, (phase - 0.75 * TAU).abs()),
    },
];

impl Clip {
    pub fn rotation(&self, joint: Joint, phase: f32) -> Quat {
        let [x, y, z] = (self.degrees)(joint, phase).to_array().map(f32::to_radians);
        Quat::from_euler(EulerRot::XYZEx, x, y, z)
    }
}

fn running(joint: Joint, phase: f32) -> Vec3 {
    let side = joint.pivot().x.signum();
    // Positive when this side's leg is behind, and when it is swinging back.
    let (behind, pushing) = (side * phase.sin(), side * phase.cos());
    match joint {
        Hips => vec3(6.0, 8.0 * behind, 3.0 * pushing),
        Chest => vec3(4.0, -18.0 * behind, 0.0),
        Head => vec3(
            -7.0 + 2.0 * (2.0 * phase).sin(),
            8.0 * behind,
            -3.0 * pushing,
        ),
        LeftArm | RightArm => vec3(0.0, -30.0 * side * behind, -18.0 * side),
        LeftLeg | RightLeg => Vec3::X * (38.0 * behind - 6.0),
        LeftFoot | RightFoot => Vec3::X * (-14.0 * behind + 5.0 * (1.0 - pushing)),
        LeftEar | RightEar | Tail => Vec3::ZERO,
    }
}

fn waving(joint: Joint, phase: f32) -> Vec3 {
    match joint {
        Chest => vec3(0.0, -6.0, 4.0 + 4.0 * (2.0 * phase).sin()),
        Head => vec3(
            0.0,
            12.0 * phase.sin(),
            6.0 + 5.0 * (2.0 * phase - 0.6).sin(),
        ),
        LeftArm => vec3(0.0, -20.0, 14.0 + 20.0 * (4.0 * phase).sin()),
        RightArm => Vec3::Z * 25.0,
        _ => Vec3::ZERO,
    }
}
