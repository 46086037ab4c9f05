//! Triangle meshes from glTF, GLB, OBJ, STL and PLY files.

mod appearance;
mod catalog;
mod error;
mod format;
mod gltf;
mod mtl;
mod normals;
mod obj;
mod ply;
mod polygon;
mod stl;
mod words;

use std::{io, path::Path};

pub(crate) use appearance::{Appearance, Palette, Piece};
use appearance::{Contents, Origin};
pub use catalog::Catalog;
pub use error::ModelError;
use format::Format;
use glam::{Vec2, Vec3};
use pliant_core::{Invalid, Primitive, Surface, SurfaceError};

use crate::{FileError, file, text};

/// All the parts of a model as one mesh, where the file puts them.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Model {
    /// The vertices, repeated along seams.
    pub positions: Vec<Vec3>,
    /// A unit normal for each vertex, if the file gives one for every vertex.
    pub normals: Option<Vec<Vec3>>,
    /// Texture coordinates for each vertex, if the file gives any, with the origin at the top left.
    pub uvs: Option<Vec<Vec2>>,
    /// Three vertex indices for each triangle, counter-clockwise as seen from its front.
    pub triangles: Vec<[u32; 3]>,
    origin: Origin,
}

impl Model {
    /// The size of the largest model file or buffer that is read.
    pub const MAX_BYTES: usize = 1 << 30;

    /// Reads a model from the bytes of a file whose `extension` is `gltf`, `glb`, `obj`, `stl` or
    /// `ply`, in any case.
    ///
    /// `resolve` is asked for the bytes of each of the [`external_buffers`](Self::external_buffers).
    pub fn parse(
        bytes: &[u8],
        extension: &str,
        mut resolve: impl FnMut(&str) -> io::Result<Vec<u8>>,
    ) -> Result<Self, ModelError> {
        let mut read = || {
            let model = match Format::of(bytes, extension)? {
                Format::Gltf => gltf::read(bytes, &mut resolve)?,
                Format::Obj => obj::read(&text::decode(bytes))?,
                Format::Stl => stl::read(bytes)?,
                Format::Ply => ply::read(bytes)?,
            };
            match model.surface(1.0) {
                // The size is judged later, once the scene's scale is known.
                Ok(_) | Err(SurfaceError::Size(_)) => Ok(model),
                Err(error) => Err(error.into()),
            }
        };
        read().map_err(|error| format::explain(bytes, error))
    }

    /// The files that [`parse`](Self::parse) will ask for, so that they can be fetched
    /// asynchronously first. They are relative to the model, with `/` between folders.
    pub fn external_buffers(bytes: &[u8], extension: &str) -> Result<Vec<String>, ModelError> {
        let buffers = Format::of(bytes, extension).and_then(|format| match format {
            Format::Gltf => gltf::external_buffers(bytes),
            Format::Obj | Format::Stl | Format::Ply => Ok(Vec::new()),
        });
        buffers.map_err(|error| format::explain(bytes, error))
    }

    /// Reads a model, and any buffers beside it, from the disk. An export looks there for its
    /// textures too, which it cannot do for a model from [`parse`](Self::parse).
    pub fn load(path: impl AsRef<Path>) -> Result<Self, FileError> {
        let path = path.as_ref();
        let bytes =
            file::read(path, Self::MAX_BYTES).map_err(|error| FileError::new(path, error))?;
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        let mut model = Self::parse(&bytes, &extension, |buffer| {
            file::read(&path.with_file_name(buffer), Self::MAX_BYTES)
        })
        .map_err(|error| FileError::new(path, error))?;
        model.origin.path = std::path::absolute(path).ok();
        Ok(model)
    }

    /// A primitive, tessellated finely enough to bend.
    pub fn primitive(primitive: Primitive) -> Result<Self, Invalid> {
        let mesh = primitive.tessellate()?;
        Ok(Self {
            positions: mesh.positions,
            normals: Some(mesh.normals),
            uvs: Some(mesh.uvs),
            triangles: mesh.triangles,
            ..Self::default()
        })
    }

    /// A surface, with nothing to say how it looks.
    pub(crate) fn bare(surface: &Surface) -> Self {
        Self {
            positions: surface.positions().to_vec(),
            triangles: surface.triangles().to_vec(),
            ..Self::default()
        }
    }

    /// Its animations.
    #[doc(hidden)]
    pub fn clips(&self) -> Catalog {
        self.document()
            .map(gltf::Document::clips)
            .unwrap_or_default()
    }

    /// The same vertices, `time` seconds into a clip, which goes by its name or its number.
    pub fn at_clip(&self, name: &str, time: f32) -> Result<Self, ModelError> {
        let lacking = || Catalog::default().lacks("clip", name);
        self.document().ok_or_else(lacking)?.at_clip(name, time)
    }

    /// The same vertices, with one morph target at `weight`. It goes by its name or its number.
    pub fn morphed(&self, target: &str, weight: f32) -> Result<Self, ModelError> {
        let lacking = || Catalog::default().lacks("morph target", target);
        self.document().ok_or_else(lacking)?.morphed(target, weight)
    }

    fn document(&self) -> Option<&gltf::Document<'static>> {
        match &self.origin.contents {
            Contents::Gltf(document) => Some(document),
            Contents::None | Contents::Obj(_) => None,
        }
    }

    /// The same vertices and triangles in the same order, with every position multiplied by `scale`.
    pub fn surface(&self, scale: f32) -> Result<Surface, SurfaceError> {
        let positions = self.positions.iter().map(|&position| position * scale);
        Surface::new(positions.collect(), self.triangles.clone())
    }
}

/// The same for equal positions. Adding zero turns -0 into +0.
fn place_of(position: Vec3) -> [u32; 3] {
    (position + 0.0).to_array().map(f32::to_bits)
}

/// Lets a reader stop at a [`Surface`]'s limits before it allocates past them.
fn check_counts(vertices: usize, triangles: usize) -> Result<(), SurfaceError> {
    check_count("vertices", vertices, Surface::MAX_VERTICES)?;
    check_count("triangles", triangles, Surface::MAX_TRIANGLES)
}

fn check_count(what: &'static str, count: usize, limit: usize) -> Result<(), SurfaceError> {
    if count > limit {
        return Err(SurfaceError::TooLarge { what, count, limit });
    }
    Ok(())
}
