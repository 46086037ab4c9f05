//! The bodies, and where each stands.

use bevy::prelude::*;
use bevy_pliant::prelude::*;

pub const NODES: u32 = 85;
/// In metres.
const SPACING: f32 = 1.6;
const HALF_HEIGHT: f32 = 0.16;

/// A square of bodies about the origin.
#[derive(Resource, Clone, Copy)]
pub struct Crowd {
    pub count: u32,
}

pub struct Member {
    /// One of [`shapes`].
    pub shape: usize,
    /// Where it lies on the floor.
    pub home: Vec3,
}

impl Crowd {
    fn columns(self) -> u32 {
        (self.count as f32).sqrt().ceil() as u32
    }

    pub fn width(self) -> f32 {
        self.columns() as f32 * SPACING
    }

    pub fn members(self) -> impl Iterator<Item = Member> {
        (0..self.count).map(move |index| {
            let cell = uvec2(index % self.columns(), index / self.columns());
            let place = (cell.as_vec2() + 0.5) * SPACING - self.width() / 2.0;
            Member {
                shape: cell.element_sum() as usize % 2,
                home: vec3(place.x, HALF_HEIGHT, place.y),
            }
        })
    }
}

impl Member {
    pub fn body(&self, shapes: &[Handle<Mesh>; 2]) -> impl Bundle + use<> {
        let body = SoftBody::default().deformer(Deformer::meshless(NODES));
        (Mesh3d(shapes[self.shape].clone()), body)
    }
}

/// A ring and a cushion, of a few hundred vertices. Neither rolls away, so both come to rest.
pub fn shapes() -> [Mesh; 2] {
    let ring = Torus {
        minor_radius: HALF_HEIGHT,
        major_radius: 0.28,
    };
    let ring = ring.mesh().major_resolution(24).minor_resolution(12);
    [ring.build(), cushion(vec3(0.33, HALF_HEIGHT, 0.33))]
}

/// A ball, blown out towards a box.
fn cushion(half_size: Vec3) -> Mesh {
    let ball = Sphere::new(1.0).mesh().uv(24, 16);
    let fifth_power = |point: Vec3| point.map(|coordinate| coordinate.powi(5));
    let (points, normals): (Vec<_>, Vec<_>) = (positions(&ball).into_iter())
        .map(|point| point / fifth_power(point).dot(point).powf(1.0 / 6.0))
        .map(|point| {
            (
                point * half_size,
                (fifth_power(point) / half_size).normalize(),
            )
        })
        .unzip();
    ball.with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, points)
        .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, normals)
}

pub fn positions(mesh: &Mesh) -> Vec<Vec3> {
    let values = mesh.attribute(Mesh::ATTRIBUTE_POSITION);
    let points = values.and_then(|values| values.as_float3());
    points.into_iter().flatten().map(|&p| p.into()).collect()
}
