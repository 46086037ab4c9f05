//! A document's parts with their materials and images.

use ::gltf::json;

use super::{
    container::{Document, Location},
    hierarchy::Hierarchy,
    part::Part,
    posture::Posture,
};
use crate::{
    Model, ModelError,
    model::{
        appearance::{Appearance, Image, Palette, Piece},
        normals,
    },
};

impl Document<'_> {
    /// `model` is what was read from this document.
    pub fn appearance(&self, model: &Model) -> Result<Appearance, ModelError> {
        let posture = Posture::default();
        let hierarchy = Hierarchy::of_default_scene(&self.root, &posture)?;
        let (mut pieces, mut first_vertex) = (Vec::new(), 0);
        for part in Part::all(self, &hierarchy, &posture)? {
            let piece = part.to_piece(first_vertex)?;
            first_vertex += piece.vertices.len() as u32;
            if first_vertex as usize > model.positions.len() {
                return Err(ModelError::altered());
            }
            if !piece.triangles.is_empty() {
                pieces.push(if part.has_normals() {
                    piece
                } else {
                    faceted(&piece, model)
                });
            }
        }

        let image = |(index, image): (usize, &json::Image)| Image {
            name: (image.name.clone()).unwrap_or_else(|| format!("image {index}")),
            bytes: self.image_bytes(image, model),
        };
        Ok(Appearance {
            pieces,
            palette: Palette {
                images: self.root.images.iter().enumerate().map(image).collect(),
                ..self.palette.clone()
            },
            warnings: Vec::new(),
        })
    }

    fn image_bytes(&self, image: &json::Image, model: &Model) -> Result<Vec<u8>, String> {
        match (&image.uri, image.buffer_view) {
            (Some(uri), _) => match Location::of(uri)? {
                Location::Base64(data) => Location::decode(data),
                Location::File(path) => model.origin.read_beside(&path),
            },
            (None, Some(view)) => {
                (self.view_bytes(view).map(<[u8]>::to_vec)).map_err(|error| error.to_string())
            }
            (None, None) => Err("it has neither a uri nor a bufferView".into()),
        }
    }
}

/// glTF shades a part with no normals flat. Morphed, it needs normals, and so no shared vertices.
fn faceted(piece: &Piece, model: &Model) -> Piece {
    let normal = |triangle: &[u32; 3]| {
        let corners = triangle.map(|k| model.positions[piece.vertices[k as usize] as usize]);
        [normals::of_face(corners); 3]
    };
    let corners = |triangle: u32| [0, 1, 2].map(|corner| 3 * triangle + corner);
    Piece {
        triangles: (0..piece.triangles.len() as u32).map(corners).collect(),
        normals: piece.triangles.iter().flat_map(normal).collect(),
        tangents: None,
        ..piece.select(piece.triangles.as_flattened())
    }
}
