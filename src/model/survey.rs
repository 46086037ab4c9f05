//! Lists a model's meshes and where they stand. This much runs on the frame, and reads no vertex.

use bevy::{
    asset::{LoadState, RenderAssetUsages, UntypedAssetId},
    ecs::system::SystemParam,
    math::Affine3A,
    mesh::skinning::{SkinnedMesh, SkinnedMeshInverseBindposes},
    prelude::*,
    world_serialization::{WorldAssetRoot, WorldInstance, WorldInstanceSpawner},
};

use super::{
    Accessory, Borrowed, ModelWatch,
    geometry::{PartPlacement, RawModel, RawPart},
    watch::MeshEdits,
};
use crate::{Obstacle, PliantError, SoftBody, revision::Revision, space::Hierarchy};

/// One mesh of a model, and the entity that shows it.
#[derive(Clone, PartialEq)]
pub(crate) struct PartSource {
    pub entity: Entity,
    pub mesh: Handle<Mesh>,
}

/// Equal for two models that have the same surface.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct ModelKey {
    meshes: Vec<(AssetId<Mesh>, Option<Revision>)>,
    transform_bits: Vec<u32>,
}

/// A model whose meshes have all loaded.
pub(crate) struct Survey<'a> {
    stretch: Mat3,
    parts: Vec<SurveyedPart<'a>>,
}

struct SurveyedPart<'a> {
    source: PartSource,
    mesh: &'a Mesh,
    edit: Option<Revision>,
    placement: PartPlacement,
}

impl Survey<'_> {
    pub fn sources(&self) -> Vec<PartSource> {
        self.parts.iter().map(|part| part.source.clone()).collect()
    }

    pub fn key(&self) -> ModelKey {
        let transforms = self.parts.iter().flat_map(|part| {
            std::iter::once(&part.placement.model_from_mesh).chain(&part.placement.joints)
        });
        ModelKey {
            meshes: (self.parts.iter())
                .map(|part| (part.source.mesh.id(), part.edit))
                .collect(),
            transform_bits: (transforms.flat_map(Affine3A::to_cols_array))
                .chain(self.stretch.to_cols_array())
                // Adding zero turns -0 into +0.
                .map(|number| (number + 0.0).to_bits())
                .collect(),
        }
    }

    /// Copies the meshes, for a task to take away.
    pub fn to_raw(&self) -> RawModel {
        RawModel {
            is_mirrored: self.stretch.determinant() < 0.0,
            parts: (self.parts.iter())
                .map(|part| RawPart {
                    mesh: part.mesh.clone(),
                    placement: part.placement.clone(),
                })
                .collect(),
        }
    }
}

/// Why a survey stopped.
enum Halt {
    Loading,
    Failed(PliantError),
}

#[derive(SystemParam)]
pub(crate) struct Surveyor<'w, 's> {
    pub hierarchy: Hierarchy<'w, 's>,
    children: Query<'w, 's, &'static Children>,
    separate: Query<'w, 's, (), Or<(With<Accessory>, With<SoftBody>, With<Obstacle>)>>,
    shown: Query<
        'w,
        's,
        (
            &'static Mesh3d,
            Option<&'static SkinnedMesh>,
            Option<&'static Borrowed>,
        ),
    >,
    scenes: Query<'w, 's, (&'static WorldAssetRoot, Option<&'static WorldInstance>)>,
    spawner: Option<Res<'w, WorldInstanceSpawner>>,
    meshes: Res<'w, Assets<Mesh>>,
    bind_poses: Option<Res<'w, Assets<SkinnedMeshInverseBindposes>>>,
    edits: Res<'w, MeshEdits>,
    server: Res<'w, AssetServer>,
}

impl Surveyor<'_, '_> {
    /// The model at `root` after `stretch`. While it is loading this gives `None`, and `watch`
    /// stays stale.
    pub fn survey(
        &self,
        root: Entity,
        stretch: Mat3,
        watch: &mut ModelWatch,
    ) -> Result<Option<Survey<'_>>, PliantError> {
        watch.meshes.clear();
        let parts = self.parts(root, stretch, &mut watch.meshes);
        watch.is_current = !matches!(parts, Err(Halt::Loading));
        match parts {
            Ok(parts) if parts.is_empty() => Err(PliantError::NoMesh),
            Ok(parts) => Ok(Some(Survey { stretch, parts })),
            Err(Halt::Loading) => Ok(None),
            Err(Halt::Failed(error)) => Err(error),
        }
    }

    fn parts(
        &self,
        root: Entity,
        stretch: Mat3,
        met: &mut Vec<AssetId<Mesh>>,
    ) -> Result<Vec<SurveyedPart<'_>>, Halt> {
        if !stretch.inverse().is_finite() {
            return Err(Halt::Failed(PliantError::Invalid {
                field: "scale".into(),
                cause: format!("must be finite and not zero, but is {}", stretch.diagonal()),
            }));
        }
        let model_from =
            |entity| Affine3A::from_mat3(stretch) * self.hierarchy.relative(entity, root);
        let mut parts = Vec::new();
        let mut unvisited = vec![root];
        while let Some(entity) = unvisited.pop() {
            self.await_scene(entity)?;
            let children = self.children.get(entity).into_iter().flatten();
            unvisited.extend(children.rev().filter(|&&c| !self.separate.contains(c)));

            let Ok((shown, skin, borrowed)) = self.shown.get(entity) else {
                continue;
            };
            let (handle, skin) = match borrowed {
                Some(borrowed) => (&borrowed.source, borrowed.skin.as_ref()),
                None => (&shown.0, skin),
            };
            let model_from_mesh = model_from(entity);
            // Scaling a part to nothing is a common way to hide it.
            if !model_from_mesh.inverse().is_finite() {
                continue;
            }
            met.push(handle.id());
            parts.push(SurveyedPart {
                source: PartSource {
                    entity,
                    mesh: handle.clone(),
                },
                mesh: self.readable_mesh(handle)?,
                edit: self.edits.get(&handle.id()).copied(),
                placement: PartPlacement {
                    model_from_mesh,
                    joints: skin.map_or(Ok(Vec::new()), |skin| self.joints(skin, model_from))?,
                },
            });
        }
        Ok(parts)
    }

    fn await_scene(&self, entity: Entity) -> Result<(), Halt> {
        let Ok((scene, instance)) = self.scenes.get(entity) else {
            return Ok(());
        };
        match (&self.spawner, instance) {
            (Some(spawner), Some(instance)) if spawner.instance_is_ready(**instance) => Ok(()),
            _ => Err(self.missing(scene.id())),
        }
    }

    fn readable_mesh(&self, handle: &Handle<Mesh>) -> Result<&Mesh, Halt> {
        let mesh = self
            .meshes
            .get(handle)
            .ok_or_else(|| self.missing(handle))?;
        if mesh.asset_usage.contains(RenderAssetUsages::MAIN_WORLD) && mesh.try_attributes().is_ok()
        {
            Ok(mesh)
        } else {
            Err(Halt::Failed(PliantError::Mesh(
                "a mesh keeps no vertices on the CPU; add MAIN_WORLD to its asset_usage".into(),
            )))
        }
    }

    /// For each joint, the transform from a vertex that is bound to it to model space.
    fn joints(
        &self,
        skin: &SkinnedMesh,
        model_from: impl Fn(Entity) -> Affine3A,
    ) -> Result<Vec<Affine3A>, Halt> {
        let inverse_bind_poses = (self.bind_poses.as_ref())
            .and_then(|assets| assets.get(&skin.inverse_bindposes))
            .ok_or_else(|| self.missing(&skin.inverse_bindposes))?;
        Ok(std::iter::zip(&skin.joints, inverse_bind_poses.iter())
            .map(|(&joint, &inverse)| model_from(joint) * Affine3A::from_mat4(inverse))
            .collect())
    }

    fn missing(&self, asset: impl Into<UntypedAssetId>) -> Halt {
        match self.server.load_state(asset) {
            LoadState::Failed(error) => Halt::Failed(PliantError::Load(error.to_string())),
            _ => Halt::Loading,
        }
    }
}
