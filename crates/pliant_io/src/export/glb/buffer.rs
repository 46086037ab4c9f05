//! The container of binary glTF 2.0.

use glam::Vec3;
use serde_json::{Value, json};

const UNSIGNED_SHORT: u32 = 5123;
const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;
const HEADER_BYTES: usize = 12;
const CHUNK_HEADER_BYTES: usize = 8;

/// A GLB's binary chunk, and the JSON that describes it. It is public for the generator of Pliant's
/// own models.
///
/// Each method that adds numbers returns the index of their accessor.
#[derive(Debug, Default)]
pub struct GlbBuffer {
    bytes: Vec<u8>,
    views: Vec<Value>,
    accessors: Vec<Value>,
}

impl GlbBuffer {
    /// Completes `document`, and joins the two. `None` past the format's limit of 4 GiB.
    pub fn into_glb(self, mut document: Value, generator: &str) -> Option<Vec<u8>> {
        let fields = document.as_object_mut()?;
        let mut set = |key: &str, value| fields.insert(key.into(), value);
        set("asset", json!({ "version": "2.0", "generator": generator }));
        set("scene", json!(0));
        set("accessors", self.accessors.into());
        set("bufferViews", self.views.into());
        set("buffers", json!([{ "byteLength": self.bytes.len() }]));
        // glTF allows no empty list.
        fields.retain(|_, value| value.as_array().is_none_or(|list| !list.is_empty()));

        let mut text = document.to_string().into_bytes();
        pad(&mut text, b' ');
        let word = |value: usize| u32::try_from(value).ok().map(u32::to_le_bytes);
        let length = HEADER_BYTES + 2 * CHUNK_HEADER_BYTES + text.len() + self.bytes.len();
        let header = [*b"glTF", word(2)?, word(length)?];
        let (json, binary) = (
            [word(text.len())?, *b"JSON"],
            [word(self.bytes.len())?, *b"BIN\0"],
        );
        Some(
            [
                header.as_flattened(),
                json.as_flattened(),
                &text,
                binary.as_flattened(),
                &self.bytes,
            ]
            .concat(),
        )
    }

    /// How many bytes it holds.
    pub fn size(&self) -> usize {
        self.bytes.len()
    }

    /// Positions, or a morph target's offsets of them.
    pub fn positions(&mut self, positions: &[Vec3]) -> usize {
        let index = self.attribute(positions.iter().map(Vec3::to_array));
        let extreme = |pick| positions.iter().copied().reduce(pick).map(|v| v.to_array());
        self.accessors[index]["min"] = json!(extreme(Vec3::min as fn(_, _) -> _));
        self.accessors[index]["max"] = json!(extreme(Vec3::max));
        index
    }

    /// The times of an animation. They must rise from 0.
    pub fn times(&mut self, times: impl Iterator<Item = f32> + Clone) -> usize {
        let index = self.floats(times.clone().map(|time| [time]));
        self.accessors[index]["min"] = json!([0]);
        self.accessors[index]["max"] = json!([times.last()]);
        index
    }

    /// Numbers for each vertex.
    pub fn attribute<const N: usize>(&mut self, rows: impl Iterator<Item = [f32; N]>) -> usize {
        let index = self.floats(rows);
        self.bind(ARRAY_BUFFER);
        index
    }

    /// Numbers that are not for vertices.
    pub fn floats<const N: usize>(&mut self, rows: impl Iterator<Item = [f32; N]>) -> usize {
        self.accessor(FLOAT, rows.map(|row| row.map(f32::to_le_bytes)))
    }

    /// The joints of each vertex.
    pub fn joints(&mut self, rows: impl Iterator<Item = [u16; 4]>) -> usize {
        let index = self.accessor(UNSIGNED_SHORT, rows.map(|row| row.map(u16::to_le_bytes)));
        self.bind(ARRAY_BUFFER);
        index
    }

    /// The corners of triangles, in 16 bits if they fit.
    pub fn indices(&mut self, indices: impl Iterator<Item = u32> + Clone) -> usize {
        // The greatest number of each width is reserved.
        let index = if indices.clone().all(|index| index < u16::MAX.into()) {
            self.accessor(
                UNSIGNED_SHORT,
                indices.map(|index| [(index as u16).to_le_bytes()]),
            )
        } else {
            self.accessor(UNSIGNED_INT, indices.map(|index| [index.to_le_bytes()]))
        };
        self.bind(ELEMENT_ARRAY_BUFFER);
        index
    }

    /// Adds a file, such as an image, and returns the index of its view.
    pub fn file(&mut self, bytes: &[u8]) -> usize {
        let start = self.bytes.len();
        self.bytes.extend_from_slice(bytes);
        self.end_view(start)
    }

    fn accessor<const N: usize, const BYTES: usize>(
        &mut self,
        component: u32,
        rows: impl Iterator<Item = [[u8; BYTES]; N]>,
    ) -> usize {
        let (start, mut count) = (self.bytes.len(), 0_usize);
        for row in rows {
            self.bytes.extend_from_slice(row.as_flattened());
            count += 1;
        }
        let shape = match N {
            1 => "SCALAR".to_owned(),
            16 => "MAT4".to_owned(),
            _ => format!("VEC{N}"),
        };
        let view = self.end_view(start);
        self.accessors.push(
            json!({ "bufferView": view, "type": shape, "componentType": component, "count": count }),
        );
        self.accessors.len() - 1
    }

    fn end_view(&mut self, start: usize) -> usize {
        let length = self.bytes.len() - start;
        (self.views).push(json!({ "buffer": 0, "byteOffset": start, "byteLength": length }));
        pad(&mut self.bytes, 0);
        self.views.len() - 1
    }

    /// Says what the GPU does with the latest view.
    fn bind(&mut self, target: u32) {
        if let Some(view) = self.views.last_mut() {
            view["target"] = json!(target);
        }
    }
}

fn pad(bytes: &mut Vec<u8>, filler: u8) {
    bytes.resize(bytes.len().next_multiple_of(4), filler);
}
