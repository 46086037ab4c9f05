//! What is prepared once and shared by every instance of a model.

use std::sync::Arc;

use pliant_core::{BodySettings, PreparedBody, Progress};

#[cfg(feature = "render")]
use crate::render::PackedSkin;
use crate::{
    PliantError,
    model::{Geometry, PartSource},
    revision::Revision,
};

/// A model, and the body that moves it.
pub(crate) struct Rig {
    pub geometry: Geometry,
    pub body: Arc<PreparedBody>,
    settings: BodySettings,
    /// The skin in the form that the compute pass reads, if there is a GPU that can take it.
    #[cfg(feature = "render")]
    pub packed: Option<Arc<PackedSkin>>,
}

impl Rig {
    /// An edit that leaves the surface as it was in `previous`, such as a reloaded file with new
    /// colours, keeps that body, and so can start planning from its last motion.
    pub(super) fn new(
        geometry: Geometry,
        settings: BodySettings,
        previous: Option<&Self>,
        progress: &Progress,
    ) -> Result<Self, PliantError> {
        let body = match previous {
            Some(rig) if rig.settings == settings && rig.geometry.surface == geometry.surface => {
                rig.body.clone()
            }
            _ => PreparedBody::new(&geometry.surface, &settings, progress)
                .map_err(PliantError::prepare)?
                .into(),
        };
        Ok(Self {
            geometry,
            body,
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
    pub revision: Revision,
}
