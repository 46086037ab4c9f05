//! What is prepared once and shared by every instance of a model.

use std::sync::Arc;

use pliant_core::{BodySettings, Bounds, Fitter, PreparedBody, Progress};
use pliant_io::Bake;

use super::reach::Reach;
#[cfg(feature = "render")]
use crate::render::PackedSkin;
use crate::{
    PliantError,
    model::{Armature, Geometry, PartSource},
    revision::Revision,
};

/// A model, and the body that moves it.
pub(crate) struct Rig {
    pub geometry: Geometry,
    pub body: Arc<PreparedBody>,
    /// For a body that follows its bones.
    pub fitter: Option<Fitter>,
    pub(super) rest_bounds: Bounds,
    pub(super) reach: Reach,
    /// Whether the body came from a bake.
    pub is_baked: bool,
    settings: BodySettings,
    /// The skin in the form that the compute pass reads, if there is a GPU that can take it.
    #[cfg(feature = "render")]
    pub packed: Option<Arc<PackedSkin>>,
}

impl Rig {
    /// An edit that leaves the surface as it was in `previous`, such as a reloaded file with new
    /// colours, keeps that body, and so can start planning from its last motion. A body in `bake`
    /// comes first, since the baked motions are those of its very nodes.
    pub(super) fn new(
        geometry: Geometry,
        settings: BodySettings,
        bake: Option<&Bake>,
        previous: Option<&Self>,
        progress: &Progress,
    ) -> Result<Self, PliantError> {
        let baked = bake.and_then(|bake| bake.body(&geometry.surface, &settings));
        let is_baked = baked.is_some();
        let body: Arc<PreparedBody> = match (baked, previous) {
            (Some(body), _) => body.into(),
            (None, Some(rig))
                if rig.settings == settings && rig.geometry.surface == geometry.surface =>
            {
                rig.body.clone()
            }
            _ => PreparedBody::new(&geometry.surface, &settings, progress)
                .map_err(PliantError::prepare)?
                .into(),
        };
        Ok(Self {
            fitter: (geometry.articulation.is_some()).then(|| Fitter::new(&body)),
            rest_bounds: geometry.surface.bounds(),
            reach: Reach::new(&body),
            geometry,
            body,
            is_baked,
            settings,
            #[cfg(feature = "render")]
            packed: None,
        })
    }
}

/// A rig, and the entities that show its parts in one instance.
#[derive(Clone)]
pub(crate) struct Binding {
    pub rig: Arc<Rig>,
    /// One for each part of the rig's geometry.
    pub parts: Arc<[PartSource]>,
    pub armature: Arc<Armature>,
    pub revision: Revision,
}
