//! Writes pieces as binary glTF 2.0.

use glam::Vec3;
use pliant_io::GlbBuffer;
use serde_json::{Value, json};

use crate::mesh::{Finish, Mesh, Piece};

/// One node with one mesh, which has a primitive and a material for each piece.
pub fn encode<'a>(pieces: impl Iterator<Item = &'a Piece>) -> Vec<u8> {
    let mut buffer = GlbBuffer::default();
    let mut primitives = Vec::new();
    let mut materials = Vec::new();
    for piece in pieces {
        primitives.push(primitive(&piece.mesh, materials.len(), &mut buffer));
        materials.push(material(piece));
    }
    finish(
        buffer,
        json!({
            "scenes": [{ "nodes": [0] }],
            "nodes": [{ "name": "creature", "mesh": 0 }],
            "meshes": [{ "name": "creature", "primitives": primitives }],
            "materials": materials,
        }),
    )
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

pub fn primitive(mesh: &Mesh, material: usize, buffer: &mut GlbBuffer) -> Value {
    let vertices = || mesh.vertices.iter();
    let positions = buffer.positions(&Vec::from_iter(vertices().map(|vertex| vertex.position)));
    let normals = buffer.attribute(vertices().map(|vertex| vertex.normal.to_array()));
    let colors = buffer.attribute(vertices().map(|v| v.color.min(Vec3::ONE).to_array()));
    let corners = mesh.triangles.as_flattened().iter();
    json!({
        "attributes": { "POSITION": positions, "NORMAL": normals, "COLOR_0": colors },
        "indices": buffer.indices(corners.map(|&corner| corner as u32)),
        "material": material,
    })
}

pub fn finish(buffer: GlbBuffer, document: Value) -> Vec<u8> {
    (buffer.into_glb(document, "pliant_creature")).expect("the model is far below 4 GB")
}
