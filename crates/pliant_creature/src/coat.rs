//! The markings on the skin.

use glam::{Vec3, vec3};

use crate::anatomy::{Anatomy, mirrored};
use crate::contour::{FEATHER, inscribe};
use crate::field::{Field, smooth_union, smoothstep};
use crate::mesh::Mesh;
use crate::palette::{APRICOT, BLUSH, CREAM, ROSE};
use crate::shape::{Ellipsoid, ball};

/// Colours the skin wherever it lies inside `region`.
struct Marking<'a> {
    region: &'a dyn Field,
    color: Vec3,
}

pub fn paint(skin: &mut Mesh, anatomy: &Anatomy) {
    let ear_linings = |point| {
        anatomy
            .left_ear
            .lining(point)
            .min(anatomy.right_ear.lining(point))
    };
    let markings = [
        Marking {
            region: &mask,
            color: CREAM,
        },
        Marking {
            region: &belly,
            color: CREAM,
        },
        Marking {
            region: &mittens,
            color: CREAM,
        },
        Marking {
            region: &toes,
            color: CREAM,
        },
        Marking {
            region: &paw_pads,
            color: ROSE,
        },
        Marking {
            region: &tail_tip,
            color: CREAM,
        },
        Marking {
            region: &ear_linings,
            color: ROSE,
        },
    ];
    for marking in &markings {
        inscribe(skin, anatomy, marking.region);
    }
    for vertex in &mut skin.vertices {
        let coat = markings.iter().fold(APRICOT, |under, marking| {
            let distance = marking.region.distance(vertex.position);
            under.lerp(marking.color, smoothstep(FEATHER, -FEATHER, distance))
        });
        vertex.color = coat.lerp(BLUSH, blush(vertex.position));
    }
}

/// A heart-shaped face: a lobe around each eye, above the cheeks and chin.
fn mask(point: Vec3) -> f32 {
    let brow = Ellipsoid {
        center: vec3(0.078, 0.568, 0.15),
        radii: vec3(0.082, 0.094, 0.13),
    };
    let cheeks = Ellipsoid {
        center: vec3(0.0, 0.494, 0.15),
        radii: vec3(0.222, 0.08, 0.17),
    };
    smooth_union(brow.distance(mirrored(point)), cheeks.distance(point), 0.03)
}

fn belly(point: Vec3) -> f32 {
    Ellipsoid {
        center: vec3(0.0, 0.24, 0.14),
        radii: vec3(0.1, 0.1, 0.11),
    }
    .distance(point)
}

fn mittens(point: Vec3) -> f32 {
    ball(0.275, 0.3, 0.072, 0.076).distance(mirrored(point))
}

fn toes(point: Vec3) -> f32 {
    ball(0.133, 0.02, 0.142, 0.088).distance(mirrored(point))
}

/// The soles show in a somersault.
fn paw_pads(point: Vec3) -> f32 {
    ball(0.103, 0.0, -0.005, 0.034).distance(mirrored(point))
}

fn tail_tip(point: Vec3) -> f32 {
    ball(0.0, 0.39, -0.32, 0.135).distance(point)
}

/// The cheeks are airbrushed, so they need no outline.
fn blush(point: Vec3) -> f32 {
    0.9 * smoothstep(
        0.046,
        0.012,
        mirrored(point).distance(vec3(0.138, 0.506, 0.141)),
    )
}
