//! Refusing, by its name, an extension without which the shape cannot be read.

use ::gltf::json::{Root, mesh::Semantic, validation::Checked};

use crate::ModelError;

/// How the names begin of the extensions that a file may require: all but the first leave shapes alone.
const HARMLESS: [&str; 5] = [
    "KHR_mesh_quantization",
    "KHR_lights_",
    "KHR_materials_",
    "KHR_texture_",
    "EXT_texture_",
];

pub(super) fn check(root: &Root) -> Result<(), ModelError> {
    let is_harmless = |name: &str| HARMLESS.iter().any(|start| name.starts_with(start));
    let required = root.extensions_required.iter().find(|e| !is_harmless(e));
    // Compression is optional only beside a plain copy, but not every tool owns up to leaving it out.
    let undeclared = || {
        let mut used = root.extensions_used.iter();
        used.find(|name| name.ends_with("_compression") && lacks_plain_positions(root))
    };
    match required.or_else(undeclared) {
        Some(name) => Err(ModelError::Extension(name.clone())),
        None => Ok(()),
    }
}

/// Draco leaves an accessor with no view, and meshopt a view of a buffer with no bytes.
fn lacks_plain_positions(root: &Root) -> bool {
    let primitives = root.meshes.iter().flat_map(|mesh| &mesh.primitives);
    let positions =
        primitives.filter_map(|p| p.attributes.get(&Checked::Valid(Semantic::Positions)));
    (positions.filter_map(|&accessor| root.get(accessor))).any(|accessor| {
        match accessor.buffer_view.and_then(|view| root.get(view)) {
            None => accessor.sparse.is_none(),
            // Only the first buffer can be a GLB's own.
            Some(view) => {
                view.buffer.value() > 0 && root.get(view.buffer).is_some_and(|b| b.uri.is_none())
            }
        }
    })
}
