//! Loads a bake through Bevy's asset system.

use std::sync::Arc;

use bevy::{
    asset::{AssetLoader, LoadContext, io::Reader},
    prelude::*,
};
use pliant_io::Bake;

use crate::{PliantError, revision::Revision};

/// A `*.pliant.bake` file: prepared bodies and their motions. [`Baked`](super::Baked) uses it.
#[derive(Asset, TypePath, Clone, Debug)]
pub struct PliantBake {
    pub(crate) contents: Arc<Bake>,
    /// Another with each reload.
    pub(crate) revision: Revision,
}

#[derive(TypePath)]
pub(super) struct BakeLoader;

impl AssetLoader for BakeLoader {
    type Asset = PliantBake;
    type Settings = ();
    type Error = PliantError;

    async fn load(
        &self,
        reader: &mut dyn Reader,
        _settings: &(),
        _context: &mut LoadContext<'_>,
    ) -> Result<PliantBake, PliantError> {
        let mut bytes = Vec::new();
        (reader.read_to_end(&mut bytes).await).map_err(|e| PliantError::Load(e.to_string()))?;
        let bake = Bake::parse(&bytes).map_err(|error| PliantError::Load(error.to_string()))?;
        Ok(PliantBake {
            contents: Arc::new(bake),
            revision: Revision::unique(),
        })
    }

    fn extensions(&self) -> &[&str] {
        &[Bake::EXTENSION]
    }
}
