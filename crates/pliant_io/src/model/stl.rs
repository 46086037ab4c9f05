//! STL, as text or binary. Its normals are passed over, since the winding says the same.
//!
//! The `stl_io` crate gives no line numbers, stops after the first solid, and refuses a solid with
//! no name or a normal that is not a number. Exporters write all three.

use std::collections::HashMap;

use glam::Vec3;

use super::{Model, ModelError, check_counts, polygon, words};
use crate::text;

const TITLE_BYTES: usize = 80;
/// A normal, three corners, and two spare bytes.
const FACET_BYTES: usize = 50;
const VECTOR_BYTES: usize = 12;

pub(super) fn read(bytes: &[u8]) -> Result<Model, ModelError> {
    let binary = Binary::of(bytes);
    // The title of a binary file may start with "solid" too, so its length is the better sign.
    let is_whole = |binary: &Binary| binary.facets.len() as u64 == binary.promised_bytes();
    if !binary.as_ref().is_some_and(is_whole) && text::is_text(bytes) {
        return read_text(&text::decode(bytes));
    }
    binary.ok_or_else(|| cut_short("it has no header"))?.read()
}

struct Binary<'a> {
    count: u32,
    facets: &'a [u8],
}

impl<'a> Binary<'a> {
    fn of(bytes: &'a [u8]) -> Option<Self> {
        let (&count, facets) = bytes.get(TITLE_BYTES..)?.split_first_chunk()?;
        let count = u32::from_le_bytes(count);
        Some(Self { count, facets })
    }

    fn promised_bytes(&self) -> u64 {
        u64::from(self.count) * FACET_BYTES as u64
    }

    fn read(&self) -> Result<Model, ModelError> {
        let (facets, _padding) = self.facets.as_chunks::<FACET_BYTES>();
        // An exporter that streams its facets never comes back to count them.
        let count = match self.count {
            0 => facets.len(),
            count => count as usize,
        };
        let facets = facets.get(..count).ok_or_else(|| {
            let found = facets.len();
            cut_short(&format!("it should have {count} facets, but has {found}"))
        })?;
        check_counts(0, count)?;

        let mut welder = Welder::default();
        for (index, facet) in facets.iter().enumerate() {
            let (vectors, _) = facet.as_chunks::<VECTOR_BYTES>();
            let corners = [1, 2, 3].map(|corner| {
                let (numbers, _) = vectors[corner].as_chunks();
                Vec3::from([0, 1, 2].map(|axis| f32::from_le_bytes(numbers[axis])))
            });
            if !corners.iter().all(|corner| corner.is_finite()) {
                let place = format_args!("facet {}", index + 1);
                return Err(ModelError::damaged(place, "a corner is not finite"));
            }
            welder.add(corners)?;
        }
        Ok(welder.model)
    }
}

fn cut_short(cause: &str) -> ModelError {
    let cause = format_args!("the file is cut short or damaged: {cause}");
    ModelError::damaged("binary STL", cause)
}

fn read_text(text: &str) -> Result<Model, ModelError> {
    let (mut welder, mut outline, mut last_line) = (Welder::default(), Vec::new(), 1);
    for (line, statement) in (1..).zip(text.lines()) {
        let damaged = |cause| ModelError::on_line(line, cause);
        let mut words = statement.split_whitespace();
        while let Some(word) = words.next() {
            last_line = line;
            let is = |keyword| word.eq_ignore_ascii_case(keyword);
            if is("solid") || is("endsolid") {
                // The rest of the line is a name.
                break;
            } else if is("vertex") {
                polygon::check_corner_count(outline.len() + 1).map_err(damaged)?;
                outline.push(words::vector(&mut words).map_err(damaged)?);
            } else if is("endloop") || is("facet") && !outline.is_empty() {
                if outline.len() < 3 || is("facet") {
                    let cause = "a facet needs three vertices, and then endloop";
                    return Err(damaged(cause.into()));
                }
                for triangle in polygon::cut(&outline, |corner| corner) {
                    welder.add(triangle)?;
                }
                outline.clear();
            }
        }
    }
    if !outline.is_empty() {
        return Err(ModelError::on_line(last_line, "the file ends in a facet"));
    }
    Ok(welder.model)
}

/// Makes one vertex of the corners that are in one place, since STL repeats them for every facet.
#[derive(Default)]
struct Welder {
    model: Model,
    vertex_at: HashMap<[u32; 3], u32>,
}

impl Welder {
    fn add(&mut self, corners: [Vec3; 3]) -> Result<(), ModelError> {
        let positions = &mut self.model.positions;
        self.model.triangles.push(corners.map(|corner| {
            *(self.vertex_at.entry(super::place_of(corner))).or_insert_with(|| {
                positions.push(corner);
                positions.len() as u32 - 1
            })
        }));
        Ok(check_counts(positions.len(), self.model.triangles.len())?)
    }
}
