//! A pillar with studs on two sides, which show at a glance whether a deformer shears fine detail.

use std::f32::consts::FRAC_PI_2;

use glam::{Affine3A, Quat, Vec3, vec3};

use crate::glb;
use crate::loft::ellipsoid;
use crate::mesh::{Finish, Mesh, Piece};
use crate::palette::{APRICOT, CREAM};

const HALF_SIZE: Vec3 = vec3(0.16, 0.5, 0.2);
/// The power of the superellipsoid: 2 is an egg, and more is nearer to a box.
const BOXINESS: i32 = 10;
const STUD_RADII: Vec3 = vec3(0.1, 0.05, 0.05);

/// The studded pillar as binary glTF 2.0. It is 1 m tall, and stands on y = 0.
pub fn pillar_glb() -> Vec<u8> {
    let piece = |name, finish, mesh| Piece { name, finish, mesh };
    let pieces = [
        piece("pillar", Finish::Vinyl, block()),
        piece("studs", Finish::Gloss, studs()),
    ];
    glb::encode(pieces.iter())
}

fn block() -> Mesh {
    let upright = Affine3A::from_quat(Quat::from_rotation_x(FRAC_PI_2));
    let mut mesh = ellipsoid(upright, 64, |_| APRICOT);
    for vertex in &mut mesh.vertices {
        let powers = |power| vertex.position.map(|value| value.powi(power));
        let norm = powers(BOXINESS).element_sum().powf(1.0 / BOXINESS as f32);
        vertex.normal = (powers(BOXINESS - 1) / HALF_SIZE).normalize();
        vertex.position = (vertex.position / norm + Vec3::Y) * HALF_SIZE;
    }
    mesh
}

fn studs() -> Mesh {
    let stud = |center| {
        let placement = Affine3A::from_translation(center) * Affine3A::from_scale(STUD_RADII);
        ellipsoid(placement, 16, |_| CREAM)
    };
    let columns = [-1.0, 1.0].map(|x| [-0.45, 0.45].map(|z| vec3(x, 0.0, z) * HALF_SIZE));
    let rows = [0.18, 0.34, 0.5, 0.66, 0.82];
    (columns.as_flattened().iter())
        .flat_map(|&foot| rows.map(|y| stud(foot.with_y(y))))
        .collect()
}
