//! Copying a model's materials, with the textures, samplers and images that they use.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Map, Value, json};

use super::GlbBuffer;
use crate::model::Palette;

/// How the names begin of the extensions that are copied. Any other might refer to what is not.
const KEPT_EXTENSIONS: [&str; 2] = ["KHR_materials_", "KHR_texture_transform"];
/// Bounds what a damaged material can ask for.
const MAX_UV_SETS: usize = 8;

/// The materials of the whole file.
#[derive(Default)]
pub(super) struct Materials {
    materials: Vec<Value>,
    textures: Vec<Value>,
    samplers: Vec<Value>,
    images: Vec<Value>,
    extensions_used: BTreeSet<String>,
    extensions_required: BTreeSet<&'static str>,
}

/// A material in the file, and what it needs of a mesh.
#[derive(Clone, Copy, Default)]
pub(super) struct Material {
    pub index: usize,
    pub uv_sets: usize,
    pub needs_tangents: bool,
}

impl Materials {
    pub fn add_to(self, document: &mut Value) {
        document["materials"] = self.materials.into();
        document["textures"] = self.textures.into();
        document["samplers"] = self.samplers.into();
        document["images"] = self.images.into();
        document["extensionsUsed"] = json!(self.extensions_used);
        document["extensionsRequired"] = json!(self.extensions_required);
    }
}

/// Copies from one palette, and nothing twice.
pub(super) struct Copier<'a> {
    palette: &'a Palette,
    file: &'a mut Materials,
    buffer: &'a mut GlbBuffer,
    materials: BTreeMap<usize, Material>,
    /// `None` for one that had to be left out.
    textures: BTreeMap<usize, Option<usize>>,
    images: BTreeMap<usize, usize>,
    pub warnings: Vec<String>,
}

impl<'a> Copier<'a> {
    pub fn new(palette: &'a Palette, file: &'a mut Materials, buffer: &'a mut GlbBuffer) -> Self {
        Self {
            palette,
            file,
            buffer,
            materials: BTreeMap::new(),
            textures: BTreeMap::new(),
            images: BTreeMap::new(),
            warnings: Vec::new(),
        }
    }

    /// `None` if the palette has no such material.
    pub fn material(&mut self, index: usize) -> Option<Material> {
        if let Some(&known) = self.materials.get(&index) {
            return Some(known);
        }
        let Some(Value::Object(mut fields)) = self.palette.materials.get(index).cloned() else {
            (self.warnings).push(format!("material {index} is used, but does not exist"));
            return None;
        };
        let mut material = Material {
            index: self.file.materials.len(),
            ..Material::default()
        };
        self.relink(&mut fields, &mut material);
        self.file.materials.push(fields.into());
        self.materials.insert(index, material);
        Some(material)
    }

    /// Points every texture in `fields`, at any depth, at its copy. In glTF and in all of Khronos's
    /// extensions, the key of one ends in `Texture`.
    fn relink(&mut self, fields: &mut Map<String, Value>, material: &mut Material) {
        fields.retain(|key, value| {
            let Some(inner) = value.as_object_mut().filter(|_| key != "extras") else {
                return !value.is_null();
            };
            if key == "extensions" {
                inner.retain(|name, _| KEPT_EXTENSIONS.iter().any(|kept| name.starts_with(kept)));
                self.file.extensions_used.extend(inner.keys().cloned());
                material.needs_tangents |= inner.contains_key("KHR_materials_anisotropy");
            } else if key.ends_with("Texture") {
                let Some(copy) = index(inner.get("index")).and_then(|old| self.texture(old)) else {
                    return false;
                };
                inner.insert("index".into(), copy.into());
                material.needs_tangents |= key == "normalTexture" || key.ends_with("NormalTexture");
            }
            if let Some(set) = index(inner.get("texCoord")).or(inner.get("index").map(|_| 0)) {
                material.uv_sets = material.uv_sets.max(set.min(MAX_UV_SETS - 1) + 1);
            }
            self.relink(inner, material);
            true
        });
    }

    fn texture(&mut self, index: usize) -> Option<usize> {
        if let Some(&known) = self.textures.get(&index) {
            return known;
        }
        let copy = self.copy_texture(index).map_err(|cause| {
            (self.warnings).push(format!("a texture is left out: {cause}"));
        });
        self.textures.insert(index, copy.ok());
        copy.ok()
    }

    fn copy_texture(&mut self, texture: usize) -> Result<usize, String> {
        let palette = self.palette;
        let old = (palette.textures.get(texture)).ok_or("it is used, but does not exist")?;
        // Every engine reads the plain source, so an extension's is taken only for want of that.
        let mut extensions = old["extensions"]
            .as_object()
            .into_iter()
            .flat_map(Map::values);
        let source = index(old.get("source"))
            .or_else(|| extensions.find_map(|extension| index(extension.get("source"))))
            .filter(|&source| source < palette.images.len())
            .ok_or("it has no image")?;
        let image = &palette.images[source];
        let bytes = image.bytes.as_ref().map_err(String::clone)?;
        let format = ImageFormat::of(bytes)
            .ok_or_else(|| format!("{:?} is not PNG, JPEG, WebP or KTX2", image.name))?;

        let source = *self.images.entry(source).or_insert_with(|| {
            let (name, view) = (&image.name, self.buffer.file(bytes));
            let image = json!({ "name": name, "mimeType": format.mime_type, "bufferView": view });
            self.file.images.push(image);
            self.file.images.len() - 1
        });
        let mut copy = json!({ "source": source });
        if let Some(extension) = format.extension {
            self.file.extensions_used.insert(extension.into());
            self.file.extensions_required.insert(extension);
            copy = json!({ "extensions": { extension: copy } });
        }
        if let Some(sampler) = index(old.get("sampler")).and_then(|k| palette.samplers.get(k)) {
            copy["sampler"] = self.sampler(sampler).into();
        }
        self.file.textures.push(copy);
        Ok(self.file.textures.len() - 1)
    }

    fn sampler(&mut self, old: &Value) -> usize {
        let setting = |key: &str| Some((key.to_owned(), Value::from(old[key].as_u64()?)));
        let settings = ["magFilter", "minFilter", "wrapS", "wrapT"].into_iter();
        let copy = Value::from_iter(settings.filter_map(setting));
        let samplers = &mut self.file.samplers;
        (samplers.iter().position(|known| *known == copy)).unwrap_or_else(|| {
            samplers.push(copy);
            samplers.len() - 1
        })
    }
}

fn index(value: Option<&Value>) -> Option<usize> {
    value?.as_u64()?.try_into().ok()
}

struct ImageFormat {
    mime_type: &'static str,
    /// What glTF needs to hold it.
    extension: Option<&'static str>,
}

impl ImageFormat {
    /// By its first bytes, since a file's name or stated type is often wrong.
    fn of(bytes: &[u8]) -> Option<Self> {
        let (mime_type, extension) = if bytes.starts_with(b"\x89PNG") {
            ("image/png", None)
        } else if bytes.starts_with(b"\xFF\xD8\xFF") {
            ("image/jpeg", None)
        } else if bytes.starts_with(b"RIFF") && bytes.get(8..12) == Some(b"WEBP") {
            ("image/webp", Some("EXT_texture_webp"))
        } else if bytes.starts_with(b"\xABKTX 20") {
            ("image/ktx2", Some("KHR_texture_basisu"))
        } else {
            return None;
        };
        Some(Self {
            mime_type,
            extension,
        })
    }
}
