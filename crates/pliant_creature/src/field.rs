//! Signed distance fields, and the ways to blend them and find their surfaces.

use glam::Vec3;

/// A solid, described by how far each point is from its surface.
pub trait Field {
    /// Negative inside. It need only be roughly a distance, and only near the surface.
    fn distance(&self, point: Vec3) -> f32;

    fn gradient(&self, point: Vec3) -> Vec3 {
        // Wide enough to smooth over the joints of a sweep.
        const STEP: f32 = 0.002;
        Vec3::from_array(Vec3::AXES.map(|axis| {
            (self.distance(point + STEP * axis) - self.distance(point - STEP * axis)) / (2.0 * STEP)
        }))
    }

    fn normal(&self, point: Vec3) -> Vec3 {
        self.gradient(point).normalize()
    }

    /// Moves a point that is near the surface on to it, by Newton's method.
    fn project(&self, mut point: Vec3) -> Vec3 {
        for _ in 0..3 {
            let gradient = self.gradient(point);
            point -= gradient * self.distance(point) / gradient.length_squared();
        }
        point
    }
}

impl<F: Fn(Vec3) -> f32> Field for F {
    fn distance(&self, point: Vec3) -> f32 {
        self(point)
    }
}

/// The lesser distance, rounded where the two are within `blend`. It is cubic so that curvature,
/// and with it every reflection, is continuous.
pub fn smooth_union(a: f32, b: f32, blend: f32) -> f32 {
    let overlap = (1.0 - (a - b).abs() / blend).max(0.0);
    a.min(b) - overlap * overlap * overlap * blend / 6.0
}

pub fn smooth_intersection(a: f32, b: f32, blend: f32) -> f32 {
    -smooth_union(-a, -b, blend)
}

/// Eases from 0 at `from` to 1 at `to`, which may be the lesser.
pub fn smoothstep(from: f32, to: f32, value: f32) -> f32 {
    let t = ((value - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}
