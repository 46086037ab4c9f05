//! From a file's bytes to its JSON and its buffers.

use std::borrow::Cow;

use ::gltf::{
    Glb,
    json::{Asset, Root, deserialize},
};
use base64::{Engine, engine::general_purpose::STANDARD};
use percent_encoding::percent_decode_str;
use serde::Deserialize;

use super::{Resolver, extensions};
use crate::{ModelError, file, model::Palette, text};

const GLB_HEADER_BYTES: usize = 12;

/// A parsed file whose buffers have not been fetched.
pub(super) struct Container<'a> {
    root: Root,
    palette: Palette,
    binary_chunk: Option<Cow<'a, [u8]>>,
}

/// A parsed file with the bytes of each of its buffers.
pub(in crate::model) struct Document<'a> {
    pub root: Root,
    /// Without its images.
    pub palette: Palette,
    pub buffers: Vec<Cow<'a, [u8]>>,
}

impl Document<'_> {
    pub fn into_owned(self) -> Document<'static> {
        let buffers = self.buffers.into_iter();
        Document {
            root: self.root,
            palette: self.palette,
            buffers: buffers.map(|bytes| bytes.into_owned().into()).collect(),
        }
    }
}

/// Where a URI says that some bytes are.
pub(super) enum Location<'a> {
    Base64(&'a str),
    File(String),
}

impl<'a> Location<'a> {
    pub fn of(uri: &'a str) -> Result<Self, String> {
        if uri.starts_with("data:") {
            let (_, data) = (uri.split_once(";base64,")).ok_or("embedded data must be base64")?;
            Ok(Self::Base64(data))
        } else if uri.contains("://") {
            Err(format!("{uri:?} is not a path relative to the model"))
        } else {
            let path = percent_decode_str(uri).decode_utf8_lossy();
            Ok(Self::File(file::with_forward_slashes(&path)))
        }
    }

    pub fn decode(base64: &str) -> Result<Vec<u8>, String> {
        (STANDARD.decode(base64)).map_err(|error| format!("bad base64: {error}"))
    }
}

impl<'a> Container<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self, ModelError> {
        let (json, binary_chunk) = if bytes.starts_with(b"glTF") {
            let glb = split_glb(bytes).map_err(|cause| ModelError::damaged("GLB header", cause))?;
            (glb.json, glb.bin)
        } else {
            (bytes.into(), None)
        };
        let json = text::decode(&json);
        let damaged = |error| match is_version_1(&json) {
            true => ModelError::NotAModel {
                kind: "glTF 1.0",
                remedy: "export it as glTF 2.0",
            },
            false => ModelError::damaged("glTF 2.0 JSON", error),
        };
        let root: Root = deserialize::from_str(&json).map_err(damaged)?;
        extensions::check(&root)?;
        Ok(Self {
            root,
            palette: deserialize::from_str(&json).map_err(damaged)?,
            binary_chunk,
        })
    }

    pub fn external_buffers(&self) -> Result<Vec<String>, ModelError> {
        let files = buffer_locations(&self.root)?.into_iter();
        let files = files.filter_map(|source| match source {
            Some(Location::File(path)) => Some(path),
            _ => None,
        });
        Ok(files.collect())
    }

    pub fn into_document(mut self, resolve: &mut Resolver) -> Result<Document<'a>, ModelError> {
        let mut buffers = Vec::new();
        let mut total_bytes = 0;
        for (index, source) in buffer_locations(&self.root)?.into_iter().enumerate() {
            let bytes = match source {
                // A buffer that has no data is only a fault if a mesh reads from it.
                None => self.binary_chunk.take().unwrap_or_default(),
                Some(Location::Base64(data)) => Location::decode(data)
                    .map_err(|cause| bad_uri(index, cause))?
                    .into(),
                Some(Location::File(path)) => resolve(&path)
                    .map_err(|cause| ModelError::ExternalBuffer { path, cause })?
                    .into(),
            };
            total_bytes += bytes.len();
            if total_bytes > crate::Model::MAX_BYTES {
                return Err(ModelError::TooLarge(total_bytes));
            }
            buffers.push(bytes);
        }
        Ok(Document {
            root: self.root,
            palette: self.palette,
            buffers,
        })
    }
}

fn is_version_1(json: &str) -> bool {
    #[derive(Deserialize)]
    struct Header {
        asset: Asset,
    }
    deserialize::from_str(json).is_ok_and(|Header { asset }| asset.version.starts_with('1'))
}

fn split_glb(bytes: &[u8]) -> Result<Glb<'_>, String> {
    let Some(&[.., a, b, c, d]) = bytes.first_chunk::<GLB_HEADER_BYTES>() else {
        return Err("the file is cut short".into());
    };
    let (length, found) = (u32::from_le_bytes([a, b, c, d]) as usize, bytes.len());
    if !(GLB_HEADER_BYTES..=found).contains(&length) {
        return Err(format!(
            "the file is cut short or damaged: it should have {length} bytes, but has {found}"
        ));
    }
    Glb::from_slice(&bytes[..length]).map_err(|error| error.to_string())
}

/// `None` stands for the binary chunk.
fn buffer_locations(root: &Root) -> Result<Vec<Option<Location<'_>>>, ModelError> {
    let buffers = root.buffers.iter().enumerate();
    buffers
        .map(|(index, buffer)| {
            let location = buffer.uri.as_deref().map(Location::of).transpose();
            location.map_err(|cause| bad_uri(index, cause))
        })
        .collect()
}

fn bad_uri(buffer: usize, cause: impl std::fmt::Display) -> ModelError {
    ModelError::damaged(format_args!("buffers[{buffer}].uri"), cause)
}
