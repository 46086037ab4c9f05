//! What is prepared once and shared by every instance of a model.

use std::{ops::Range, sync::Arc};

use pliant_core::{BodySettings, Fitter, PreparedBody, Progress};
use pliant_io::Bake;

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
    pub following: Option<Following>,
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
            following: (geometry.articulation.is_some()).then(|| Following::new(&body)),
            geometry,
            body,
            is_baked,
            settings,
            #[cfg(feature = "render")]
            packed: None,
        })
    }
}

/// What it takes to fit a body to its bones on every frame, and to bound the result.
pub(crate) struct Following {
    pub fitter: Fitter,
    /// The greatest sum of a vertex's weights for the nodes, without their signs.
    pub overshoot: f32,
    /// The same for the normals of a cage or a shell.
    pub normal_reach: f32,
}

impl Following {
    fn new(body: &PreparedBody) -> Self {
        let (skin, nodes) = (body.skin(), body.node_count() as u32);
        let greatest_sum = |controls: Range<u32>| {
            let sum = |vertex| {
                let influences = skin
                    .influences(vertex)
                    .filter(|i| controls.contains(&i.control));
                influences.map(|i| i.weight.abs()).sum()
            };
            (0..skin.vertex_count()).map(sum).fold(0.0, f32::max)
        };
        Self {
            fitter: Fitter::new(body),
            overshoot: greatest_sum(0..nodes).max(1.0),
            normal_reach: greatest_sum(nodes..u32::MAX),
        }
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
