//! glTF and GLB, as Bevy draws them with no clip playing.
//!
//! The `gltf` crate parses the JSON. Its validator and its readers panic on indices and ranges that
//! are out of bounds, so these modules follow the references themselves, and check each one.

mod accessor;
mod appearance;
mod assembly;
mod container;
mod extensions;
mod hierarchy;
mod part;
mod posture;

use std::{any::type_name, io, sync::Arc};

use ::gltf::json::{Index, Root, root::Get};
use container::Container;
pub(super) use container::Document;
use hierarchy::Hierarchy;
use part::Part;
use posture::Posture;

use super::{Catalog, Contents, Model, ModelError};

type Resolver<'a> = dyn FnMut(&str) -> io::Result<Vec<u8>> + 'a;

pub(super) fn external_buffers(bytes: &[u8]) -> Result<Vec<String>, ModelError> {
    Container::open(bytes)?.external_buffers()
}

pub(super) fn read(bytes: &[u8], resolve: &mut Resolver) -> Result<Model, ModelError> {
    let document = Container::open(bytes)?.into_document(resolve)?;
    let mut model = assemble(&document, &Posture::default())?;
    model.origin.contents = Contents::Gltf(Arc::new(document.into_owned()));
    Ok(model)
}

impl Document<'_> {
    pub fn clips(&self) -> Catalog {
        posture::clips(&self.root)
    }

    pub fn at_clip(&self, name: &str, time: f32) -> Result<Model, ModelError> {
        assemble(self, &Posture::of_clip(self, name, time)?)
    }

    pub fn morphed(&self, target: &str, weight: f32) -> Result<Model, ModelError> {
        assemble(self, &Posture::of_morph(&self.root, target, weight)?)
    }
}

fn assemble(document: &Document, posture: &Posture) -> Result<Model, ModelError> {
    let hierarchy = Hierarchy::of_default_scene(&document.root, posture)?;
    let parts = Part::all(document, &hierarchy, posture)?;

    let mut model = Model {
        normals: parts.iter().all(Part::has_normals).then(Vec::new),
        uvs: parts.iter().any(Part::has_uvs).then(Vec::new),
        ..Model::default()
    };
    for part in parts {
        part.append_to(&mut model)?;
    }
    Ok(model)
}

/// What `index` refers to.
fn follow<T>(root: &Root, index: Index<T>) -> Result<&T, ModelError>
where
    Root: Get<T>,
{
    root.get(index).ok_or_else(|| {
        let kind = type_name::<T>().rsplit("::").next().unwrap_or_default();
        ModelError::damaged(
            format_args!("{} {index}", kind.to_lowercase()),
            "it is used, but does not exist",
        )
    })
}
