//! Wavefront OBJ. Groups, points and lines are passed over.

use std::{borrow::Cow, str::SplitWhitespace, sync::Arc};

use glam::{Vec2, Vec3};
use pliant_core::{Surface, SurfaceError};
use rayon::slice::ParallelSliceMut;

use super::{
    Contents, Model, ModelError, Origin, check_count, check_counts,
    mtl::{MaterialChange, MaterialUse},
    polygon,
    words::{expected, number, vector},
};

/// One corner of a face, as indices from zero.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Corner {
    position: u32,
    uv: Option<u32>,
    normal: Option<u32>,
}

#[derive(Default)]
struct Mesh {
    positions: Vec<Vec3>,
    uvs: Vec<Vec2>,
    normals: Vec<Vec3>,
    triangles: Vec<[Corner; 3]>,
    material_use: MaterialUse,
}

pub(super) fn read(text: &str) -> Result<Model, ModelError> {
    let mut mesh = Mesh::default();
    for (line, statement) in statements(text) {
        mesh.add(&statement)
            .map_err(|cause| ModelError::on_line(line, cause))?;
        mesh.check_counts()?;
    }
    Ok(mesh.into_model())
}

/// Each statement with the number of its first line, without comments and with continued lines joined.
fn statements(text: &str) -> impl Iterator<Item = (usize, Cow<'_, str>)> {
    let mut lines = (1..).zip(text.lines().map(without_comment));
    std::iter::from_fn(move || {
        let (number, first) = lines.next()?;
        let mut statement = Cow::from(first);
        // A name in Shift JIS may end in the byte of a backslash, so only numbers are continued.
        while first.starts_with(['v', 'f']) && statement.ends_with('\\') {
            let joined = statement.to_mut();
            joined.pop();
            joined.push(' ');
            joined.extend(lines.next().map(|(_, line)| line));
        }
        Some((number, statement))
    })
}

fn without_comment(line: &str) -> &str {
    let line = line.trim();
    // 3ds Max names its materials "Material #25".
    if line.starts_with("usemtl") {
        return line;
    }
    line.split_once('#')
        .map_or(line, |(code, _)| code.trim_end())
}

impl Mesh {
    fn check_counts(&self) -> Result<(), SurfaceError> {
        check_counts(self.positions.len(), self.triangles.len())?;
        // Some exporters write one of each for every corner.
        let limit = 3 * Surface::MAX_TRIANGLES;
        check_count("normals", self.normals.len(), limit)?;
        check_count("texture coordinates", self.uvs.len(), limit)?;
        let MaterialUse { libraries, changes } = &self.material_use;
        let statements = libraries.len() + changes.len();
        check_count("material statements", statements, Surface::MAX_TRIANGLES)
    }

    fn add(&mut self, statement: &str) -> Result<(), String> {
        let mut words = statement.split_whitespace();
        let after = |keyword: &str| statement.trim_start()[keyword.len()..].trim().to_owned();
        match words.next() {
            // A weight or a colour may follow the coordinates.
            Some("v") => self.positions.push(vector(&mut words)?),
            Some("vn") => {
                // Exporters write NaN for the normals of collapsed faces.
                let normal = vector(&mut words).unwrap_or_default();
                self.normals.push(normal.normalize_or(Vec3::Y));
            }
            Some("vt") => {
                let u = number(words.next())?;
                let v = number(words.next().or(Some("0")))?;
                self.uvs.push(Vec2::new(u, 1.0 - v));
            }
            Some("f") => self.add_face(words)?,
            Some(keyword @ "mtllib") => self.material_use.libraries.push(after(keyword)),
            Some(keyword @ "usemtl") => self.material_use.changes.push(MaterialChange {
                first_triangle: self.triangles.len(),
                name: after(keyword),
            }),
            Some("surf") => return Err("free-form surfaces are not read; export polygons".into()),
            _ => {}
        }
        Ok(())
    }

    fn add_face(&mut self, words: SplitWhitespace) -> Result<(), String> {
        polygon::check_corner_count(words.clone().count())?;
        let corners: Vec<_> = words
            .map(|word| self.corner(word))
            .collect::<Result<_, _>>()?;
        // Two corners give no triangle. That is how old exporters write a loose edge.
        if corners.len() < 2 {
            return Err("a face needs three corners or more".into());
        }
        let position = |corner: Corner| self.positions[corner.position as usize];
        self.triangles.extend(polygon::cut(&corners, position));
        Ok(())
    }

    /// Reads `v`, `v/vt`, `v//vn` or `v/vt/vn`.
    fn corner(&self, word: &str) -> Result<Corner, String> {
        let mut parts = word.splitn(3, '/');
        let position = parts.next().unwrap_or_default();
        // Some exporters keep the indices of a list that they leave out.
        let mut optional = |what, count| {
            let part = parts.next().filter(|part| !part.is_empty() && count > 0);
            part.map(|part| index(part, what, count)).transpose()
        };
        Ok(Corner {
            position: index(position, "vertex", self.positions.len())?,
            uv: optional("texture coordinate", self.uvs.len())?,
            normal: optional("normal", self.normals.len())?,
        })
    }

    /// Makes a vertex of each distinct corner. Sorting them keeps the file's order of vertices.
    fn into_model(self) -> Model {
        let mut vertices = self.triangles.as_flattened().to_vec();
        vertices.par_sort_unstable();
        vertices.dedup();
        let vertex_of = |corner| vertices.partition_point(|&vertex| vertex < corner) as u32;
        let position = |vertex: &Corner| self.positions[vertex.position as usize];
        let normal = |vertex: &Corner| vertex.normal.map(|k| self.normals[k as usize]);
        let uv = |vertex: &Corner| vertex.uv.map_or(Vec2::ZERO, |k| self.uvs[k as usize]);
        let has_uvs = vertices.iter().any(|vertex| vertex.uv.is_some());
        Model {
            positions: vertices.iter().map(position).collect(),
            normals: vertices.iter().map(normal).collect(),
            uvs: has_uvs.then(|| vertices.iter().map(uv).collect()),
            triangles: self.triangles.iter().map(|t| t.map(vertex_of)).collect(),
            origin: Origin {
                path: None,
                contents: Contents::Obj(Arc::new(self.material_use)),
            },
        }
    }
}

/// An index counts from 1, or back from the latest of `count` items if it is negative.
fn index(word: &str, what: &str, count: usize) -> Result<u32, String> {
    let written: i64 = word.parse().map_err(|_| expected("an index", word))?;
    let count = count as i64;
    let index = written + if written < 0 { count } else { -1 };
    if !(0..count).contains(&index) {
        return Err(format!(
            "there is no {what} {written}: {count} come before this face, counted from 1"
        ));
    }
    Ok(index as u32)
}
