use std::collections::BTreeMap;

use pliant_core::{BodySettings, Control, Invalid, Surface, Track};

use super::{ModelFiles, ModelSource, ShapeSource, error::body_field};

/// A soft body in a [`Scene`](super::Scene).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SceneBody {
    /// Unique in its scene.
    pub name: String,
    /// Its shape.
    pub model: ModelSource,
    /// Multiplies the model's positions, which gives model space.
    pub scale: f32,
    /// Its deformer, its material and its zones.
    pub settings: BodySettings,
    /// What directs it, without the [`shapes`](Self::shapes).
    pub track: Track,
    /// The shapes that come from models, by the index of their key.
    pub shapes: BTreeMap<usize, ShapeSource>,
    /// How it follows its plan.
    pub control: Control,
}

impl SceneBody {
    /// Its mesh in model space. The vertices and triangles are those of its [`Model`](crate::Model).
    pub fn surface(&self, models: &ModelFiles) -> Result<Surface, Invalid> {
        self.model
            .surface(self.scale, models)
            .map_err(|error| error.within(body_field(&self.name)))
    }

    /// Its track, with the shape of every key that has one.
    pub fn shaped_track(&self, models: &ModelFiles) -> Result<Track, Invalid> {
        let mut track = self.track.clone();
        if self.shapes.is_empty() {
            return Ok(track);
        }
        let rest = self.surface(models)?;
        for (index, key) in track.keys.iter_mut().enumerate() {
            if let Some(source) = self.shapes.get(&index) {
                let place = format!("{}.keys[{index}]", body_field(&self.name));
                let shape = source.resolve(self, &rest, models);
                key.shape = Some(shape.map_err(|error| error.within(place))?);
            }
        }
        Ok(track)
    }

    /// The paths of its sculpted copies.
    pub fn shape_files(&self) -> impl Iterator<Item = &str> {
        self.shapes.values().filter_map(ShapeSource::file)
    }

    /// Whether one prepared body can serve both.
    pub(super) fn is_built_like(&self, other: &Self) -> bool {
        self.scale == other.scale && self.settings == other.settings && self.model == other.model
    }
}
