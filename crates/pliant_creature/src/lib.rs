//! Pliant's character, sculpted from distance fields, and a studded pillar.
//!
//! Lengths are in metres. Y is up and the creature faces +Z, so its left is +X.

mod anatomy;
mod clips;
mod coat;
mod contour;
mod face;
mod field;
mod glb;
mod loft;
mod mesh;
mod palette;
mod pillar;
mod rigged;
mod shape;
mod skeleton;
mod skin;

use anatomy::Anatomy;
use mesh::{Finish, Piece};
pub use mesh::{Mesh, Vertex};
pub use pillar::pillar_glb;

/// From the soles to the tip of the taller ear.
const HEIGHT: f32 = 1.0;

/// The finished model.
pub struct Creature {
    skin: Piece,
    face: Vec<Piece>,
}

impl Creature {
    /// Sculpts, meshes and paints the creature.
    pub fn generate() -> Self {
        let anatomy = Anatomy::new();
        let mut mesh = skin::mesh(&anatomy);
        coat::paint(&mut mesh, &anatomy);
        let mut skin = Piece {
            name: "skin",
            finish: Finish::Vinyl,
            mesh,
        };
        let mut face = face::pieces(&anatomy);

        // Blending leaves the sculpture a few millimetres off its height.
        let scale = HEIGHT / skin.mesh.bounds().max.y;
        for piece in face.iter_mut().chain([&mut skin]) {
            for vertex in &mut piece.mesh.vertices {
                vertex.position *= scale;
            }
        }
        Self { skin, face }
    }

    /// The whole body as one closed surface.
    pub fn skin(&self) -> &Mesh {
        &self.skin.mesh
    }

    /// The eyes, nose and other small closed shapes that are seated in the skin.
    pub fn face(&self) -> impl Iterator<Item = &Mesh> {
        self.face.iter().map(|piece| &piece.mesh)
    }

    /// The model as binary glTF 2.0: one mesh, whose first primitive is the skin.
    pub fn to_glb(&self) -> Vec<u8> {
        glb::encode([&self.skin].into_iter().chain(&self.face))
    }

    /// The same with a skeleton, the clips `Run` and `Wave`, and the morph target `blink`.
    pub fn to_rigged_glb(&self) -> Vec<u8> {
        rigged::encode(self)
    }
}
