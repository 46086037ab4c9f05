use bevy::{
    mesh::{Indices, PrimitiveTopology},
    prelude::*,
};
use bevy_pliant::prelude::*;
use pliant_core::Primitive;

/// An OBJ file of a cage for a ball of radius 0.1.
pub const OCTAHEDRON: &str = "v .23 0 0\nv -.23 0 0\nv 0 .23 0\nv 0 -.23 0\nv 0 0 .23\nv 0 0 -.23\n\
    f 1 3 5\nf 3 2 5\nf 2 4 5\nf 4 1 5\nf 3 1 6\nf 2 3 6\nf 4 2 6\nf 1 4 6\n";

/// Few nodes, so that tests are quick.
pub fn coarse() -> SoftBody {
    SoftBody::default().deformer(Deformer::meshless(24))
}

/// 1 m tall about the origin, with hard edges and UV seams.
pub fn bar() -> Mesh {
    block(vec3(0.3, 1.0, 0.3))
}

/// A box about the origin, with enough vertices to bend.
pub fn block(size: Vec3) -> Mesh {
    let model = pliant_io::Model::primitive(Primitive::Cuboid { size }).unwrap();
    Mesh::new(PrimitiveTopology::TriangleList, default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, model.positions)
        .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, model.normals.unwrap())
        .with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, model.uvs.unwrap())
        .with_inserted_indices(Indices::U32(model.triangles.into_flattened()))
}

/// 1 m tall about the origin, facing +Z.
pub fn sheet() -> Mesh {
    let plane = Plane3d::new(Vec3::Z, vec2(0.25, 0.5));
    plane.mesh().subdivisions(15).build()
}

/// 1 m across.
pub fn ball() -> Mesh {
    Sphere::new(0.5).mesh().ico(3).unwrap()
}

/// Names the two ends of something 1 m tall.
pub fn with_ends(track: KeyframeTrack) -> KeyframeTrack {
    let end =
        |sign: f32| Region::between(vec3(-2.0, 0.38 * sign, -2.0), vec3(2.0, 0.6 * sign, 2.0));
    track.region("foot", end(-1.0)).region("top", end(1.0))
}

/// How far [`bent`] moves the top.
pub const LEAN: Vec3 = vec3(0.4, -0.12, 0.0);

pub fn bent(time: f64) -> Key {
    let top = PoseHandle::new("top").offset(LEAN);
    (Key::new(time).hold("foot")).handle(top.rotation_degrees(Vec3::Z * -50.0))
}

/// Straight at 0 s, and bent at 1 s.
pub fn bending() -> KeyframeTrack {
    with_ends(KeyframeTrack::new([Key::new(0.0), bent(1.0)])).planner(Planner::Spline)
}

/// Bends while it moves and turns.
pub fn tumbling() -> KeyframeTrack {
    let mut track = bending();
    track.keys[1].position = vec3(2.0, 1.0, -1.0);
    track.keys[1].rotation_degrees = vec3(20.0, 70.0, -40.0);
    track
}

/// From one place at 0 s to another at 1 s.
pub fn travelling(from: Vec3, to: Vec3) -> KeyframeTrack {
    KeyframeTrack::new([Key::new(0.0).position(from), Key::new(1.0).position(to)])
}
