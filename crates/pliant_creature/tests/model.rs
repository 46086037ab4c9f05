//! What the examples rely on in the creature.

use std::collections::HashSet;
use std::sync::LazyLock;

use glam::{Vec3, vec2};
use pliant_creature::{Creature, Mesh};
use serde_json::Value;

static CREATURE: LazyLock<Creature> = LazyLock::new(Creature::generate);

fn corners(mesh: &Mesh) -> impl Iterator<Item = [Vec3; 3]> {
    mesh.triangles
        .iter()
        .map(|triangle| triangle.map(|index| mesh.vertices[index].position))
}

fn volume(mesh: &Mesh) -> f32 {
    corners(mesh).map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum()
}

#[test]
fn every_piece_is_closed_and_encloses_a_volume() {
    for mesh in CREATURE.face().chain([CREATURE.skin()]) {
        let mut edges = HashSet::new();
        for &[a, b, c] in &mesh.triangles {
            for edge in [[a, b], [b, c], [c, a]] {
                assert!(edges.insert(edge), "{edge:?} is used twice");
            }
        }
        assert!(edges.iter().all(|&[a, b]| edges.contains(&[b, a])));
        assert!(volume(mesh) > 0.0);
    }
}

#[test]
fn the_skin_has_the_euler_characteristic_of_a_sphere() {
    let skin = CREATURE.skin();
    assert_eq!(skin.vertices.len(), skin.triangles.len() / 2 + 2);
}

#[test]
fn every_triangle_of_the_skin_faces_the_way_of_its_normals() {
    let skin = CREATURE.skin();
    for (triangle, [a, b, c]) in skin.triangles.iter().zip(corners(skin)) {
        let facing = (b - a).cross(c - a).normalize();
        for &corner in triangle {
            let agreement = facing.dot(skin.vertices[corner].normal);
            assert!(agreement > 0.5, "{agreement} at {a}");
        }
    }
}

#[test]
fn it_reaches_from_the_ground_to_one_metre() {
    let heights = || {
        CREATURE
            .skin()
            .vertices
            .iter()
            .map(|vertex| vertex.position.y)
    };
    assert_eq!(heights().reduce(f32::min), Some(0.0));
    assert!((heights().fold(0.0, f32::max) - 1.0).abs() < 1e-6);
}

#[test]
fn its_weight_is_well_within_its_flat_soles() {
    let skin = CREATURE.skin();
    let moment: Vec3 = corners(skin)
        .map(|[a, b, c]| a.dot(b.cross(c)) / 6.0 * (a + b + c) / 4.0)
        .sum();
    let center_of_mass = moment / volume(skin);
    assert!(center_of_mass.x.abs() < 0.005, "{center_of_mass}");

    // Support in all four quadrants puts the centre inside the soles' hull, with this margin.
    const MARGIN: f32 = 0.04;
    for quadrant in [
        vec2(1.0, 1.0),
        vec2(1.0, -1.0),
        vec2(-1.0, 1.0),
        vec2(-1.0, -1.0),
    ] {
        let supported = skin.vertices.iter().any(|vertex| {
            let offset = vertex.position - center_of_mass;
            vertex.position.y == 0.0 && (vec2(offset.x, offset.z) * quadrant).min_element() > MARGIN
        });
        assert!(supported, "{center_of_mass} tips toward {quadrant}");
    }
}

/// The contents of a GLB file.
struct Glb<'a> {
    document: Value,
    binary: &'a [u8],
}

impl<'a> Glb<'a> {
    fn parse(bytes: &'a [u8]) -> Self {
        let length = u32::from_le_bytes(bytes[12..16].try_into().unwrap());
        let (text, rest) = bytes[20..].split_at(length as usize);
        Self {
            document: serde_json::from_slice(text).unwrap(),
            binary: &rest[8..],
        }
    }

    /// The numbers of every accessor, in order.
    fn numbers(&self) -> Vec<f32> {
        const FLOAT: u32 = 5126;
        let integer = |value: &Value| value.as_u64().unwrap() as usize;
        let mut numbers = Vec::new();
        for accessor in self.document["accessors"].as_array().unwrap() {
            let view = &self.document["bufferViews"][integer(&accessor["bufferView"])];
            let bytes =
                &self.binary[integer(&view["byteOffset"])..][..integer(&view["byteLength"])];
            if accessor["componentType"] == FLOAT {
                numbers.extend(bytes.as_chunks().0.iter().map(|&n| f32::from_le_bytes(n)));
            } else {
                numbers.extend(
                    bytes
                        .as_chunks()
                        .0
                        .iter()
                        .map(|&n| f32::from(u16::from_le_bytes(n))),
                );
            }
        }
        numbers
    }
}

#[test]
fn the_committed_files_match_the_generator() {
    let (plain, rigged) = (CREATURE.to_glb(), CREATURE.to_rigged_glb());
    assert!(plain.len() < 700_000 && rigged.len() < 1_100_000);
    assert_matches(
        &pliant_creature::pillar_glb(),
        include_bytes!("../../../assets/pillar.glb"),
    );
    assert_matches(&plain, include_bytes!("../../../assets/creature.glb"));
    assert_matches(
        &rigged,
        include_bytes!("../../../assets/creature-rigged.glb"),
    );
}

fn assert_matches(generated: &[u8], committed: &[u8]) {
    const STALE: &str = "run `cargo run -p pliant_creature`";
    let (generated, committed) = (Glb::parse(generated), Glb::parse(committed));
    for key in ["nodes", "meshes", "materials", "bufferViews", "animations"] {
        assert_eq!(generated.document[key], committed.document[key], "{STALE}");
    }
    // Sines differ in their last bits from one platform to another.
    for (new, old) in generated.numbers().into_iter().zip(committed.numbers()) {
        assert!((new - old).abs() < 1e-4, "{new} is not {old}; {STALE}");
    }
}
