//! Lists a model's meshes and where they stand. This much runs on the frame, and reads no vertex
//! but a cage's few.

use bevy::{
    asset::{LoadState, RenderAssetUsages, UntypedAssetId},
    ecs::system::SystemParam,
    math::Affine3A,
    mesh::skinning::{SkinnedMesh, SkinnedMeshInverseBindposes},
    prelude::*,
    world_serialization::{WorldAssetRoot, WorldInstance, WorldInstanceSpawner},
};
use pliant_core::Surface;

use super::{
    Accessory, Animated, Armature, Borrowed, ModelWatch, RawModel,
    armature::{ArmatureBuilder, Link},
    surface_of,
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
    is_live: bool,
}

/// A model whose meshes have all loaded.
pub(crate) struct Survey<'a> {
    pub armature: Armature,
    /// Whether an animation moves any of it.
    pub is_animated: bool,
    /// Whether it is to follow that animation. If not, its skins are baked.
    pub is_live: bool,
    parts: Vec<SurveyedPart<'a>>,
}

struct SurveyedPart<'a> {
    source: PartSource,
    mesh: &'a Mesh,
    edit: Option<Revision>,
}

impl Survey<'_> {
    pub fn sources(&self) -> Vec<PartSource> {
        self.parts.iter().map(|part| part.source.clone()).collect()
    }

    pub fn key(&self) -> ModelKey {
        let bones = self.armature.rest_bones();
        ModelKey {
            meshes: (self.parts.iter())
                .map(|part| (part.source.mesh.id(), part.edit))
                .collect(),
            transform_bits: (bones.iter().flat_map(Affine3A::to_cols_array))
                .chain(self.armature.stretch.to_cols_array())
                // Adding zero turns -0 into +0.
                .map(|number| (number + 0.0).to_bits())
                .collect(),
            is_live: self.is_live,
        }
    }

    /// Copies the meshes, for a task to take away.
    pub fn to_raw(&self) -> RawModel {
        let meshes = self.parts.iter().map(|part| part.mesh);
        let mut model = RawModel::new(meshes, &self.armature, self.armature.rest_bones());
        model.is_live = self.is_live;
        model
    }
}

/// Why a survey stopped.
pub(crate) enum Halt {
    Loading,
    Failed(PliantError),
}

#[derive(SystemParam)]
pub(crate) struct Surveyor<'w, 's> {
    pub hierarchy: Hierarchy<'w, 's>,
    children: Query<'w, 's, &'static Children>,
    animated: Query<'w, 's, &'static Animated>,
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
        let survey = self.walk(root, stretch, &mut watch.meshes);
        watch.is_current = !matches!(survey, Err(Halt::Loading));
        match survey {
            Ok(survey) if survey.parts.is_empty() => Err(PliantError::NoMesh),
            Ok(survey) => Ok(Some(survey)),
            Err(Halt::Loading) => Ok(None),
            Err(Halt::Failed(error)) => Err(error),
        }
    }

    /// A body's own cage after `stretch`, in the manner of [`survey`](Self::survey), which comes first.
    pub fn cage(
        &self,
        mesh: &Handle<Mesh>,
        stretch: Mat3,
        watch: &mut ModelWatch,
    ) -> Result<Option<Surface>, PliantError> {
        watch.meshes.push(mesh.id());
        let cage = match self.readable_mesh(mesh) {
            Ok(mesh) => surface_of(mesh, stretch),
            Err(Halt::Failed(error)) => Err(error),
            Err(Halt::Loading) => {
                watch.mark_stale();
                return Ok(None);
            }
        };
        cage.map(Some).map_err(|error| PliantError::Invalid {
            field: "deformer".into(),
            cause: error.to_string(),
        })
    }

    fn walk(
        &self,
        root: Entity,
        stretch: Mat3,
        met: &mut Vec<AssetId<Mesh>>,
    ) -> Result<Survey<'_>, Halt> {
        if !stretch.inverse().is_finite() {
            return Err(Halt::Failed(PliantError::Invalid {
                field: "scale".into(),
                cause: format!("must be finite and not zero, but is {}", stretch.diagonal()),
            }));
        }
        let mut builder = ArmatureBuilder::new(Some(root), stretch, |entity| self.link(entity));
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
                Some(borrowed) => (&borrowed.source, borrowed.skin.as_ref().or(skin)),
                None => (&shown.0, skin),
            };
            if builder.is_collapsed(entity) {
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
            });
            builder.add_part(entity, self.joints(skin)?);
        }
        let armature = builder.finish();
        let mut movers = (armature.nodes().iter().map(|node| node.entity)).chain([root]);
        let is_animated = movers.any(|entity| self.animated.contains(entity));
        Ok(Survey {
            armature,
            is_animated,
            is_live: false,
            parts,
        })
    }

    /// An animated node counts as it was before its animation, so that no frame is special.
    fn link(&self, entity: Entity) -> Link {
        let rest = self.animated.get(entity).map(|animated| animated.rest);
        let local = rest.unwrap_or_else(|_| self.hierarchy.local(entity));
        (local, self.hierarchy.parent(entity))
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

    pub(super) fn readable_mesh(&self, handle: &Handle<Mesh>) -> Result<&Mesh, Halt> {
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

    /// Each joint, with its inverse bind pose.
    pub(super) fn joints(&self, skin: Option<&SkinnedMesh>) -> Result<Vec<(Entity, Mat4)>, Halt> {
        let Some(skin) = skin else {
            return Ok(Vec::new());
        };
        let inverse_bind_poses = (self.bind_poses.as_ref())
            .and_then(|assets| assets.get(&skin.inverse_bindposes))
            .ok_or_else(|| self.missing(&skin.inverse_bindposes))?;
        let joints = skin.joints.iter().copied();
        Ok(joints.zip(inverse_bind_poses.iter().copied()).collect())
    }

    /// Why an asset is not there.
    pub fn missing(&self, asset: impl Into<UntypedAssetId>) -> Halt {
        match self.server.load_state(asset) {
            LoadState::Failed(error) => Halt::Failed(PliantError::Load(error.to_string())),
            _ => Halt::Loading,
        }
    }
}
