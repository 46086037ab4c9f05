use std::{collections::BTreeMap, sync::Arc};

use pliant_core::{Invalid, Primitive, Surface};

use crate::Model;

/// The model of each file that a scene names, by its path in [`ModelSource::File`].
pub type ModelFiles = BTreeMap<String, Model>;

/// Where a body's or an obstacle's shape comes from.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ModelSource {
    /// A model file, relative to the scene file, with `/` between folders.
    File(String),
    /// A simple shape.
    Primitive(Primitive),
    /// Triangles that the scene itself holds, for a mesh that has no file.
    Mesh(InlineMesh),
}

/// The triangles of a [`ModelSource::Mesh`]. Clones share them, and compare at once.
#[derive(Clone, Debug)]
pub struct InlineMesh(Arc<Surface>);

impl InlineMesh {
    /// The triangles.
    pub fn surface(&self) -> &Surface {
        &self.0
    }

    /// The same as a model, which has no normals and no texture coordinates.
    pub fn to_model(&self) -> Model {
        Model::bare(&self.0)
    }
}

impl From<Surface> for InlineMesh {
    fn from(surface: Surface) -> Self {
        Self(Arc::new(surface))
    }
}

impl PartialEq for InlineMesh {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0 == other.0
    }
}

impl ModelSource {
    /// The path, if this is a file.
    pub fn file(&self) -> Option<&str> {
        match self {
            Self::File(path) => Some(path),
            Self::Primitive(_) | Self::Mesh(_) => None,
        }
    }

    pub(super) fn surface(&self, scale: f32, models: &ModelFiles) -> Result<Surface, Invalid> {
        match self {
            Self::File(path) => {
                let model = models.get(path);
                let model = model.ok_or_else(|| self.unusable("it has not been loaded"))?;
                model.surface(scale)
            }
            Self::Primitive(primitive) => Model::primitive(*primitive)
                .map_err(|error| error.within("model"))?
                .surface(scale),
            Self::Mesh(mesh) => mesh.to_model().surface(scale),
        }
        .map_err(|error| self.unusable(error))
    }

    /// An error in the field `model`, which names the file if there is one.
    pub(super) fn unusable(&self, cause: impl std::fmt::Display) -> Invalid {
        match self.file() {
            Some(path) => Invalid::new("model", format_args!("{path}: {cause}")),
            None => Invalid::new("model", cause),
        }
    }
}
