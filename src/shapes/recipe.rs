//! Gathers, from the assets, the model in the shape that a key names.

use bevy::{asset::UntypedAssetId, ecs::system::SystemParam, prelude::*};
use pliant_io::Catalog;

use super::KeyShape;
use crate::{
    PliantError,
    body::Binding,
    model::{Halt, RawModel, Surveyor},
};

#[derive(SystemParam)]
pub(crate) struct Ingredients<'w, 's> {
    surveyor: Surveyor<'w, 's>,
    scenes: Option<Res<'w, Assets<WorldAsset>>>,
    #[cfg(feature = "animation")]
    clips: super::clip::Clips<'w, 's>,
}

impl KeyShape {
    /// The asset that it is made of, besides the body's own.
    pub(super) fn asset(&self) -> Option<UntypedAssetId> {
        match self {
            Self::Mesh(mesh) => Some(mesh.into()),
            Self::Scene(scene) => Some(scene.into()),
            #[cfg(feature = "animation")]
            Self::Clip { clip, .. } => Some(clip.into()),
            Self::Morph { .. } | Self::Points(_) => None,
        }
    }
}

pub(super) fn refusal(cause: impl std::fmt::Display) -> Halt {
    Halt::Failed(PliantError::Mesh(cause.to_string()))
}

impl Ingredients<'_, '_> {
    /// It copies meshes, and reads no vertex.
    pub(super) fn model(&self, shape: &KeyShape, binding: &Binding) -> Result<RawModel, Halt> {
        let (surveyor, armature) = (&self.surveyor, &binding.armature);
        let own_meshes = binding.parts.iter().map(|part| &part.mesh);
        match shape {
            KeyShape::Mesh(_) if binding.parts.len() > 1 => Err(refusal(format_args!(
                "the body has {} meshes, so its copy must be a KeyShape::Scene",
                binding.parts.len()
            ))),
            KeyShape::Mesh(copy) => surveyor.posed([copy], armature, |node| node.rest),
            KeyShape::Scene(copy) => {
                let scene = self.scenes.as_ref().and_then(|scenes| scenes.get(copy));
                let scene = scene.ok_or_else(|| surveyor.missing(copy))?;
                surveyor.unspawned(&scene.world, armature.stretch)
            }
            KeyShape::Morph { target, weight } => {
                let model = surveyor.posed(own_meshes, armature, |node| node.rest)?;
                morphed(model, target, *weight)
            }
            #[cfg(feature = "animation")]
            KeyShape::Clip { clip, time } => self.clips.frame(surveyor, binding, clip, *time),
            KeyShape::Points(_) => surveyor.posed(own_meshes, armature, |node| node.rest),
        }
    }
}

fn morphed(mut model: RawModel, target: &str, weight: f32) -> Result<RawModel, Halt> {
    let (mut known, mut is_found) = (Catalog::default(), false);
    model.morph(|_, mesh| {
        let names = mesh.morph_target_names().unwrap_or_default();
        let count = mesh.morph_targets().map_or(0, Vec::len) / mesh.count_vertices().max(1);
        let catalog = Catalog::new((0..count).map(|index| names.get(index).cloned()));
        let mut weights = Vec::new();
        if let Some(index) = catalog.find(target) {
            weights.resize(index, 0.0);
            weights.push(weight);
            is_found = true;
        }
        known.merge(catalog);
        weights
    });
    if !is_found {
        return Err(refusal(known.lacks("morph target", target)));
    }
    Ok(model)
}
