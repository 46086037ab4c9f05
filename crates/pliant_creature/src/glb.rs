//! Writes pieces as binary glTF 2.0.

use glam::Vec3;
use serde_json::{Value, json};

use crate::mesh::{Finish, Mesh, Piece};

const UNSIGNED_SHORT: u32 = 5123;
const FLOAT: u32 = 5126;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

/// One node with one mesh, which has a primitive and a material for each piece.
pub fn encode<'a>(pieces: impl Iterator<Item = &'a Piece>) -> Vec<u8> {
    let mut buffer = Buffer::default();
    let mut primitives = Vec::new();
    let mut materials = Vec::new();
    for piece in pieces {
        primitives.push(buffer.primitive(&piece.mesh, materials.len()));
        materials.push(material(piece));
    }
    let document = json!({
        "asset": { "version": "2.0", "generator": "pliant_creature" },
        "scene": 0,
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "name": "creature", "mesh": 0 }],
        "meshes": [{ "name": "creature", "primitives": primitives }],
        "materials": materials,
        "accessors": buffer.accessors,
        "bufferViews": buffer.views,
        "buffers": [{ "byteLength": buffer.bytes.len() }],
    });

    let mut text = document.to_string().into_bytes();
    pad(&mut text, b' ');
    let chunks = [chunk(b"JSON", &text), chunk(b"BIN\0", &buffer.bytes)].concat();
    [b"glTF", &word(2), &word(12 + chunks.len()), &chunks[..]].concat()
}

fn material(piece: &Piece) -> Value {
    let roughness = match piece.finish {
        Finish::Vinyl | Finish::Glow => 0.5,
        Finish::Gloss => 0.15,
    };
    let mut material = json!({
        "name": piece.name,
        "pbrMetallicRoughness": { "metallicFactor": 0, "roughnessFactor": roughness },
    });
    if let Finish::Glow = piece.finish {
        material["emissiveFactor"] = json!([1, 1, 1]);
    }
    material
}

fn chunk(kind: &[u8; 4], contents: &[u8]) -> Vec<u8> {
    [&word(contents.len()), kind, contents].concat()
}

fn word(value: usize) -> [u8; 4] {
    u32::try_from(value)
        .expect("the model is far below 4 GB")
        .to_le_bytes()
}

fn pad(bytes: &mut Vec<u8>, filler: u8) {
    bytes.resize(bytes.len().next_multiple_of(4), filler);
}

/// The binary chunk, and the JSON that describes it.
#[derive(Default)]
struct Buffer {
    bytes: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
}

impl Buffer {
    fn primitive(&mut self, mesh: &Mesh, material: usize) -> Value {
        let vertices = || mesh.vertices.iter();
        let positions = self.vectors(vertices().map(|vertex| vertex.position));
        let normals = self.vectors(vertices().map(|vertex| vertex.normal));
        let colors = self.vectors(vertices().map(|vertex| vertex.color.min(Vec3::ONE)));
        let bounds = mesh.bounds();
        self.accessors[positions]["min"] = json!(bounds.min.to_array());
        self.accessors[positions]["max"] = json!(bounds.max.to_array());
        json!({
            "attributes": { "POSITION": positions, "NORMAL": normals, "COLOR_0": colors },
            "indices": self.indices(mesh.triangles.as_flattened()),
            "material": material,
        })
    }

    fn vectors(&mut self, vectors: impl ExactSizeIterator<Item = Vec3>) -> usize {
        let accessor = json!({ "type": "VEC3", "componentType": FLOAT, "count": vectors.len() });
        let bytes = vectors
            .flat_map(|vector| vector.to_array())
            .flat_map(f32::to_le_bytes);
        self.push(accessor, ARRAY_BUFFER, bytes)
    }

    fn indices(&mut self, indices: &[usize]) -> usize {
        let accessor =
            json!({ "type": "SCALAR", "componentType": UNSIGNED_SHORT, "count": indices.len() });
        let bytes = indices
            .iter()
            .map(|&index| u16::try_from(index).expect("a piece has under 65,536 vertices"))
            .flat_map(u16::to_le_bytes);
        self.push(accessor, ELEMENT_ARRAY_BUFFER, bytes)
    }

    /// Gives `accessor` a view of its own, and returns its index.
    fn push(&mut self, mut accessor: Value, target: u32, bytes: impl Iterator<Item = u8>) -> usize {
        let start = self.bytes.len();
        self.bytes.extend(bytes);
        accessor["bufferView"] = json!(self.views.len());
        self.views.push(json!({
            "buffer": 0,
            "byteOffset": start,
            "byteLength": self.bytes.len() - start,
            "target": target,
        }));
        pad(&mut self.bytes, 0);
        self.accessors.push(accessor);
        self.accessors.len() - 1
    }
}
