//! The creature's named parts, and how they blend into one body.

use glam::{Vec3, vec3};

use crate::field::{Field, smooth_intersection, smooth_union, smoothstep};
use crate::shape::{Ball, Ellipsoid, Sweep, ball, round_cone};

/// The arm, leg and foot are the left ones; the right ones are their mirror images.
pub struct Anatomy {
    pub head: Head,
    pub left_ear: Ear,
    pub right_ear: Ear,
    pub torso: Torso,
    pub arm: Sweep,
    pub leg: Sweep,
    pub foot: Foot,
    pub tail: Sweep,
}

impl Anatomy {
    pub fn new() -> Self {
        Self {
            head: Head {
                skull: Ellipsoid {
                    center: vec3(0.0, 0.575, 0.005),
                    radii: vec3(0.198, 0.17, 0.168),
                },
                jowls: Ellipsoid {
                    center: vec3(0.0, 0.518, 0.025),
                    radii: vec3(0.208, 0.118, 0.148),
                },
                muzzle: Ellipsoid {
                    center: vec3(0.0, 0.512, 0.142),
                    radii: vec3(0.062, 0.046, 0.048),
                },
            },
            left_ear: Ear::new(&[
                ball(0.078, 0.69, 0.0, 0.038),
                ball(0.10, 0.79, 0.0, 0.055),
                ball(0.118, 0.88, 0.0, 0.095),
                ball(0.172, 0.952, 0.0, 0.048),
            ]),
            // One ear droops, so that the creature looks soft before it has moved.
            right_ear: Ear::new(&[
                ball(-0.078, 0.69, 0.0, 0.038),
                ball(-0.095, 0.82, 0.0, 0.052),
                ball(-0.148, 0.925, 0.0, 0.084),
                ball(-0.235, 0.878, 0.0, 0.048),
            ]),
            torso: Torso {
                chest: Sweep::new(&[ball(0.0, 0.25, 0.0, 0.122), ball(0.0, 0.36, 0.0, 0.1)]),
                belly: Ellipsoid {
                    center: vec3(0.0, 0.22, 0.014),
                    radii: vec3(0.152, 0.128, 0.142),
                },
            },
            arm: Sweep::new(&[
                ball(0.08, 0.335, 0.005, 0.04),
                ball(0.165, 0.335, 0.015, 0.038),
                ball(0.234, 0.312, 0.05, 0.048),
            ]),
            leg: Sweep::new(&[
                ball(0.08, 0.17, -0.005, 0.064),
                ball(0.095, 0.06, -0.018, 0.048),
            ]),
            foot: Foot {
                heel: ball(0.094, 0.03, -0.055, 0.056),
                toes: ball(0.118, 0.036, 0.07, 0.069),
            },
            tail: Sweep::new(&[
                ball(0.0, 0.19, -0.10, 0.042),
                ball(0.0, 0.14, -0.21, 0.036),
                ball(0.0, 0.19, -0.29, 0.118),
                ball(0.0, 0.29, -0.275, 0.09),
                ball(0.0, 0.375, -0.315, 0.034),
            ]),
        }
    }
}

/// Folds the right side on to the left.
pub fn mirrored(point: Vec3) -> Vec3 {
    point.with_x(point.x.abs())
}

impl Field for Anatomy {
    fn distance(&self, point: Vec3) -> f32 {
        let ears = self
            .left_ear
            .distance(point)
            .min(self.right_ear.distance(point));
        let head = smooth_union(self.head.distance(point), ears, 0.05);
        let leg = |point| smooth_union(self.leg.distance(point), self.foot.distance(point), 0.035);
        // Folding space would leave a crease between the legs.
        let legs = smooth_union(leg(point), leg(point.with_x(-point.x)), 0.03);

        let body = smooth_union(self.torso.distance(point), legs, 0.04);
        let body = smooth_union(body, self.arm.distance(mirrored(point)), 0.055);
        let body = smooth_union(body, self.tail.distance(point), 0.05);
        let body = smooth_union(body, head, 0.05);
        smooth_intersection(body, -point.y, 0.028)
    }
}

pub struct Head {
    skull: Ellipsoid,
    jowls: Ellipsoid,
    muzzle: Ellipsoid,
}

impl Field for Head {
    fn distance(&self, point: Vec3) -> f32 {
        let head = smooth_union(self.skull.distance(point), self.jowls.distance(point), 0.05);
        smooth_union(head, self.muzzle.distance(point), 0.035)
    }
}

pub struct Torso {
    chest: Sweep,
    belly: Ellipsoid,
}

impl Field for Torso {
    fn distance(&self, point: Vec3) -> f32 {
        smooth_union(self.chest.distance(point), self.belly.distance(point), 0.04)
    }
}

pub struct Foot {
    heel: Ball,
    toes: Ball,
}

impl Field for Foot {
    fn distance(&self, point: Vec3) -> f32 {
        const FLATTENING: f32 = 1.15;
        round_cone(self.heel, self.toes, point.with_y(point.y * FLATTENING))
    }
}

/// A paddle with a hollow in its front.
pub struct Ear {
    outline: Sweep,
}

impl Ear {
    const HALF_THICKNESS: f32 = 0.036;
    const HOLLOW_DEPTH: f32 = 0.011;
    const RIM_WIDTH: f32 = 0.027;

    /// The controls draw the ear as it is seen from the front, in the plane z = 0.
    fn new(controls: &[Ball]) -> Self {
        Self {
            outline: Sweep::new(controls),
        }
    }

    /// Negative on the inside of the ear.
    pub fn lining(&self, point: Vec3) -> f32 {
        let within_rim = self.outline.distance(point.with_z(0.0)) + Self::RIM_WIDTH;
        let above_head = smooth_intersection(within_rim, 0.762 - point.y, 0.055);
        above_head.max(-Self::forward(point))
    }

    /// How far a point is in front of the ear's middle sheet, which curls forward as it rises.
    fn forward(point: Vec3) -> f32 {
        let rise = point.y - 0.8;
        point.z + 0.02 - 0.9 * rise * rise
    }
}

impl Field for Ear {
    fn distance(&self, point: Vec3) -> f32 {
        let forward = Self::forward(point);
        let outline = self.outline.distance(point.with_z(0.0));
        // A slab whose edge is a half circle.
        let rim = (outline + Self::HALF_THICKNESS).max(0.0);
        let slab = (rim * rim + forward * forward).sqrt() - Self::HALF_THICKNESS;
        let hollow = smoothstep(-0.012, -0.062, outline) * smoothstep(0.0, 0.02, forward);
        slab + Self::HOLLOW_DEPTH * hollow
    }
}
