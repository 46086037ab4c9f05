//! The creature's colours, in linear RGB.

use glam::{Vec3, vec3};

pub const APRICOT: Vec3 = vec3(0.93, 0.34, 0.075);
pub const CREAM: Vec3 = vec3(0.95, 0.83, 0.63);
pub const ROSE: Vec3 = vec3(0.92, 0.2, 0.24);
pub const BLUSH: Vec3 = vec3(0.97, 0.3, 0.29);
pub const COCOA: Vec3 = vec3(0.07, 0.018, 0.012);
pub const THROAT: Vec3 = vec3(0.16, 0.015, 0.02);
pub const PUPIL: Vec3 = vec3(0.006, 0.004, 0.006);
pub const IRIS: Vec3 = vec3(0.3, 0.09, 0.02);
pub const WHITE: Vec3 = Vec3::ONE;
