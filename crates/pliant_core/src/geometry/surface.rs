use std::collections::HashMap;

use glam::Vec3;

use super::Bounds;

/// Why a mesh cannot be a [`Surface`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SurfaceError {
    /// No triangle has any area.
    #[error("the mesh has no triangles with any area")]
    Empty,
    /// A coordinate is infinite or not a number.
    #[error("vertex {0} is not finite")]
    NotFinite(usize),
    /// A triangle names a vertex past the last.
    #[error("triangle {triangle} uses vertex {vertex}, which does not exist")]
    MissingVertex {
        /// The triangle's index.
        triangle: usize,
        /// The index that it holds.
        vertex: u32,
    },
    /// The mesh is past [`Surface::MAX_VERTICES`] or [`Surface::MAX_TRIANGLES`].
    #[error("the mesh has {count} {what}; the limit is {limit}")]
    TooLarge {
        /// "vertices" or "triangles".
        what: &'static str,
        /// How many it has.
        count: usize,
        /// How many it may have.
        limit: usize,
    },
    /// The longest side is too short or too long for single precision.
    #[error("the mesh is {0:e} m long; it must be from 1e-6 to 1e6 m, so change its scale")]
    Size(f32),
}

/// A triangle mesh in model space. It may be open, seamed, inside out or in many parts.
#[derive(Clone, Debug, PartialEq)]
pub struct Surface {
    positions: Vec<Vec3>,
    triangles: Vec<[u32; 3]>,
    bounds: Bounds,
}

/// A surface's vertices with the copies along its seams merged.
pub(crate) struct Welded {
    pub points: Vec<Vec3>,
    /// For each vertex, its place in `points`.
    pub point_of_vertex: Vec<u32>,
}

impl Surface {
    /// The most vertices that a surface may have.
    pub const MAX_VERTICES: usize = 4_000_000;
    /// The most triangles that a surface may have.
    pub const MAX_TRIANGLES: usize = 8_000_000;

    /// Checks a mesh, and keeps its vertices and triangles in their order.
    pub fn new(positions: Vec<Vec3>, triangles: Vec<[u32; 3]>) -> Result<Self, SurfaceError> {
        for (what, count, limit) in [
            ("vertices", positions.len(), Self::MAX_VERTICES),
            ("triangles", triangles.len(), Self::MAX_TRIANGLES),
        ] {
            if count > limit {
                return Err(SurfaceError::TooLarge { what, count, limit });
            }
        }
        if let Some(vertex) = positions.iter().position(|position| !position.is_finite()) {
            return Err(SurfaceError::NotFinite(vertex));
        }
        for (triangle, corners) in triangles.iter().enumerate() {
            if let Some(&vertex) = corners.iter().find(|&&v| v as usize >= positions.len()) {
                return Err(SurfaceError::MissingVertex { triangle, vertex });
            }
        }
        let bounds = Bounds::around(
            triangles
                .as_flattened()
                .iter()
                .map(|&v| positions[v as usize]),
        );
        let surface = Self {
            positions,
            triangles,
            bounds,
        };
        let has_area =
            |[a, b, c]: [Vec3; 3]| (b - a).as_dvec3().cross((c - a).as_dvec3()).length() > 0.0;
        if !surface.corners().any(has_area) {
            return Err(SurfaceError::Empty);
        }
        let size = bounds.size().max_element();
        if !(1e-6..=1e6).contains(&size) {
            return Err(SurfaceError::Size(size));
        }
        Ok(surface)
    }

    /// The vertices.
    pub fn positions(&self) -> &[Vec3] {
        &self.positions
    }

    /// Three indices into [`positions`](Self::positions) for each triangle.
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.triangles
    }

    /// The box around the triangles.
    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    /// The corners of each triangle.
    pub(crate) fn corners(&self) -> impl Iterator<Item = [Vec3; 3]> + Clone {
        self.triangles
            .iter()
            .map(|triangle| triangle.map(|v| self.positions[v as usize]))
    }

    /// The same surface, moved by `offset`.
    pub(crate) fn translated(&self, offset: Vec3) -> Self {
        Self {
            positions: self
                .positions
                .iter()
                .map(|&position| position + offset)
                .collect(),
            triangles: self.triangles.clone(),
            bounds: Bounds {
                min: self.bounds.min + offset,
                max: self.bounds.max + offset,
            },
        }
    }

    pub(crate) fn welded(&self) -> Welded {
        let mut points = Vec::new();
        let mut known = HashMap::with_capacity(self.positions.len());
        let point_of_vertex = self
            .positions
            .iter()
            .map(|&position| {
                // Adding zero turns -0 into +0.
                *known
                    .entry((position + 0.0).to_array().map(f32::to_bits))
                    .or_insert_with(|| {
                        points.push(position);
                        points.len() as u32 - 1
                    })
            })
            .collect();
        Welded {
            points,
            point_of_vertex,
        }
    }
}
