//! Sheets that the tests of shells share.

use std::{f32::consts::TAU, sync::LazyLock};

use glam::{Vec2, Vec3, Vec3Swizzles};
use pliant_core::*;

use crate::common::*;

pub fn sheet(length: f32, width: f32) -> Surface {
    let size = Vec2::new(length, width);
    Primitive::Sheet { size }.surface().unwrap()
}

/// A grid of quads, whose vertices are where `place` takes two numbers from 0 to 1.
pub fn grid([columns, rows]: [u32; 2], place: impl Fn(f32, f32) -> Vec3) -> Surface {
    let cells =
        |columns: u32, rows: u32| (0..rows).flat_map(move |y| (0..columns).map(move |x| (x, y)));
    let positions = cells(columns + 1, rows + 1)
        .map(|(x, y)| place(x as f32 / columns as f32, y as f32 / rows as f32));
    let triangles = cells(columns, rows).flat_map(|(x, y)| {
        let (near, far) = (y * (columns + 1) + x, (y + 1) * (columns + 1) + x);
        [[near, near + 1, far + 1], [near, far + 1, far]]
    });
    Surface::new(positions.collect(), triangles.collect()).unwrap()
}

/// 0.4 m across: a round crown and a flat brim, with a seam that is open by rounding.
pub fn hat() -> Surface {
    grid([48, 24], |around, out| {
        let (sine, cosine) = (out.min(0.6) / 0.6 * TAU / 4.0).sin_cos();
        let radius = 0.11 * sine + 0.09 * (out - 0.6).max(0.0) / 0.4;
        (Vec2::from_angle(around * TAU) * radius)
            .extend(0.12 * cosine)
            .xzy()
    })
}

pub fn shell(thickness: f32, young_modulus: f32, density: f32) -> BodySettings {
    edited(BodySettings::default(), |settings| {
        settings.deformer = DeformerSettings::Shell {
            thickness: Some(thickness),
            nodes: None,
        };
        settings.material.stiffness = Stiffness::YoungModulus(young_modulus);
        settings.material.density = density;
    })
}

/// 1 m square, with every default.
pub fn cloth() -> &'static Subject {
    static BODY: LazyLock<Subject> =
        LazyLock::new(|| Subject::new(sheet(1.0, 1.0), &BodySettings::default()));
    &BODY
}

/// All of a sheet that is at most `x` along X.
pub fn up_to(x: f32) -> Region {
    Region::Box {
        min: Vec3::splat(-9.0),
        max: Vec3::new(x, 9.0, 9.0),
    }
}

/// The length of each side of each triangle in `points`, over that at rest.
pub fn stretches<'a>(subject: &'a Subject, points: &'a [Vec3]) -> impl Iterator<Item = f32> + 'a {
    let sides =
        (subject.surface.triangles().iter()).flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let length =
        |points: &[Vec3], [a, b]: [u32; 2]| points[a as usize].distance(points[b as usize]);
    (sides.filter(move |&side| length(subject.rest(), side) > 1e-4))
        .map(move |side| length(points, side) / length(subject.rest(), side))
}
