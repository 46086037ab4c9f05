//! Entities for what the editor adds to a game.

use std::path::{Path, PathBuf};

use bevy::{
    asset::{AssetPath, UnapprovedPathMode, io::file::FileAssetReader},
    prelude::*,
};
use pliant_io::{Model, ModelSource};

use super::link::Look;
use crate::{
    PliantError,
    assets::{self, SceneModel, mesh},
    job::Job,
};

/// Where the game's assets are on the disk.
#[derive(Resource, Clone)]
pub(super) struct AssetFolder {
    pub path: PathBuf,
    /// Whether Bevy loads files from elsewhere too.
    is_open: bool,
}

impl AssetFolder {
    pub fn of(app: &App) -> Self {
        let (plugins, usual) = (
            app.get_added_plugins::<AssetPlugin>(),
            AssetPlugin::default(),
        );
        let plugin = plugins.first().copied().unwrap_or(&usual);
        let path = FileAssetReader::get_base_path().join(&plugin.file_path);
        Self {
            path: path
                .canonicalize()
                .ok()
                .filter(|_| cfg!(unix))
                .unwrap_or(path),
            is_open: matches!(plugin.unapproved_path_mode, UnapprovedPathMode::Allow),
        }
    }

    /// `None` if the asset is not a file there.
    pub fn file(&self, asset: &AssetPath) -> Option<PathBuf> {
        let file = self.path.join(asset.path());
        (asset.source().as_str().is_none() && file.is_file()).then_some(file)
    }

    fn asset(&self, file: &Path) -> Option<AssetPath<'static>> {
        let path = file
            .strip_prefix(&self.path)
            .ok()
            .or(self.is_open.then_some(file))?;
        Some(AssetPath::from_path_buf(path.into()))
    }
}

pub(super) struct StandIn {
    entity: Entity,
    look: Option<Look>,
    loading: Option<Job<Loaded>>,
    failure: Option<PliantError>,
}

enum Loaded {
    Mesh(Mesh),
    Scene(AssetPath<'static>),
}

impl StandIn {
    pub fn spawn(world: &mut World) -> Self {
        Self {
            entity: world.spawn(Transform::default()).id(),
            look: None,
            loading: None,
            failure: None,
        }
    }

    pub fn entity(&self) -> Entity {
        self.entity
    }

    pub fn is_loading(&self) -> bool {
        self.loading.is_some()
    }

    pub fn failure(&self) -> Option<&PliantError> {
        self.failure.as_ref()
    }

    pub fn show(&mut self, world: &mut World, look: &Look) {
        if let Some(outcome) = self.loading.as_ref().and_then(Job::outcome) {
            self.failure = outcome.as_ref().err().cloned();
            if let Ok(loaded) = outcome {
                let model = match loaded {
                    Loaded::Mesh(mesh) => SceneModel::Mesh(world.add_asset(mesh.clone())),
                    Loaded::Scene(path) => SceneModel::World(world.load_asset(path)),
                };
                assets::show(&mut world.commands().entity(self.entity), &model);
                world.flush();
            }
            self.loading = None;
        }
        // One load ends before the next starts, so that a dragged size is seen to change.
        if self.is_loading() || self.look.as_ref() == Some(look) {
            return;
        }
        if self
            .look
            .replace(look.clone())
            .is_none_or(|old| old.model != look.model)
        {
            let (model, folder) = (look.model.clone(), world.resource::<AssetFolder>().clone());
            self.loading = Some(Job::spawn(move |_| load(model, &folder)));
        }
        if let Some(mut transform) = world.get_mut::<Transform>(self.entity) {
            transform.scale = Vec3::splat(look.scale);
        }
    }
}

fn load(source: Option<ModelSource>, folder: &AssetFolder) -> Result<Loaded, PliantError> {
    let unreadable = |cause: &dyn ToString| PliantError::Load(cause.to_string());
    let model = match source {
        None => return Ok(Loaded::Mesh(mesh::floor())),
        Some(ModelSource::Primitive(shape)) => {
            Model::primitive(shape).map_err(PliantError::invalid)?
        }
        Some(ModelSource::Mesh(inline)) => inline.to_model(),
        Some(ModelSource::File(file)) => {
            let model = Model::load(&file).map_err(|error| unreadable(&error))?;
            // A glTF that Bevy may not load is shown without its materials.
            if let Some(asset) = folder.asset(file.as_ref())
                && let Ok(bytes) = std::fs::read(&file)
                && let Some(scene) = assets::gltf_scene(&asset, &bytes)
            {
                return Ok(Loaded::Scene(scene));
            }
            model
        }
        Some(other) => return Err(PliantError::unsupported("model", other)),
    };
    Ok(Loaded::Mesh(mesh::from_model(model)))
}
