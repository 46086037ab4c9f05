//! A body's own cage, which is a model in the document and a mesh asset in the game.

use bevy::{ecs::system::SystemState, prelude::*};
use pliant_io::{InlineMesh, ModelSource, Scene, SceneBody};

use crate::{Deformer, PliantError, SoftBody, assets::mesh, model::surface_of, space::Hierarchy};

/// The mesh that stands for a cage of the document.
#[derive(Component)]
pub(super) struct ShownCage {
    source: ModelSource,
    mesh: Result<Handle<Mesh>, PliantError>,
}

impl ShownCage {
    pub fn failure(&self) -> Option<&PliantError> {
        self.mesh.as_ref().err()
    }

    /// Keeps the game's own mesh for as long as the document keeps the cage that `body` has now.
    pub fn adopt(entity: &mut EntityWorldMut, body: &SceneBody) {
        if let (Some(source), Some(own)) = (&body.cage, own_cage(entity.as_readonly())) {
            let (source, mesh) = (source.clone(), Ok(own.clone()));
            entity.insert(Self { source, mesh });
        }
    }
}

fn own_cage(entity: EntityRef<'_>) -> Option<&Handle<Mesh>> {
    match &entity.get::<SoftBody>()?.deformer {
        Deformer::OwnCage(mesh) => Some(mesh),
        _ => None,
    }
}

/// The entity's own cage after `stretch`, if it has one.
pub(super) fn capture(world: &World, entity: EntityRef, stretch: Mat3) -> Option<ModelSource> {
    let mesh = world.resource::<Assets<Mesh>>().get(own_cage(entity)?)?;
    Some(ModelSource::Mesh(surface_of(mesh, stretch).ok()?.into()))
}

/// The component that says what `body` does.
pub(super) fn soft_body(
    entity: &mut EntityWorldMut,
    body: &SceneBody,
) -> Result<SoftBody, PliantError> {
    let soft = SoftBody::from_core(&body.settings)?;
    let Some(source) = &body.cage else {
        if entity.contains::<ShownCage>() {
            entity.remove::<ShownCage>();
        }
        return Ok(soft);
    };
    let known = entity.get::<ShownCage>();
    let mesh = match known.filter(|shown| shown.source == *source) {
        Some(shown) => shown.mesh.clone(),
        None => {
            let id = entity.id();
            let mesh = entity.world_scope(|world| load(world, id, body));
            entity.insert(ShownCage {
                source: source.clone(),
                mesh: mesh.clone(),
            });
            mesh
        }
    };
    Ok(soft.deformer(Deformer::OwnCage(mesh?)))
}

/// A cage is a small file, so it is read on the frame.
fn load(world: &mut World, entity: Entity, body: &SceneBody) -> Result<Handle<Mesh>, PliantError> {
    let mut scene = Scene::default();
    (scene.bodies).extend((body.cage.clone()).map(|cage| SceneBody::new("cage", cage)));
    let models = (scene.load_models("")).map_err(|error| PliantError::Load(error.to_string()))?;
    let cage = body.own_cage(&models).map_err(PliantError::invalid)?;
    let mut model = InlineMesh::from(cage.ok_or(PliantError::NoMesh)?).to_model();

    let mut hierarchy = SystemState::<Hierarchy>::new(world);
    let stretch = (hierarchy.get(world)).map_or(Mat3::IDENTITY, |h| h.model_stretch(entity));
    for position in &mut model.positions {
        *position = stretch.inverse() * *position;
    }
    Ok((world.resource_mut::<Assets<Mesh>>()).add(mesh::from_model(model)))
}
