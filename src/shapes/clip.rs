//! A model at one frame of an animation, with no player and nothing moved.

use bevy::{
    animation::{AnimationTargetId, animated_field, animation_curves::WeightsCurveSample},
    ecs::system::SystemParam,
    mesh::morph::MeshMorphWeights,
    prelude::*,
};
use pliant_io::Catalog;

use super::recipe::refusal;
use crate::{
    body::Binding,
    model::{Halt, Node, RawModel, Surveyor},
};

#[derive(SystemParam)]
pub(crate) struct Clips<'w, 's> {
    clips: Option<Res<'w, Assets<AnimationClip>>>,
    targets: Query<'w, 's, &'static AnimationTargetId>,
    morphs: Query<'w, 's, &'static MeshMorphWeights>,
}

impl Clips<'_, '_> {
    pub fn frame(
        &self,
        surveyor: &Surveyor,
        binding: &Binding,
        handle: &Handle<AnimationClip>,
        time: f32,
    ) -> Result<RawModel, Halt> {
        let clip = self.clips.as_ref().and_then(|clips| clips.get(handle));
        let clip = clip.ok_or_else(|| surveyor.missing(handle))?;
        Catalog::check_time(time, clip.duration()).map_err(refusal)?;
        let curves = |entity| clip.curves_for_target(*self.targets.get(entity).ok()?);

        let local = |node: &Node| {
            let (mut local, Ok(&id)) = (node.rest, self.targets.get(node.entity)) else {
                return node.rest;
            };
            let translation =
                clip.sample_clamped(animated_field!(Transform::translation), id, time);
            let rotation = clip.sample_clamped(animated_field!(Transform::rotation), id, time);
            let scale = clip.sample_clamped(animated_field!(Transform::scale), id, time);
            local.translation = translation.unwrap_or(local.translation);
            local.rotation = rotation.unwrap_or(local.rotation);
            local.scale = scale.unwrap_or(local.scale);
            local
        };
        let meshes = binding.parts.iter().map(|part| &part.mesh);
        let mut model = surveyor.posed(meshes, &binding.armature, local)?;

        let mut is_moved =
            (binding.armature.nodes().iter()).any(|node| curves(node.entity).is_some());
        model.morph(|part, _| {
            let Ok(&MeshMorphWeights::Reference(holder)) =
                self.morphs.get(binding.parts[part].entity)
            else {
                return Vec::new();
            };
            let mut samples = curves(holder).into_iter().flatten();
            let weights = samples.find_map(|curve| {
                curve
                    .0
                    .sample_clamped(time)
                    .downcast::<WeightsCurveSample>()
                    .ok()
            });
            is_moved |= weights.is_some();
            weights.map(|weights| weights.0).unwrap_or_default()
        });
        if !is_moved {
            return Err(refusal(
                "the clip moves no part of this body; it is of another model",
            ));
        }
        Ok(model)
    }
}
