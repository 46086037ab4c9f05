//! The eyes, nose, mouth and brows, laid out as seen from the front and seated in the skin.

use glam::{Affine3A, Mat3, Vec2, Vec3, vec2, vec3};

use crate::field::{Field, smoothstep};
use crate::loft::{cord, ellipsoid};
use crate::mesh::{Finish, Mesh, Piece};
use crate::palette::{APRICOT, COCOA, IRIS, PUPIL, ROSE, THROAT, WHITE};

const EYE_CENTER: Vec2 = vec2(0.086, 0.566);
const EYE_RADII: Vec3 = vec3(0.042, 0.049, 0.02);
const LINE_RADIUS: f32 = 0.0032;
/// Each line is the left one of a pair, or runs down the middle.
const SMILE: Curve = Curve {
    start: vec2(0.0, 0.511),
    bend: vec2(0.023, 0.489),
    end: vec2(0.046, 0.513),
};
const PHILTRUM: Curve = Curve {
    start: vec2(0.0, 0.531),
    bend: vec2(0.0, 0.521),
    end: SMILE.start,
};
const BROW: Curve = Curve {
    start: vec2(0.07, 0.634),
    bend: vec2(0.086, 0.642),
    end: vec2(0.103, 0.632),
};

/// A quadratic Bézier curve.
#[derive(Clone, Copy)]
struct Curve {
    start: Vec2,
    bend: Vec2,
    end: Vec2,
}

impl Curve {
    fn at(self, t: f32) -> Vec2 {
        self.start
            .lerp(self.bend, t)
            .lerp(self.bend.lerp(self.end, t), t)
    }

    fn opposite(self) -> Self {
        Self {
            start: opposite(self.start),
            bend: opposite(self.bend),
            end: opposite(self.end),
        }
    }
}

pub fn pieces(body: &impl Field) -> Vec<Piece> {
    let eyes = [EYE_CENTER, opposite(EYE_CENTER)]
        .map(|center| seat(body, center, 0.005) * Affine3A::from_scale(EYE_RADII));
    vec![
        Piece {
            name: "eyes",
            finish: Finish::Gloss,
            mesh: eyes.into_iter().map(eye).collect(),
        },
        Piece {
            name: "highlights",
            finish: Finish::Glow,
            mesh: eyes.into_iter().flat_map(highlights).collect(),
        },
        Piece {
            name: "nose",
            finish: Finish::Gloss,
            mesh: nose(body),
        },
        Piece {
            name: "mouth",
            finish: Finish::Vinyl,
            mesh: mouth(body),
        },
        Piece {
            name: "brows",
            finish: Finish::Vinyl,
            mesh: brows(body),
        },
    ]
}

fn eye(placement: Affine3A) -> Mesh {
    ellipsoid(placement, 32, |unit| {
        // The iris shows as a warm crescent under a wide pupil.
        let outside_pupil = smoothstep(0.62, 0.85, unit.truncate().distance(vec2(0.0, 0.15)));
        let inside_rim = smoothstep(0.3, 0.55, unit.z);
        PUPIL.lerp(
            IRIS,
            outside_pupil * inside_rim * smoothstep(0.1, -0.5, unit.y),
        )
    })
}

/// Both eyes catch the light on the same side.
fn highlights(eye: Affine3A) -> [Mesh; 2] {
    let glint = |at: Vec2, radius: f32| {
        let unit = at.extend((1.0 - at.length_squared()).sqrt());
        let normal = (eye.matrix3.inverse().transpose() * unit).normalize();
        let placement = facing(eye.transform_point3(unit), normal)
            * Affine3A::from_scale(radius * vec3(1.0, 1.0, 0.2));
        ellipsoid(placement, 16, |_| WHITE)
    };
    [
        glint(vec2(-0.28, 0.38), 0.0125),
        glint(vec2(0.36, -0.34), 0.0058),
    ]
}

fn nose(body: &impl Field) -> Mesh {
    let placement =
        seat(body, vec2(0.0, 0.536), 0.0) * Affine3A::from_scale(vec3(0.018, 0.0125, 0.012));
    ellipsoid(placement, 16, |_| COCOA)
}

fn mouth(body: &impl Field) -> Mesh {
    [PHILTRUM, SMILE, SMILE.opposite()]
        .map(|curve| line(body, curve, COCOA))
        .into_iter()
        .chain([open_mouth(body)])
        .collect()
}

/// A thin lens, bent to lie on the skin and to hang from the two dips of the smile.
fn open_mouth(body: &impl Field) -> Mesh {
    const DEPTH: f32 = 0.025;
    const HALF_THICKNESS: f32 = 0.002;
    let corner = SMILE.at(0.5);
    let mut lens = ellipsoid(Affine3A::IDENTITY, 24, |unit| {
        let tongue = smoothstep(0.7, 0.5, unit.truncate().distance(vec2(0.0, -0.8)));
        THROAT.lerp(ROSE, tongue)
    });
    for vertex in &mut lens.vertices {
        let unit = vertex.position;
        let reach = if unit.y > 0.0 {
            SMILE.at(0.5 * unit.x.abs()).y - corner.y
        } else {
            DEPTH
        };
        let point = on_skin(body, vec2(corner.x * unit.x, corner.y + reach * unit.y));
        let outward = body.normal(point);
        vertex.position = point + HALF_THICKNESS * (unit.z + 0.25) * outward;
        // The rim shows, so it is lit as the front is.
        vertex.normal = if unit.z > -0.1 { outward } else { -outward };
    }
    lens
}

fn brows(body: &impl Field) -> Mesh {
    [BROW, BROW.opposite()]
        .map(|curve| line(body, curve, APRICOT))
        .into_iter()
        .collect()
}

fn line(body: &impl Field, curve: Curve, color: Vec3) -> Mesh {
    const SEGMENTS: usize = 8;
    let path: Vec<Vec3> = (0..=SEGMENTS)
        .map(|step| on_skin(body, curve.at(step as f32 / SEGMENTS as f32)))
        .collect();
    cord(&path, LINE_RADIUS, color)
}

fn opposite(point: Vec2) -> Vec2 {
    point.with_x(-point.x)
}

/// Where a ray from the front meets the skin.
fn on_skin(body: &impl Field, at: Vec2) -> Vec3 {
    let mut point = at.extend(0.3);
    for _ in 0..32 {
        point.z -= 0.8 * body.distance(point);
    }
    point
}

/// An upright frame, `depth` under the skin, whose Z points out of it.
fn seat(body: &impl Field, at: Vec2, depth: f32) -> Affine3A {
    let point = on_skin(body, at);
    let normal = body.normal(point);
    facing(point - depth * normal, normal)
}

fn facing(origin: Vec3, outward: Vec3) -> Affine3A {
    let across = Vec3::Y.cross(outward).normalize();
    Affine3A::from_mat3_translation(
        Mat3::from_cols(across, outward.cross(across), outward),
        origin,
    )
}
