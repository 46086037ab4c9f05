use pliant_core::{BodySettings, Control, Invalid, Surface, Track};

use super::{ModelFiles, ModelSource, error::body_field};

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
    /// What directs it.
    pub track: Track,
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

    /// Whether one prepared body can serve both.
    pub(super) fn is_built_like(&self, other: &Self) -> bool {
        self.scale == other.scale && self.settings == other.settings && self.model == other.model
    }
}
