//! The solids that the creature is sculpted from.

use glam::{FloatExt, Vec3};

use crate::field::Field;

pub struct Ellipsoid {
    pub center: Vec3,
    pub radii: Vec3,
}

impl Field for Ellipsoid {
    fn distance(&self, point: Vec3) -> f32 {
        // The implicit equation over the length of its gradient.
        let unit = (point - self.center) / self.radii;
        match unit.try_normalize() {
            Some(direction) => (unit.length() - 1.0) / (direction / self.radii).length(),
            None => -self.radii.min_element(),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Ball {
    pub center: Vec3,
    pub radius: f32,
}

pub const fn ball(x: f32, y: f32, z: f32, radius: f32) -> Ball {
    Ball {
        center: Vec3::new(x, y, z),
        radius,
    }
}

impl Ball {
    fn lerp(self, other: Self, t: f32) -> Self {
        Self {
            center: self.center.lerp(other.center, t),
            radius: self.radius.lerp(other.radius, t),
        }
    }
}

impl Field for Ball {
    fn distance(&self, point: Vec3) -> f32 {
        point.distance(self.center) - self.radius
    }
}

/// What a ball covers as it moves and swells along a Bézier curve.
pub struct Sweep {
    balls: Vec<Ball>,
}

impl Sweep {
    pub fn new(controls: &[Ball]) -> Self {
        let segments = if controls.len() == 2 { 1 } else { 32 };
        let balls = (0..=segments)
            .map(|step| bezier(controls, step as f32 / segments as f32))
            .collect();
        Self { balls }
    }
}

impl Field for Sweep {
    fn distance(&self, point: Vec3) -> f32 {
        self.balls
            .array_windows()
            .map(|&[start, end]| round_cone(start, end, point))
            .fold(f32::INFINITY, f32::min)
    }
}

fn bezier(controls: &[Ball], t: f32) -> Ball {
    match controls {
        [only] => *only,
        _ => bezier(&controls[..controls.len() - 1], t).lerp(bezier(&controls[1..], t), t),
    }
}

/// The distance to the hull of two balls, neither of which holds the other.
pub fn round_cone(start: Ball, end: Ball, point: Vec3) -> f32 {
    let (axis, length) = (end.center - start.center).normalize_and_length();
    let offset = point - start.center;
    let along = offset.dot(axis);
    let across = (offset - along * axis).length();
    // The taper tilts the normal, so the nearest ball lies toward the thick end.
    let taper = (end.radius - start.radius) / length;
    let nearest = along + across * taper / (1.0 - taper * taper).sqrt();
    start
        .lerp(end, (nearest / length).clamp(0.0, 1.0))
        .distance(point)
}
