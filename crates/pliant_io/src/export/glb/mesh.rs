//! A body's mesh: a primitive for each piece of its model, with morph targets.

use glam::{Vec3, Vec4};
use pliant_core::{Cancelled, MorphAnimation, Progress, VertexDirection};
use serde_json::{Value, json};

use super::{
    GlbBuffer,
    materials::{Copier, Material},
};
use crate::model::Piece;

/// A model whose materials are in the file. Every body that is made of it shares them.
pub(super) struct PaintedModel {
    pieces: Vec<Piece>,
}

impl PaintedModel {
    /// Each piece's material becomes its index in the file.
    pub fn new(mut pieces: Vec<Piece>, copier: &mut Copier) -> Self {
        for piece in &mut pieces {
            let material = piece.material.and_then(|index| copier.material(index));
            piece.material = material.map(|material| material.index);
            let Material {
                uv_sets,
                needs_tangents,
                ..
            } = material.unwrap_or_default();
            piece.tangents.take_if(|_| !needs_tangents);
            // glTF allows no texture without coordinates.
            while piece.uv_sets.len() < uv_sets {
                piece.uv_sets.push(vec![[0.0; 2]; piece.vertices.len()]);
            }
        }
        Self { pieces }
    }

    /// The bytes that each morph target takes.
    pub fn target_size(&self) -> usize {
        let vectors = |piece: &Piece| piece.vertices.len() * (2 + piece.tangents.iter().len());
        self.pieces.iter().map(vectors).sum::<usize>() * size_of::<Vec3>()
    }

    /// `positions` are those of the model's vertices at rest.
    pub fn write(
        &self,
        positions: &[Vec3],
        morphs: &MorphAnimation,
        buffer: &mut GlbBuffer,
        progress: &Progress,
    ) -> Result<Value, Cancelled> {
        let at_rest = |piece| write_primitive(piece, positions, buffer);
        let mut primitives = Vec::from_iter(self.pieces.iter().map(at_rest));
        if morphs.target_count() == 0 {
            return Ok(json!({ "primitives": primitives }));
        }

        let directions = Vec::from_iter(self.pieces.iter().flat_map(directions));
        let turns = morphs.direction_offsets(&directions, progress)?;
        let mut targets = vec![Vec::new(); self.pieces.len()];
        for (offsets, turns) in morphs.position_offsets().into_iter().zip(turns) {
            let mut turns = turns.iter().map(Vec3::to_array);
            for (piece, targets) in self.pieces.iter().zip(&mut targets) {
                targets.push(write_target(piece, &offsets, &mut turns, buffer));
            }
        }
        for (primitive, targets) in primitives.iter_mut().zip(targets) {
            primitive["targets"] = targets.into();
        }
        let names = (1..=morphs.target_count()).map(|number| format!("bend {number}"));
        Ok(json!({
            "primitives": primitives,
            "weights": Vec::from_iter(morphs.weights(0)),
            "extras": { "targetNames": Vec::from_iter(names) },
        }))
    }
}

fn write_primitive(piece: &Piece, positions: &[Vec3], buffer: &mut GlbBuffer) -> Value {
    let finite = |number: f32| if number.is_finite() { number } else { 0.0 };
    let mut attributes = json!({
        "POSITION": buffer.positions(&of_piece(piece, positions)),
        "NORMAL": buffer.attribute(piece.normals.iter().map(Vec3::to_array)),
    });
    if let Some(tangents) = &piece.tangents {
        attributes["TANGENT"] = buffer.attribute(tangents.iter().map(Vec4::to_array)).into();
    }
    for (set, uvs) in piece.uv_sets.iter().enumerate() {
        let uvs = uvs.iter().map(|uv| uv.map(finite));
        attributes[format!("TEXCOORD_{set}")] = buffer.attribute(uvs).into();
    }
    if let Some(colors) = &piece.colors {
        let colors = (colors.iter()).map(|color| color.map(|c| finite(c).clamp(0.0, 1.0)));
        attributes["COLOR_0"] = buffer.attribute(colors).into();
    }
    let indices = buffer.indices(piece.triangles.as_flattened().iter().copied());
    let mut primitive = json!({ "attributes": attributes, "indices": indices });
    if let Some(material) = piece.material {
        primitive["material"] = material.into();
    }
    primitive
}

/// Its normals, and then any tangents.
fn directions(piece: &Piece) -> impl Iterator<Item = VertexDirection> {
    let vertices = || piece.vertices.iter().copied();
    let normal = |(vertex, &rest)| VertexDirection::Normal { vertex, rest };
    let tangent = |(vertex, rest): (u32, &Vec4)| VertexDirection::Tangent {
        vertex,
        rest: rest.truncate(),
    };
    let tangents = vertices().zip(piece.tangents.iter().flatten()).map(tangent);
    vertices().zip(&piece.normals).map(normal).chain(tangents)
}

/// It takes from `turns` one for each of the piece's [`directions`].
fn write_target(
    piece: &Piece,
    offsets: &[Vec3],
    turns: &mut impl Iterator<Item = [f32; 3]>,
    buffer: &mut GlbBuffer,
) -> Value {
    let count = piece.vertices.len();
    let mut target = json!({
        "POSITION": buffer.positions(&of_piece(piece, offsets)),
        "NORMAL": buffer.attribute(turns.by_ref().take(count)),
    });
    if piece.tangents.is_some() {
        target["TANGENT"] = buffer.attribute(turns.take(count)).into();
    }
    target
}

fn of_piece(piece: &Piece, of_model: &[Vec3]) -> Vec<Vec3> {
    (piece
        .vertices
        .iter()
        .map(|&vertex| of_model[vertex as usize]))
    .collect()
}
