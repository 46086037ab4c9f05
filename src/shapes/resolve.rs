//! Keeps the shapes of a track's keys ready for its planning.

use std::sync::{Arc, LazyLock};

use bevy::{asset::UntypedAssetId, ecs::system::SystemParam, prelude::*};
use pliant_core::{Invalid, Shape, Track};

use super::{KeyShape, recipe::Ingredients};
use crate::{
    animation::Script,
    body::{Binding, Prepared},
    model::{Geometry, Halt},
    revision::Revision,
};

type Outcome = Result<Shape, String>;
/// Worked out by the first planning task that needs it, and kept for the later ones.
type Filling = Arc<LazyLock<Outcome, Box<dyn FnOnce() -> Outcome + Send>>>;

/// The shapes of one track that come from assets, each with the index of its key.
#[derive(Clone, Default)]
pub(crate) struct Fillings(Vec<(usize, Filling)>);

impl Fillings {
    /// This may visit every vertex, so it is for a task.
    pub fn fill(&self, track: &mut Track) -> Result<(), Invalid> {
        for (index, filling) in &self.0 {
            let refusal = |cause| Invalid::new(format_args!("keys[{index}].shape"), cause);
            track.keys[*index].shape = Some(Outcome::clone(filling).map_err(refusal)?);
        }
        Ok(())
    }
}

#[derive(Component, Default)]
pub(crate) struct KeyShapes {
    /// The revisions of the track and of the preparation that they are for.
    made_for: Option<[Revision; 2]>,
    known: Vec<(KeyShape, Filling)>,
    fillings: Fillings,
    is_loading: bool,
    /// Changes whenever a filling is made.
    revision: Option<Revision>,
}

impl KeyShapes {
    pub fn is_loading(&self) -> bool {
        self.is_loading
    }

    pub fn revision(&self) -> Option<Revision> {
        self.revision
    }

    pub fn fillings(&self) -> Fillings {
        self.fillings.clone()
    }

    /// `None` while an asset is loading.
    fn filling(
        &mut self,
        shape: &KeyShape,
        binding: &Binding,
        ingredients: &Ingredients,
    ) -> Option<Filling> {
        if let Some((_, filling)) = self.known.iter().find(|(known, _)| known == shape) {
            return Some(filling.clone());
        }
        let model = match ingredients.model(shape, binding) {
            Ok(model) => Ok(model),
            Err(Halt::Failed(error)) => Err(error),
            Err(Halt::Loading) => return None,
        };
        let rig = binding.rig.clone();
        let filling: Filling = Arc::new(LazyLock::new(Box::new(move || {
            let copy = model
                .and_then(Geometry::new)
                .map_err(|error| error.to_string())?;
            Shape::between(&rig.geometry.surface, &copy.surface).map_err(|error| error.to_string())
        })));
        self.known.push((shape.clone(), filling.clone()));
        self.revision = Some(Revision::unique());
        Some(filling)
    }
}

/// A kind of asset that an app does not have is never edited.
#[derive(SystemParam)]
pub(crate) struct Edits<'w, 's, A: Asset> {
    events: Option<Res<'w, Messages<AssetEvent<A>>>>,
    cursor: Local<'s, bevy::ecs::message::MessageCursor<AssetEvent<A>>>,
}

impl<A: Asset> Edits<'_, '_, A> {
    fn add_to(&mut self, edited: &mut Vec<UntypedAssetId>) {
        let Some(events) = &self.events else {
            return;
        };
        edited.extend(self.cursor.read(events).filter_map(|event| match *event {
            AssetEvent::Added { id } | AssetEvent::Modified { id } => Some(id.untyped()),
            _ => None,
        }));
    }
}

pub(super) fn resolve_shapes(
    mut bodies: Query<(&Script, &Prepared, &mut KeyShapes)>,
    ingredients: Ingredients,
    mut meshes: Edits<Mesh>,
    mut scenes: Edits<WorldAsset>,
    #[cfg(feature = "animation")] mut clips: Edits<AnimationClip>,
) {
    let mut edited = Vec::new();
    meshes.add_to(&mut edited);
    scenes.add_to(&mut edited);
    #[cfg(feature = "animation")]
    clips.add_to(&mut edited);

    for (script, Prepared(binding), mut shapes) in &mut bodies {
        let (Some(track), Some(revision)) = (script.source(), script.revision()) else {
            continue;
        };
        let is_edited = |shape: &KeyShape| shape.asset().is_some_and(|id| edited.contains(&id));
        let made_for = Some([revision, binding.revision]);
        let was_for = std::mem::replace(&mut shapes.made_for, made_for);
        if was_for == made_for
            && !shapes.is_loading
            && !shapes.known.iter().any(|(shape, _)| is_edited(shape))
        {
            continue;
        }

        let wanted = || {
            let all = track.keys.iter().enumerate();
            all.filter_map(|(index, key)| Some((index, key.shape.as_ref()?)))
                .filter(|(_, shape)| !matches!(shape, KeyShape::Points(_)))
        };
        let is_same_body = was_for.is_some_and(|[_, was]| was == binding.revision);
        shapes.known.retain(|(shape, _)| {
            is_same_body && !is_edited(shape) && wanted().any(|(_, used)| used == shape)
        });
        let fillings: Option<Vec<_>> = wanted()
            .map(|(index, shape)| Some((index, shapes.filling(shape, binding, &ingredients)?)))
            .collect();
        shapes.is_loading = fillings.is_none();
        shapes.fillings = Fillings(fillings.unwrap_or_default());
    }
}
