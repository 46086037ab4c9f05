//! Who performs: the creature, or the user's own model.

use std::path::{Path, PathBuf};

use bevy::{
    mesh::{Indices, PrimitiveTopology},
    prelude::*,
};
use bevy_pliant::prelude::*;
use pliant_core::Bounds;
use pliant_io::{FileError, Model};

use super::somersault::{self, Anatomy};

const CREATURE_FILE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/assets/creature.glb");

pub fn plugin(app: &mut App) {
    app.add_systems(Startup, spawn).add_observer(choreograph);
}

#[derive(Resource)]
pub enum Performer {
    Creature,
    Guest { path: PathBuf, model: Model },
}

impl Performer {
    /// Reads the model up front, to know its size and to say at once what is wrong with it.
    pub fn load(path: &Path) -> Result<Self, String> {
        Ok(Self::Guest {
            model: Model::load(path).map_err(|error| error.to_string())?,
            path: std::path::absolute(path).map_err(|error| error.to_string())?,
        })
    }

    /// Its model as it stands on the floor.
    pub fn model(&self) -> Result<Model, FileError> {
        let Self::Guest { model, .. } = self else {
            return Model::load(CREATURE_FILE);
        };
        let (transform, mut model) = (standing(model), model.clone());
        for position in &mut model.positions {
            *position = transform.transform_point(*position);
        }
        Ok(model)
    }

    fn anatomy(&self, shape: &SoftBodyShape) -> Anatomy {
        let bounds = shape.rest_bounds();
        let (min, max) = (Vec3::from(bounds.min), Vec3::from(bounds.max));
        let layer = |from: f32, to: f32| {
            let at = |share| min.y.lerp(max.y, share);
            Region::between(min.with_y(at(from)) - 1e-3, max.with_y(at(to)) + 1e-3)
        };
        let whole = Anatomy {
            height: max.y - min.y,
            depth: max.z - min.z,
            center_of_mass: shape.center_of_mass(),
            feet: layer(0.0, 0.08),
            head: layer(0.7, 1.0),
            ears: Vec::new(),
        };
        match self {
            Self::Guest { .. } => whole,
            Self::Creature => Anatomy {
                feet: Region::between(vec3(-0.2, -0.01, -0.13), vec3(0.2, 0.07, 0.16)),
                head: Region::between(vec3(-0.23, 0.48, -0.18), vec3(0.23, 0.68, 0.21)),
                ears: vec![vec3(0.17, 0.95, 0.0), vec3(-0.235, 0.88, -0.01)],
                ..whole
            },
        }
    }
}

/// The keys depend on the body's size and centre of mass, which are known once it is prepared.
fn choreograph(
    ready: On<SoftBodyReady>,
    mut commands: Commands,
    undirected: Query<&SoftBodyShape, Without<KeyframeTrack>>,
    performer: Res<Performer>,
) {
    if let Ok(shape) = undirected.get(ready.entity) {
        commands.entity(ready.entity).insert((
            somersault::track(&performer.anatomy(shape)),
            Stage::default().duration(somersault::DURATION),
            MotionControl::jiggling(0.7).spring(3.0, 0.3),
        ));
    }
}

fn spawn(
    mut commands: Commands,
    performer: Res<Performer>,
    assets: Res<AssetServer>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<StandardMaterial>>,
) {
    let mut body = commands.spawn((SoftBody::default(), Visibility::default()));
    let Performer::Guest { path, model } = &*performer else {
        let creature = WorldAssetRoot(assets.load("creature.glb#Scene0"));
        body.insert((Name::new("creature"), creature));
        return;
    };

    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    body.insert(Name::new(name.into_owned()));
    if !(path.extension()).is_some_and(|extension| extension == "glb" || extension == "gltf") {
        let paint = materials.add(Color::srgb(0.98, 0.58, 0.36));
        let mesh = Mesh3d(meshes.add(mesh_of(model)));
        body.with_child((mesh, MeshMaterial3d(paint), standing(model)));
    } else {
        let scene = assets.load(GltfAssetLabel::Scene(0).from_asset(path.clone()));
        body.with_child((WorldAssetRoot(scene), standing(model)));
    }
}

/// Stands a model of any size and origin on the middle of the floor, about a metre large.
fn standing(model: &Model) -> Transform {
    let bounds = Bounds::around(model.positions.iter().copied());
    let scale = 0.85 / (bounds.size() * vec3(0.7, 1.0, 0.7)).max_element();
    let foot = bounds.center().with_y(bounds.min.y);
    Transform::from_translation(-foot * scale).with_scale(Vec3::splat(scale))
}

fn mesh_of(model: &Model) -> Mesh {
    let normals = (model.normals.clone()).unwrap_or_else(|| model.smooth_normals());
    Mesh::new(PrimitiveTopology::TriangleList, default())
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, model.positions.clone())
        .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, normals)
        .with_inserted_indices(Indices::U32(model.triangles.concat()))
}
