//! PLY, as text or binary: vertices, with faces or strips. Colours and other elements are passed over.
//!
//! The `ply-rs-bw` crate takes only UTF-8 with no mark and no blank lines, and builds each whole
//! table before a limit could stop it.

mod header;
mod rows;

use glam::{Vec2, Vec3};
use header::{Element, Encoding, Header};
use pliant_core::Surface;
use rows::{Row, Rows};

use super::{Model, ModelError, check_counts, polygon};
use crate::text;

const END_OF_HEADER: &[u8] = b"end_header";
const MAX_INDICES: usize = 3 * Surface::MAX_TRIANGLES;
/// The index between two strips.
const RESTART: f64 = -1.0;

pub(super) fn read(bytes: &[u8]) -> Result<Model, ModelError> {
    let (head, rest) = bytes.split_at(header_length(bytes).unwrap_or(bytes.len()));
    let head = text::decode(head);
    let header = Header::parse(&head)?;
    match header.encoding {
        Encoding::Text if rest.is_empty() => mesh(&header, Rows::of_text(&head, header.lines)),
        Encoding::Text => mesh(&header, Rows::of_text(&text::decode(bytes), header.lines)),
        encoding => {
            let bytes = rest;
            mesh(&header, Rows::Binary { bytes, encoding })
        }
    }
}

/// `None` in UTF-16, which only a text file can be in.
fn header_length(bytes: &[u8]) -> Option<usize> {
    let mut starts = (1..bytes.len()).filter(|&start| matches!(bytes[start - 1], b'\n' | b'\r'));
    let start = starts.find(|&start| bytes[start..].starts_with(END_OF_HEADER))?;
    let is_blank = |byte: &&u8| matches!(byte, b' ' | b'\t');
    let end = start + END_OF_HEADER.len();
    let end = end + bytes[end..].iter().take_while(is_blank).count();
    // The first byte of the data may be a line feed, so this line ends as the one before it does.
    let has_pair = bytes[start - 1] == b'\n' && bytes[end..].starts_with(b"\r\n");
    Some((end + 1 + usize::from(has_pair)).min(bytes.len()))
}

fn mesh(header: &Header, mut rows: Rows) -> Result<Model, ModelError> {
    let count = |name: &str| {
        let named = header.elements.iter().filter(|e| e.name == name);
        named.fold(0, |sum: usize, element| sum.saturating_add(element.count))
    };
    check_counts(count("vertex"), count("face"))?;
    if count("face") == 0 && count("tristrips") == 0 {
        return Err(in_header(
            "it has no faces; make a mesh of a point cloud first",
        ));
    }

    let mut model = Model::default();
    let mut faces = Faces {
        vertex_count: count("vertex"),
        ..Faces::default()
    };
    for element in &header.elements {
        let indices = || {
            let column = element.column(&["vertex_indices", "vertex_index"]);
            (column.filter(|&column| element.properties[column].length.is_some()))
                .ok_or_else(|| in_header("its faces have no list named vertex_indices"))
        };
        match element.name {
            "vertex" if model.positions.is_empty() => model = vertices(element, &mut rows)?,
            "vertex" => return Err(in_header("it has two tables of vertices")),
            "face" => rows.read(element, Some(indices()?), |row| faces.add(&row.list))?,
            "tristrips" => {
                rows.read(element, Some(indices()?), |row| faces.add_strips(&row.list))?
            }
            _ => rows.read(element, None, |_| Ok(()))?,
        }
    }
    model.triangles = faces.triangles(&model.positions);
    Ok(without_unused_vertices(model))
}

fn in_header(cause: &str) -> ModelError {
    ModelError::damaged("PLY header", cause)
}

fn vertices(element: &Element, rows: &mut Rows) -> Result<Model, ModelError> {
    let columns = |[x, y, z]: [&str; 3]| {
        let column = |name| element.column(&[name]);
        Some([column(x)?, column(y)?, column(z)?])
    };
    let position = columns(["x", "y", "z"]);
    let position = position.ok_or_else(|| in_header("its vertices have no x, y and z"))?;
    let normal = columns(["nx", "ny", "nz"]);
    let uv =
        (element.column(&["s", "u", "texture_u"])).zip(element.column(&["t", "v", "texture_v"]));

    let mut model = Model::default();
    rows.read(element, None, |Row { numbers, .. }| {
        let number = |column: usize| numbers[column] as f32;
        model.positions.push(position.map(number).into());
        if let Some(normal) = normal {
            let normal = Vec3::from(normal.map(number)).normalize_or(Vec3::Y);
            model.normals.get_or_insert_default().push(normal);
        }
        if let Some((u, v)) = uv {
            let uv = Some(Vec2::new(number(u), 1.0 - number(v))).filter(|uv| uv.is_finite());
            (model.uvs.get_or_insert_default()).push(uv.unwrap_or_default());
        }
        Ok(())
    })?;
    Ok(model)
}

/// Polygons, which cannot be cut up before their vertices are read. Those may come later.
#[derive(Default)]
struct Faces {
    vertex_count: usize,
    corners: Vec<u32>,
    /// How many corners each has.
    lengths: Vec<u32>,
    triangle_count: usize,
}

impl Faces {
    /// A face of fewer than three corners is passed over.
    fn add(&mut self, indices: &[f64]) -> Result<(), String> {
        let count = self.vertex_count;
        let is_missing =
            |index: &&f64| !(0.0..count as f64).contains(index) || index.fract() != 0.0;
        if let Some(index) = indices.iter().find(is_missing) {
            return Err(format!(
                "there is no vertex {index}: there are {count}, counted from 0"
            ));
        }
        if indices.len() >= 3 {
            polygon::check_corner_count(indices.len())?;
            self.triangle_count += indices.len() - 2;
            check_counts(0, self.triangle_count).map_err(|error| error.to_string())?;
            (self.corners).extend(indices.iter().map(|&index| index as u32));
            self.lengths.push(indices.len() as u32);
        }
        Ok(())
    }

    fn add_strips(&mut self, indices: &[f64]) -> Result<(), String> {
        for strip in indices.split(|&index| index == RESTART) {
            for (place, &[a, b, c]) in strip.array_windows().enumerate() {
                self.add(&if place % 2 == 0 { [a, b, c] } else { [b, a, c] })?;
            }
        }
        Ok(())
    }

    fn triangles(&self, positions: &[Vec3]) -> Vec<[u32; 3]> {
        let (mut triangles, mut rest) = (Vec::new(), &self.corners[..]);
        for &length in &self.lengths {
            let face;
            (face, rest) = rest.split_at(length as usize);
            triangles.extend(polygon::cut(face, |vertex| positions[vertex as usize]));
        }
        triangles
    }
}

/// A scanner leaves vertices that no face uses, often as NaN.
fn without_unused_vertices(model: Model) -> Model {
    fn pick<T: Copy>(all: Vec<T>, used: &[u32]) -> Vec<T> {
        used.iter().map(|&vertex| all[vertex as usize]).collect()
    }
    let mut used = model.triangles.as_flattened().to_vec();
    used.sort_unstable();
    used.dedup();
    let place = |vertex| used.partition_point(|&other| other < vertex) as u32;
    Model {
        positions: pick(model.positions, &used),
        normals: model.normals.map(|normals| pick(normals, &used)),
        uvs: model.uvs.map(|uvs| pick(uvs, &used)),
        triangles: model.triangles.iter().map(|t| t.map(place)).collect(),
        ..model
    }
}
