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
    buffer.into_glb(json!({
        "scenes": [{ "nodes": [0] }],
        "nodes": [{ "name": "creature", "mesh": 0 }],
        "meshes": [{ "name": "creature", "primitives": primitives }],
        "materials": materials,
    }))
}

pub fn material(piece: &Piece) -> Value {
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
pub struct Buffer {
    bytes: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
}

/// Each method that adds numbers returns the index of their accessor.
impl Buffer {
    /// Completes `document`, and joins the two.
    pub fn into_glb(self, mut document: Value) -> Vec<u8> {
        document["asset"] = json!({ "version": "2.0", "generator": "pliant_creature" });
        document["scene"] = json!(0);
        document["accessors"] = json!(self.accessors);
        document["bufferViews"] = json!(self.views);
        document["buffers"] = json!([{ "byteLength": self.bytes.len() }]);

        let mut text = document.to_string().into_bytes();
        pad(&mut text, b' ');
        let chunks = [chunk(b"JSON", &text), chunk(b"BIN\0", &self.bytes)].concat();
        [b"glTF", &word(2), &word(12 + chunks.len()), &chunks[..]].concat()
    }

    pub fn primitive(&mut self, mesh: &Mesh, material: usize) -> Value {
        let vertices = || mesh.vertices.iter();
        let positions = self.positions(vertices().map(|vertex| vertex.position).collect());
        let normals = self.attribute(vertices().map(|vertex| vertex.normal.to_array()));
        let colors = self.attribute(vertices().map(|v| v.color.min(Vec3::ONE).to_array()));
        json!({
            "attributes": { "POSITION": positions, "NORMAL": normals, "COLOR_0": colors },
            "indices": self.indices(mesh.triangles.as_flattened()),
            "material": material,
        })
    }

    pub fn positions(&mut self, positions: Vec<Vec3>) -> usize {
        let index = self.attribute(positions.iter().map(Vec3::to_array));
        let extreme = |pick| positions.iter().copied().reduce(pick).map(|v| v.to_array());
        self.accessors[index]["min"] = json!(extreme(Vec3::min as fn(_, _) -> _));
        self.accessors[index]["max"] = json!(extreme(Vec3::max));
        index
    }

    /// They must rise from 0.
    pub fn times(&mut self, times: impl ExactSizeIterator<Item = f32> + Clone) -> usize {
        let index = self.floats(times.clone().map(|time| [time]));
        self.accessors[index]["min"] = json!([0]);
        self.accessors[index]["max"] = json!([times.last()]);
        index
    }

    pub fn attribute<const N: usize>(
        &mut self,
        rows: impl ExactSizeIterator<Item = [f32; N]>,
    ) -> usize {
        let index = self.floats(rows);
        self.bound_as(ARRAY_BUFFER, index)
    }

    pub fn floats<const N: usize>(
        &mut self,
        rows: impl ExactSizeIterator<Item = [f32; N]>,
    ) -> usize {
        let shape = match N {
            1 => "SCALAR".to_owned(),
            16 => "MAT4".to_owned(),
            _ => format!("VEC{N}"),
        };
        let accessor = json!({ "type": shape, "componentType": FLOAT, "count": rows.len() });
        self.push(accessor, rows.flatten().flat_map(f32::to_le_bytes))
    }

    pub fn joints(&mut self, rows: impl ExactSizeIterator<Item = [u16; 4]>) -> usize {
        let accessor =
            json!({ "type": "VEC4", "componentType": UNSIGNED_SHORT, "count": rows.len() });
        let index = self.push(accessor, rows.flatten().flat_map(u16::to_le_bytes));
        self.bound_as(ARRAY_BUFFER, index)
    }

    fn indices(&mut self, indices: &[usize]) -> usize {
        let accessor =
            json!({ "type": "SCALAR", "componentType": UNSIGNED_SHORT, "count": indices.len() });
        let bytes = indices
            .iter()
            .map(|&index| u16::try_from(index).expect("a piece has under 65,536 vertices"))
            .flat_map(u16::to_le_bytes);
        let index = self.push(accessor, bytes);
        self.bound_as(ELEMENT_ARRAY_BUFFER, index)
    }

    fn bound_as(&mut self, target: u32, index: usize) -> usize {
        self.views[index]["target"] = json!(target);
        index
    }

    /// Gives `accessor` a view of its own, with the same index.
    fn push(&mut self, mut accessor: Value, bytes: impl Iterator<Item = u8>) -> usize {
        let start = self.bytes.len();
        self.bytes.extend(bytes);
        accessor["bufferView"] = json!(self.views.len());
        self.views.push(json!({
            "buffer": 0,
            "byteOffset": start,
            "byteLength": self.bytes.len() - start,
        }));
        pad(&mut self.bytes, 0);
        self.accessors.push(accessor);
        self.accessors.len() - 1
    }
}
