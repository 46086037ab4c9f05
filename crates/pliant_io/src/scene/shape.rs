//! Where a key's shape comes from.

use pliant_core::{Invalid, Shape, Surface};

use super::{ModelFiles, ModelSource, SceneBody, syntax};
use crate::{Model, ModelError};

/// A key's shape that cannot be known until the scene's models are read.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum ShapeSource {
    /// A sculpted copy of the model, relative to the scene file, with `/` between folders.
    File(String),
    /// One of the model's morph targets.
    Morph {
        /// Its name, or its number.
        target: String,
        /// How much of it.
        weight: f32,
    },
    /// A frame of one of the model's clips.
    Clip {
        /// Its name, or its number.
        name: String,
        /// In seconds.
        time: f32,
    },
}

impl ShapeSource {
    /// `None` for points, which need no model.
    pub(super) fn of(written: &syntax::Shape) -> Result<Option<Self>, Invalid> {
        Ok(Some(match *written {
            syntax::Shape::Points(_) => return Ok(None),
            syntax::Shape::File(ref path) => Self::File(super::check::path("shape", path)?),
            syntax::Shape::Morph { ref target, weight } => Self::Morph {
                target: target.clone(),
                weight: finite("shape.weight", weight.unwrap_or(1.0))?,
            },
            syntax::Shape::Clip { ref name, time } => Self::Clip {
                name: name.clone(),
                time: finite("shape.time", time)?,
            },
        }))
    }

    /// The path, if this is a file.
    pub fn file(&self) -> Option<&str> {
        match self {
            Self::File(path) => Some(path),
            Self::Morph { .. } | Self::Clip { .. } => None,
        }
    }

    /// `rest` is the surface of `body`.
    pub(super) fn resolve(
        &self,
        body: &SceneBody,
        rest: &Surface,
        models: &ModelFiles,
    ) -> Result<Shape, Invalid> {
        let primitive = Model::default();
        let model = (body.model.file().and_then(|path| models.get(path))).unwrap_or(&primitive);
        let scaled = |posed: Result<Model, ModelError>| {
            let surface = posed.and_then(|posed| Ok(posed.surface(body.scale)?));
            surface.map_err(|error| body.model.unusable(error))
        };
        let posed = match self {
            Self::File(path) => ModelSource::File(path.clone()).surface(body.scale, models),
            Self::Morph { target, weight } => scaled(model.morphed(target, *weight)),
            Self::Clip { name, time } => scaled(model.at_clip(name, *time)),
        };
        let posed = posed.map_err(|error| Invalid::new("shape", error.cause))?;
        Shape::between(rest, &posed).map_err(|mismatch| {
            let path = self.file().unwrap_or("the posed model");
            Invalid::new("shape", format_args!("{path}: {mismatch}"))
        })
    }
}

fn finite(field: &str, value: f32) -> Result<f32, Invalid> {
    if !value.is_finite() {
        return Err(Invalid::new(field, format_args!("{value} is not finite")));
    }
    Ok(value)
}
