//! Whether a model file is left to Bevy's own loader, which gives it its materials.

use bevy::{asset::AssetPath, prelude::*};
use gltf::{Gltf, mesh::Mode};

/// The scene of `file` that the `pliant` command reads, which need not be the first.
///
/// `None` unless Bevy would make the same surface of it. Only its shape is then used.
pub(crate) fn gltf_scene(file: &AssetPath<'static>, bytes: &[u8]) -> Option<AssetPath<'static>> {
    // Bevy knows these only in lower case.
    file.get_extension()
        .filter(|&e| matches!(e, "gltf" | "glb"))?;
    let gltf = Gltf::from_slice(bytes).ok()?;
    let mut modes = (gltf.meshes()).flat_map(|mesh| mesh.primitives().map(|part| part.mode()));
    if modes.any(|mode| matches!(mode, Mode::TriangleFan | Mode::LineLoop)) {
        return None;
    }
    let scene = gltf.default_scene().or_else(|| gltf.scenes().next())?;
    Some(GltfAssetLabel::Scene(scene.index()).from_asset(file.clone()))
}
