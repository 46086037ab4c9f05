//! An OBJ's materials, from its MTL files: colour, texture, opacity, glow and gloss.

use std::{collections::BTreeMap, ops::Range};

use glam::Vec3;
use serde_json::{Value, json};

use super::{
    Model, ModelError,
    appearance::{Appearance, Image, Palette, Piece},
};
use crate::{file, text};

/// The apricot of a body that brings no material, in linear RGB.
const PLAIN_COLOR: Vec3 = Vec3::new(0.955, 0.263, 0.089);
const PLAIN_ROUGHNESS: f32 = 0.45;

/// What an OBJ file says of materials. By default every triangle is plain.
#[derive(Default)]
pub(super) struct MaterialUse {
    /// What follows each `mtllib`.
    pub libraries: Vec<String>,
    /// Each `usemtl`, in order.
    pub changes: Vec<MaterialChange>,
}

pub(super) struct MaterialChange {
    pub first_triangle: usize,
    pub name: String,
}

struct Material {
    color: Vec3,
    opacity: f32,
    glow: Vec3,
    roughness: f32,
    /// Relative to the model.
    texture: Option<String>,
}

impl MaterialUse {
    pub fn appearance(&self, model: &Model) -> Result<Appearance, ModelError> {
        let mut appearance = Appearance::default();
        let materials = self.read_libraries(model, &mut appearance.warnings);
        let mut triangles_by_material = BTreeMap::<_, Vec<_>>::new();
        for (name, run) in self.runs(model.triangles.len()) {
            let triangles = model.triangles.get(run).ok_or_else(ModelError::altered)?;
            let known = name.filter(|&name| materials.contains_key(name));
            (triangles_by_material.entry(known).or_default()).extend_from_slice(triangles);
        }
        triangles_by_material.retain(|_, triangles| !triangles.is_empty());

        let whole = Piece {
            vertices: (0..model.positions.len() as u32).collect(),
            normals: (model.normals.clone()).unwrap_or_else(|| model.smooth_normals()),
            uv_sets: (model.uvs.iter())
                .map(|uvs| uvs.iter().map(|uv| uv.to_array()).collect())
                .collect(),
            ..Piece::default()
        };
        let plain = Material::with_color(PLAIN_COLOR);
        for (name, triangles) in triangles_by_material {
            let mut used = triangles.as_flattened().to_vec();
            used.sort_unstable();
            used.dedup();
            let place = |vertex| used.partition_point(|&other| other < vertex) as u32;
            let palette = &mut appearance.palette;
            appearance.pieces.push(Piece {
                triangles: triangles.iter().map(|t| t.map(place)).collect(),
                material: Some(palette.materials.len()),
                ..whole.select(&used)
            });
            let material = name.map_or(&plain, |name| &materials[name]);
            let material = material.to_gltf(name.unwrap_or("plain"), model, palette);
            palette.materials.push(material);
        }
        Ok(appearance)
    }

    /// The triangles from one change of material to the next.
    fn runs(&self, triangle_count: usize) -> impl Iterator<Item = (Option<&str>, Range<usize>)> {
        let names = self.changes.iter().map(|change| Some(&*change.name));
        let borders = || self.changes.iter().map(|change| change.first_triangle);
        let starts = [0].into_iter().chain(borders());
        let runs = (starts.zip(borders().chain([triangle_count]))).map(|(from, to)| from..to);
        [None].into_iter().chain(names).zip(runs)
    }

    fn read_libraries(
        &self,
        model: &Model,
        warnings: &mut Vec<String>,
    ) -> BTreeMap<String, Material> {
        let read = |name: &str| {
            let path = file::with_forward_slashes(name);
            let bytes = model.origin.read_beside(&path)?;
            Ok::<_, String>(parse(&text::decode(&bytes), &path))
        };
        let mut materials = BTreeMap::new();
        for line in &self.libraries {
            // A space parts two names, but exporters also write it inside one.
            let found = read(line).map(|one| vec![one]).or_else(|cause| {
                let several: Result<_, _> = line.split_whitespace().map(read).collect();
                several.map_err(|_| cause)
            });
            match found {
                Ok(libraries) => materials.extend(libraries.into_iter().flatten()),
                Err(cause) => warnings.push(format!("materials are left out: {cause}")),
            }
        }
        materials
    }
}

/// The materials in the file at `path`, by name. What is not understood is passed over.
fn parse(text: &str, path: &str) -> Vec<(String, Material)> {
    let folder = &path[..path.rfind('/').map_or(0, |slash| slash + 1)];
    let mut materials = Vec::new();
    for line in text.lines() {
        let (keyword, rest) = first_word(line);
        if keyword == "newmtl" {
            materials.push((rest.to_owned(), Material::with_color(Vec3::splat(0.8))));
        } else if let Some((_, material)) = materials.last_mut() {
            material.set(keyword, rest, folder);
        }
    }
    materials
}

fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim();
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    (word, rest.trim_start())
}

/// The file of a texture, which follows options such as `-s 1 1 1 -clamp on`.
fn texture_file(mut text: &str) -> &str {
    let mut is_in_options = false;
    loop {
        let (word, rest) = first_word(text);
        let is_value = word.parse::<f32>().is_ok() || matches!(word, "on" | "off");
        is_in_options = word.starts_with('-') || (is_in_options && is_value);
        if !is_in_options || rest.is_empty() {
            return text;
        }
        text = rest;
    }
}

impl Material {
    fn with_color(color: Vec3) -> Self {
        Self {
            color,
            opacity: 1.0,
            glow: Vec3::ZERO,
            roughness: PLAIN_ROUGHNESS,
            texture: None,
        }
    }

    fn set(&mut self, keyword: &str, value: &str, folder: &str) {
        let number = |word: &str| word.parse().ok().filter(|n: &f32| n.is_finite());
        let numbers = Vec::from_iter(value.split_whitespace().map_while(number));
        match (&*keyword.to_ascii_lowercase(), &numbers[..]) {
            ("kd", &[r, g, b]) => self.color = Vec3::new(r, g, b).clamp(Vec3::ZERO, Vec3::ONE),
            ("ke", &[r, g, b]) => self.glow = Vec3::new(r, g, b).clamp(Vec3::ZERO, Vec3::ONE),
            ("d", &[opacity]) => self.opacity = opacity.clamp(0.0, 1.0),
            // The inverse of how Blender writes a roughness.
            ("ns", &[gloss]) => self.roughness = 1.0 - (gloss / 1000.0).clamp(0.0, 1.0).sqrt(),
            ("map_kd", _) => {
                let file = file::with_forward_slashes(texture_file(value));
                let folder = if file.starts_with('/') { "" } else { folder };
                self.texture = Some(format!("{folder}{file}"));
            }
            _ => {}
        }
    }

    /// This adds its texture to `palette`.
    fn to_gltf(&self, name: &str, model: &Model, palette: &mut Palette) -> Value {
        let mut surface = json!({ "metallicFactor": 0, "roughnessFactor": self.roughness });
        let mut color = self.color;
        if let Some(file) = self.texture.as_ref().filter(|_| model.uvs.is_some()) {
            let known = palette.images.iter().position(|image| image.name == *file);
            let index = known.unwrap_or_else(|| {
                (palette.textures).push(json!({ "source": palette.images.len() }));
                palette.images.push(Image {
                    name: file.clone(),
                    bytes: model.origin.read_beside(file),
                });
                palette.images.len() - 1
            });
            surface["baseColorTexture"] = json!({ "index": index });
            // As in Blender, a texture takes the colour's place, and is not tinted by it.
            if palette.images[index].bytes.is_ok() {
                color = Vec3::ONE;
            }
        }
        surface["baseColorFactor"] = json!(color.extend(self.opacity).to_array());
        json!({
            "name": name,
            "pbrMetallicRoughness": surface,
            "emissiveFactor": self.glow.to_array(),
            "alphaMode": if self.opacity < 1.0 { "BLEND" } else { "OPAQUE" },
            // A sheet is seen from both sides.
            "doubleSided": true,
        })
    }
}
