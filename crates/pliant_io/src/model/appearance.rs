//! How a model looks. Nothing here is read until an export asks for it.

use std::{
    fmt,
    path::{Path, PathBuf},
    sync::Arc,
};

use glam::{Vec3, Vec4};
use serde::Deserialize;
use serde_json::Value;

use super::{Model, ModelError, gltf::Document, mtl::MaterialUse};
use crate::file;

/// What is kept of a model's file, besides its mesh.
#[derive(Clone, Default)]
pub(super) struct Origin {
    /// Absolute. A model that was parsed from bytes has none.
    pub path: Option<PathBuf>,
    pub contents: Contents,
}

#[derive(Clone, Default)]
pub(super) enum Contents {
    #[default]
    None,
    Gltf(Arc<Document<'static>>),
    Obj(Arc<MaterialUse>),
}

impl Origin {
    /// The bytes of a file that the model names, or why there are none.
    pub fn read_beside(&self, file: &str) -> Result<Vec<u8>, String> {
        let Some(path) = &self.path else {
            return Err(format!(
                "{file:?} is another file, and the model is not from the disk"
            ));
        };
        file::read(&path.with_file_name(file), Model::MAX_BYTES)
            .map_err(|error| format!("{file:?} cannot be read: {error}"))
    }
}

/// Models are equal if their meshes are.
impl PartialEq for Origin {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl fmt::Debug for Origin {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        (formatter.debug_struct("Origin").field("path", &self.path)).finish_non_exhaustive()
    }
}

/// A model as it is drawn.
#[derive(Default)]
pub(crate) struct Appearance {
    pub pieces: Vec<Piece>,
    pub palette: Palette,
    /// What the file names and could not be had.
    pub warnings: Vec<String>,
}

/// Triangles with one material. Every list but `triangles` has an item for each of `vertices`.
#[derive(Default)]
pub(crate) struct Piece {
    /// Which of the model's vertices each one is.
    pub vertices: Vec<u32>,
    /// Indices into `vertices`.
    pub triangles: Vec<[u32; 3]>,
    pub normals: Vec<Vec3>,
    /// Each with its handedness. Only a material with a normal map has a use for them.
    pub tangents: Option<Vec<Vec4>>,
    pub uv_sets: Vec<Vec<[f32; 2]>>,
    /// Linear RGBA.
    pub colors: Option<Vec<[f32; 4]>>,
    /// Its place in the palette.
    pub material: Option<usize>,
}

/// Materials and what they refer to, in glTF's JSON, so that none of their extensions is lost.
#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub(crate) struct Palette {
    pub materials: Vec<Value>,
    pub textures: Vec<Value>,
    pub samplers: Vec<Value>,
    #[serde(skip)]
    pub images: Vec<Image>,
}

#[derive(Clone)]
pub(crate) struct Image {
    /// Its name, or else its file's.
    pub name: String,
    /// Or why there are none.
    pub bytes: Result<Vec<u8>, String>,
}

impl Model {
    /// The file that it was loaded from.
    pub(crate) fn path(&self) -> Option<&Path> {
        self.origin.path.as_deref()
    }

    /// This reads the material and image files that the model names.
    pub(crate) fn appearance(&self) -> Result<Appearance, ModelError> {
        let (vertex_count, origin) = (self.positions.len(), &self.origin);
        let normal_count = self.normals.as_ref().map_or(vertex_count, Vec::len);
        let uv_count = self.uvs.as_ref().map_or(vertex_count, Vec::len);
        if [normal_count, uv_count] != [vertex_count; 2] {
            return Err(ModelError::altered());
        }
        match &origin.contents {
            Contents::None => MaterialUse::default().appearance(self),
            Contents::Gltf(document) => document.appearance(self),
            Contents::Obj(material_use) => material_use.appearance(self),
        }
    }
}

impl Piece {
    /// The same piece with only these of its vertices, which may repeat, and no triangles.
    pub fn select(&self, kept: &[u32]) -> Self {
        fn pick<T: Copy>(all: &[T], kept: &[u32]) -> Vec<T> {
            kept.iter().map(|&index| all[index as usize]).collect()
        }
        Self {
            vertices: pick(&self.vertices, kept),
            triangles: Vec::new(),
            normals: pick(&self.normals, kept),
            tangents: self.tangents.as_ref().map(|all| pick(all, kept)),
            uv_sets: self.uv_sets.iter().map(|all| pick(all, kept)).collect(),
            colors: self.colors.as_ref().map(|all| pick(all, kept)),
            material: self.material,
        }
    }
}
