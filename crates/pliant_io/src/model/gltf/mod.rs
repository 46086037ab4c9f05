//! glTF and GLB, as Bevy draws them with no clip playing.
//!
//! The `gltf` crate parses the JSON. Its validator and its readers panic on indices and ranges that
//! are out of bounds, so these modules follow the references themselves, and check each one.

mod accessor;
mod container;
mod hierarchy;
mod part;
mod posture;

use std::{any::type_name, fmt, io, sync::Arc};

use ::gltf::json::{Index, Root, root::Get};
use container::{Container, Document};
use hierarchy::Hierarchy;
use part::Part;
use posture::Posture;

use super::{Catalog, Model, ModelError};

type Resolver<'a> = dyn FnMut(&str) -> io::Result<Vec<u8>> + 'a;

pub(super) fn external_buffers(bytes: &[u8]) -> Result<Vec<String>, ModelError> {
    Container::open(bytes)?.external_buffers()
}

pub(super) fn read(bytes: &[u8], resolve: &mut Resolver) -> Result<Model, ModelError> {
    let document = Container::open(bytes)?.into_document(resolve)?;
    let mut model = assemble(&document, &Posture::default())?;
    let mut parts = (document.root.meshes.iter()).flat_map(|mesh| &mesh.primitives);
    if !document.root.animations.is_empty() || parts.any(|part| part.targets.is_some()) {
        model.rigging = Rigging(Some(Arc::new(document.into_owned())));
    }
    Ok(model)
}

/// A model's document, which is kept only if it has clips or morph targets.
#[derive(Clone, Default)]
pub(super) struct Rigging(Option<Arc<Document<'static>>>);

impl Rigging {
    pub fn clips(&self) -> Catalog {
        (self.0.as_ref()).map_or_else(Catalog::default, |document| posture::clips(&document.root))
    }

    pub fn at_clip(&self, name: &str, time: f32) -> Result<Model, ModelError> {
        let document = self.document("clip", name)?;
        assemble(document, &Posture::of_clip(document, name, time)?)
    }

    pub fn morphed(&self, target: &str, weight: f32) -> Result<Model, ModelError> {
        let document = self.document("morph target", target)?;
        assemble(
            document,
            &Posture::of_morph(&document.root, target, weight)?,
        )
    }

    fn document(&self, kind: &'static str, name: &str) -> Result<&Document<'_>, ModelError> {
        (self.0.as_deref()).ok_or_else(|| Catalog::default().lacks(kind, name))
    }
}

/// Models are equal if their meshes are.
impl PartialEq for Rigging {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl fmt::Debug for Rigging {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Rigging").finish_non_exhaustive()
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
