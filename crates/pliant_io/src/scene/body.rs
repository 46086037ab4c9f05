use std::collections::BTreeMap;

use pliant_core::{BodySettings, Control, DeformerSettings, Invalid, Surface, Track, Zone};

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
    /// Its deformer, its material and its zones, without the [`cage`](Self::cage).
    pub settings: BodySettings,
    /// A cage of its own, which takes the place of the deformer. It is scaled with the model.
    pub cage: Option<ModelSource>,
    /// What directs it, without the [`shapes`](Self::shapes).
    pub track: Track,
    /// The shapes that come from models, by the index of their key.
    pub shapes: BTreeMap<usize, ShapeSource>,
    /// How it follows its plan.
    pub control: Control,
}

impl SceneBody {
    /// A body with no keys, and every setting at its default.
    pub fn new(name: impl Into<String>, model: ModelSource) -> Self {
        Self {
            name: name.into(),
            model,
            scale: 1.0,
            settings: BodySettings::default(),
            cage: None,
            track: Track::default(),
            shapes: BTreeMap::new(),
            control: Control::default(),
        }
    }

    /// The name of the region that `zone` covers.
    pub(super) fn region_of(&self, zone: &Zone) -> Option<&str> {
        let mut regions = self.track.regions.iter();
        let (name, _) = regions.find(|(_, region)| **region == zone.region)?;
        Some(name)
    }

    /// Adds a region for each zone that has none, since a scene file's zones name theirs.
    #[doc(hidden)]
    pub fn name_zones(&mut self) {
        for zone in &self.settings.zones {
            if self.region_of(zone).is_none() {
                let regions = &mut self.track.regions;
                let mut names = (1..).map(|number| format!("zone {number}"));
                let name = names.find(|name| !regions.contains_key(name));
                regions.insert(name.unwrap_or_default(), zone.region.clone());
            }
        }
    }

    /// Its mesh in model space. The vertices and triangles are those of its [`Model`](crate::Model).
    pub fn surface(&self, models: &ModelFiles) -> Result<Surface, Invalid> {
        self.model
            .surface(self.scale, models)
            .map_err(|error| error.within(body_field(&self.name)))
    }

    /// Its [`cage`](Self::cage) in model space.
    #[doc(hidden)]
    pub fn own_cage(&self, models: &ModelFiles) -> Result<Option<Surface>, Invalid> {
        let cage = (self.cage.as_ref()).map(|cage| cage.surface(self.scale, models));
        (cage.transpose())
            .map_err(|error| Invalid::new("deformer", error.cause).within(body_field(&self.name)))
    }

    /// Its settings, with its own cage if it has one.
    pub fn caged_settings(&self, models: &ModelFiles) -> Result<BodySettings, Invalid> {
        let mut settings = self.settings.clone();
        if let Some(cage) = self.own_cage(models)? {
            settings.deformer = DeformerSettings::OwnCage(cage);
        }
        Ok(settings)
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
    #[doc(hidden)]
    pub fn shape_files(&self) -> impl Iterator<Item = &str> {
        self.shapes.values().filter_map(ShapeSource::file)
    }

    /// The path of its own cage, if that is a file.
    #[doc(hidden)]
    pub fn cage_file(&self) -> Option<&str> {
        self.cage.as_ref()?.file()
    }

    /// Whether one prepared body can serve both.
    #[doc(hidden)]
    pub fn is_built_like(&self, other: &Self) -> bool {
        (self.scale, &self.settings, &self.model, &self.cage)
            == (other.scale, &other.settings, &other.model, &other.cage)
    }
}
