//! Reads a scene file and its models through Bevy's asset system, so that either hot-reloads.

use std::{collections::BTreeMap, fmt::Display, io};

use bevy::{
    asset::{AssetLoader, AssetPath, LoadContext, io::Reader},
    prelude::*,
};
use pliant_core::{Track, rotation_from_degrees};
use pliant_io::{Model, ModelFiles, ModelSource, ObstacleModel, Scene};

use super::{PliantScene, SceneBody, SceneModel, SceneObstacle, mesh};
use crate::{
    Deformer, KeyframeTrack, MotionControl, Obstacle, ObstacleKey, ObstacleShape, PliantError,
    SoftBody, Stage, Wind,
};

#[derive(TypePath, Clone, Copy)]
pub(super) struct SceneLoader {
    /// Whether Bevy can load glTF here. If not, only its shape is read.
    #[cfg(feature = "gltf")]
    has_gltf_loader: bool,
}

impl SceneLoader {
    pub fn new(_world: &World) -> Self {
        Self {
            #[cfg(feature = "gltf")]
            has_gltf_loader: _world.contains_resource::<Assets<Gltf>>(),
        }
    }
}

impl AssetLoader for SceneLoader {
    type Asset = PliantScene;
    type Settings = ();
    type Error = PliantError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        _settings: &(),
        context: &mut LoadContext<'_>,
    ) -> Result<PliantScene, PliantError> {
        let mut bytes = Vec::new();
        reader.read_to_end(&mut bytes).await.map_err(unreadable)?;
        let scene = Scene::parse(&bytes).map_err(unreadable)?;
        for warning in &scene.warnings {
            warn!("{}: {warning}", context.path());
        }

        let mut models = Models {
            loader: *self,
            context,
            known: Vec::new(),
            parsed: ModelFiles::new(),
        };
        let mut bodies = Vec::new();
        for body in &scene.bodies {
            bodies.push(SceneBody {
                name: body.name.clone(),
                model: models.get(&body.model).await?,
                scale: body.scale,
                body: models.soft_body(body).await?,
                control: MotionControl::from_core(body.control),
                track: KeyframeTrack::from_core(&models.shaped_track(body).await?)?,
            });
        }
        let mut obstacles = Vec::new();
        for obstacle in &scene.obstacles {
            obstacles.push(models.obstacle(obstacle).await?);
        }
        let mut stage = (Stage::default().gravity(scene.gravity)).duration(scene.duration);
        stage.wind = (scene.wind != default()).then(|| Wind::from_core(scene.wind));
        Ok(PliantScene {
            stage,
            bodies,
            obstacles,
        })
    }

    fn extensions(&self) -> &[&str] {
        &["pliant.ron"]
    }
}

fn unreadable(cause: impl Display) -> PliantError {
    PliantError::Load(cause.to_string())
}

/// Loads each model of a scene once, so that the bodies made of it share their preparation.
struct Models<'a, 'b> {
    #[cfg_attr(not(feature = "gltf"), expect(dead_code))]
    loader: SceneLoader,
    context: &'a mut LoadContext<'b>,
    known: Vec<(ModelSource, SceneModel)>,
    /// Those that cages and the shapes of keys are made from.
    parsed: ModelFiles,
}

impl Models<'_, '_> {
    async fn obstacle(
        &mut self,
        obstacle: &pliant_io::SceneObstacle,
    ) -> Result<SceneObstacle, PliantError> {
        let (shape, model) = match &obstacle.model {
            ObstacleModel::Floor => (
                ObstacleShape::Floor,
                self.add("Floor".into(), mesh::floor()),
            ),
            ObstacleModel::Model(source @ ModelSource::Primitive(primitive)) => (
                ObstacleShape::from_primitive(*primitive),
                self.get(source).await?,
            ),
            ObstacleModel::Model(source) => (ObstacleShape::Mesh, self.get(source).await?),
            other => return Err(PliantError::unsupported("model", other)),
        };
        Ok(SceneObstacle {
            model,
            transform: Transform {
                translation: obstacle.position,
                rotation: rotation_from_degrees(obstacle.rotation),
                scale: Vec3::splat(obstacle.scale),
            },
            obstacle: (Obstacle::new(shape).friction(obstacle.friction))
                .keys(obstacle.keys.iter().map(ObstacleKey::from_core)),
        })
    }

    async fn get(&mut self, source: &ModelSource) -> Result<SceneModel, PliantError> {
        if let Some((_, model)) = self.known.iter().find(|(known, _)| known == source) {
            return Ok(model.clone());
        }
        let label = format!("Model{}", self.known.len());
        let model = match source {
            ModelSource::Primitive(primitive) => {
                let model = Model::primitive(*primitive).map_err(PliantError::invalid)?;
                self.add(label, mesh::from_model(model))
            }
            ModelSource::Mesh(inline) => self.add(label, mesh::from_model(inline.to_model())),
            ModelSource::File(file) => (self.file(label, file).await)
                .map_err(|cause| unreadable(format_args!("{file}: {cause}")))?,
            other => return Err(PliantError::unsupported("model", other)),
        };
        self.known.push((source.clone(), model.clone()));
        Ok(model)
    }

    async fn file(&mut self, label: String, file: &str) -> Result<SceneModel, PliantError> {
        let path = beside(self.context.path(), file);
        let bytes = self.read(&path).await?;
        // Even a file that Bevy loads is read here, so that it is refused as the command refuses it.
        let model = self.parse(&path, &bytes).await?;
        #[cfg(feature = "gltf")]
        if self.loader.has_gltf_loader
            && let Some(scene) = super::gltf_scene::gltf_scene(&path, &bytes)
        {
            return Ok(SceneModel::World(self.context.load(scene)));
        }
        Ok(self.add(label, mesh::from_model(model)))
    }

    /// A shape pairs points and not indices, so it suits a model however that is loaded.
    async fn shaped_track(&mut self, body: &pliant_io::SceneBody) -> Result<Track, PliantError> {
        let own = body.model.file().filter(|_| !body.shapes.is_empty());
        for file in Vec::from_iter(own.into_iter().chain(body.shape_files())) {
            self.ensure_parsed(file).await?;
        }
        body.shaped_track(&self.parsed)
            .map_err(PliantError::invalid)
    }

    async fn soft_body(&mut self, body: &pliant_io::SceneBody) -> Result<SoftBody, PliantError> {
        let soft = SoftBody::from_core(&body.settings)?;
        // A cage is one mesh, which Bevy's loader would not make of a glTF file.
        let cage = match &body.cage {
            None => return Ok(soft),
            Some(ModelSource::File(file)) => {
                let surface = self.ensure_parsed(file).await?.surface(1.0);
                let surface =
                    surface.map_err(|cause| unreadable(format_args!("{file}: {cause}")))?;
                ModelSource::Mesh(surface.into())
            }
            Some(other) => other.clone(),
        };
        match self.get(&cage).await? {
            SceneModel::Mesh(mesh) => Ok(soft.deformer(Deformer::OwnCage(mesh))),
            #[cfg(feature = "gltf")]
            other => Err(PliantError::unsupported("deformer", other)),
        }
    }

    async fn ensure_parsed(&mut self, file: &str) -> Result<&Model, PliantError> {
        if !self.parsed.contains_key(file) {
            let path = beside(self.context.path(), file);
            let in_file = |cause| unreadable(format_args!("{file}: {cause}"));
            let bytes = self.read(&path).await.map_err(in_file)?;
            let model = self.parse(&path, &bytes).await.map_err(in_file)?;
            self.parsed.insert(file.into(), model);
        }
        Ok(&self.parsed[file])
    }

    async fn parse(
        &mut self,
        path: &AssetPath<'static>,
        bytes: &[u8],
    ) -> Result<Model, PliantError> {
        let (extension, mut buffers) = (extension(path), BTreeMap::new());
        for buffer in Model::external_buffers(bytes, &extension).map_err(unreadable)? {
            let contents = self.read(&beside(path, &buffer)).await?;
            buffers.insert(buffer, contents);
        }
        let model = Model::parse(bytes, &extension, |buffer| {
            (buffers.get(buffer).cloned()).ok_or_else(|| io::ErrorKind::NotFound.into())
        });
        model.map_err(unreadable)
    }

    async fn read(&mut self, path: &AssetPath<'static>) -> Result<Vec<u8>, PliantError> {
        (self.context.read_asset_bytes(path).await).map_err(unreadable)
    }

    fn add(&mut self, label: String, mesh: Mesh) -> SceneModel {
        SceneModel::Mesh(self.context.add_labeled_asset(label, mesh))
    }
}

fn extension(path: &AssetPath) -> String {
    path.get_extension().unwrap_or_default().to_lowercase()
}

/// `file` is a plain path, in which `#` starts no label.
fn beside(asset: &AssetPath, file: &str) -> AssetPath<'static> {
    asset.resolve_embed(&AssetPath::from_path(file.as_ref()))
}
