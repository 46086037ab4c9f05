//! Telling what kind of file a model is.

use super::{Model, ModelError};

const UNPACK: &str = "unpack it first";
const CONVERT: &str = "export it as glTF, GLB, OBJ, STL or PLY";

/// Files that are often taken for models.
const IMPOSTORS: [Impostor; 13] = [
    Impostor::new(b"\x1f\x8b", "compressed with gzip", UNPACK),
    Impostor::new(b"\x28\xb5\x2f\xfd", "compressed with Zstandard", UNPACK),
    Impostor::new(b"\xfd7zXZ", "compressed with xz", UNPACK),
    Impostor::new(b"BZh", "compressed with bzip2", UNPACK),
    Impostor::new(b"PK\x03\x04", "a ZIP archive", UNPACK),
    Impostor::new(b"7z\xbc\xaf", "a 7z archive", UNPACK),
    Impostor::new(b"Rar!", "a RAR archive", UNPACK),
    Impostor::new(b"DRACO", "compressed with Draco", CONVERT),
    Impostor::new(b"Kaydara FBX", "an FBX file", CONVERT),
    Impostor::new(b"BLENDER", "a Blender file", CONVERT),
    Impostor::new(b"PXR-USDC", "a USD file", CONVERT),
    Impostor::new(b"<!DOCTYPE html", "a web page", "download the file itself"),
    Impostor::new(
        b"version https://git-lfs",
        "a Git LFS pointer",
        "run git lfs pull",
    ),
];

pub(super) enum Format {
    /// glTF or GLB, which are told apart by their first bytes.
    Gltf,
    Obj,
    Stl,
    Ply,
}

impl Format {
    pub fn of(bytes: &[u8], extension: &str) -> Result<Self, ModelError> {
        if bytes.len() > Model::MAX_BYTES {
            return Err(ModelError::TooLarge(bytes.len()));
        }
        match extension.to_ascii_lowercase().as_str() {
            "gltf" | "glb" => Ok(Self::Gltf),
            "obj" => Ok(Self::Obj),
            "stl" => Ok(Self::Stl),
            "ply" => Ok(Self::Ply),
            _ => Err(ModelError::UnknownFormat(extension.to_owned())),
        }
    }
}

/// Replaces `error` with what the file really is, if its first bytes tell. They are not looked at
/// sooner, because a binary STL may start with anything.
pub(super) fn explain(bytes: &[u8], error: ModelError) -> ModelError {
    let is_match = |impostor: &&Impostor| {
        let start = bytes.get(..impostor.signature.len());
        start.is_some_and(|start| start.eq_ignore_ascii_case(impostor.signature))
    };
    match IMPOSTORS.iter().find(is_match) {
        Some(&Impostor { kind, remedy, .. }) => ModelError::NotAModel { kind, remedy },
        None => error,
    }
}

struct Impostor {
    signature: &'static [u8],
    kind: &'static str,
    remedy: &'static str,
}

impl Impostor {
    const fn new(signature: &'static [u8], kind: &'static str, remedy: &'static str) -> Self {
        Self {
            signature,
            kind,
            remedy,
        }
    }
}
