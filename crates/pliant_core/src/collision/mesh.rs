use std::collections::HashMap;

use glam::Vec3;
use parry3d::{
    query::PointQueryWithLocation,
    shape::{TriMesh, TriMeshFlags},
};

use super::Proximity;
use crate::{Bounds, Surface, geometry::DisjointSets};

/// A mesh made ready for distance queries.
///
/// A closed part that faces outward is solid. Anything else, such as a terrain or a room seen from
/// within, is a sheet that blocks from both sides.
#[derive(Debug)]
pub struct ObstacleMesh {
    solids: Option<TriMesh>,
    sheets: Option<TriMesh>,
    source: Surface,
}

impl ObstacleMesh {
    /// Builds a bounding tree, so keep it off the frame.
    pub fn new(surface: &Surface) -> Self {
        let welded = surface.welded();
        let corners = |triangle: &[u32; 3]| triangle.map(|point| welded.points[point as usize]);
        let triangles: Vec<_> = (surface.triangles().iter())
            .map(|triangle| triangle.map(|vertex| welded.point_of_vertex[vertex as usize]))
            .filter(|&[a, b, c]| a != b && b != c && c != a)
            .collect();

        let mut parts = DisjointSets::new(welded.points.len());
        let mut unpaired = HashMap::<_, i32>::new();
        for &[a, b, c] in &triangles {
            for (from, to) in [(a, b), (b, c), (c, a)] {
                parts.join([from, to]);
                *unpaired.entry((from.min(to), from.max(to))).or_default() +=
                    if from < to { 1 } else { -1 };
            }
        }
        // Six times the volume of each part, or minus infinity if it is open.
        let mut volumes = vec![0.0; welded.points.len()];
        for triangle in &triangles {
            let part = parts.root(triangle[0]) as usize;
            let [a, b, c] =
                corners(triangle).map(|corner| (corner - welded.points[part]).as_dvec3());
            volumes[part] += a.dot(b.cross(c));
        }
        for (&(point, _), _) in unpaired.iter().filter(|(_, count)| **count != 0) {
            volumes[parts.root(point) as usize] = f64::NEG_INFINITY;
        }
        let least_volume = (1e-4 * f64::from(surface.bounds().size().max_element())).powi(3);
        let has_area = |triangle: &[u32; 3]| {
            let [a, b, c] = corners(triangle);
            (b - a).cross(c - a) != Vec3::ZERO
        };
        let (solids, sheets) = triangles
            .into_iter()
            .filter(has_area)
            .partition(|triangle| volumes[parts.root(triangle[0]) as usize] > least_volume);
        Self {
            solids: TriMesh::with_flags(welded.points.clone(), solids, TriMeshFlags::ORIENTED).ok(),
            sheets: TriMesh::new(welded.points, sheets).ok(),
            source: surface.clone(),
        }
    }

    /// What it was made from, with the triangles that have no area, since rounding decides which those are.
    pub fn source(&self) -> &Surface {
        &self.source
    }

    pub(super) fn bounds(&self) -> Bounds {
        self.source.bounds()
    }

    pub(super) fn has_sheets(&self) -> bool {
        self.sheets.is_some()
    }

    pub(super) fn probe(&self, point: Vec3) -> Proximity {
        let probe = |mesh: &TriMesh, is_solid: bool| {
            let (nearest, (triangle, _)) =
                mesh.project_local_point_and_get_location_with_max_dist(point, false, f32::MAX)?;
            let side = if is_solid && nearest.is_inside {
                -1.0
            } else {
                1.0
            };
            let (offset, face_normal) = (
                point - nearest.point,
                mesh.triangle(triangle)
                    .scaled_normal()
                    .normalize_or(Vec3::Y),
            );
            // So close to the face, the offset is mostly rounding.
            let is_on_face = offset.length()
                < 1e-5
                    * point
                        .abs()
                        .max_element()
                        .max(self.bounds().size().max_element());
            let normal = if is_on_face {
                face_normal
            } else {
                offset.normalize() * side
            };
            Some(Proximity {
                distance: offset.length() * side,
                normal,
            })
        };
        let found = [(&self.solids, true), (&self.sheets, false)]
            .map(|(mesh, is_solid)| probe(mesh.as_ref()?, is_solid));
        let nearest = found
            .into_iter()
            .flatten()
            .min_by(|a, b| a.distance.total_cmp(&b.distance));
        nearest.unwrap_or(Proximity {
            distance: f32::MAX,
            normal: Vec3::Y,
        })
    }
}
