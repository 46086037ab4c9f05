//! A cage's triangles, and the checks that they are fit to be one.

use glam::Vec3;
use rayon::prelude::*;

use super::{MAX_VERTICES, crossing::Facet, green::Green};
use crate::{
    Bounds, Surface,
    geometry::{DisjointSets, triangle::sides_of},
};

/// Twice the vertices, and room for many tunnels.
const MAX_FACES: usize = 3 * MAX_VERTICES as usize;
/// A face's height over its length, below which it has no normal to speak of.
const SLIVER: f32 = 1e-3;
/// The cosine between the normals of two neighbours that lie on each other.
const FOLDED: f32 = -0.9999;

/// Why a mesh cannot be a model's cage.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub(crate) enum Flaw {
    #[error("the cage has {0} vertices; it must have from 4 to {MAX_VERTICES}")]
    VertexCount(usize),
    #[error("the cage has {0} faces; the limit is {MAX_FACES}")]
    FaceCount(usize),
    #[error("a face of the cage names a vertex that does not exist")]
    MissingVertex,
    #[error("the cage has a face with no area, at {0}")]
    Sliver(Vec3),
    #[error("the cage is open: its edge at {0} has a face on only one side")]
    Open(Vec3),
    #[error("more than two faces of the cage meet at its edge at {0}")]
    Branching(Vec3),
    #[error("the cage's faces point both in and out, beside its edge at {0}")]
    MixedWinding(Vec3),
    #[error("the cage is in {0} pieces; it must be one")]
    Pieces(usize),
    #[error("the cage crosses itself, near {0}")]
    Crossing(Vec3),
    #[error("the cage is too large: its vertex at {0} is farther from the model than that is long")]
    TooLarge(Vec3),
    #[error("the cage leaves {count} of the model's vertices outside it or on it, as at {first}")]
    Outside { count: usize, first: Vec3 },
}

/// A closed surface whose faces point outward, once it is [checked](Self::check).
#[derive(Clone, Debug)]
pub(crate) struct CageMesh {
    pub vertices: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
}

impl CageMesh {
    /// Closes the seams of `surface`, drops what no face uses, and turns it right side out.
    pub fn tidied(surface: &Surface) -> Self {
        let welded = surface.welded();
        let triangles = (surface.triangles().iter())
            .map(|triangle| triangle.map(|vertex| welded.point_of_vertex[vertex as usize]))
            .filter(|[a, b, c]| a != b && b != c && c != a);
        let mut cage = Self::compacted(&welded.points, triangles);
        let middle = surface.bounds().center().as_dvec3();
        let cone = |&triangle: &[u32; 3]| {
            let [a, b, c] = (cage.corners(triangle)).map(|corner| corner.as_dvec3() - middle);
            a.dot(b.cross(c))
        };
        if cage.triangles.iter().map(cone).sum::<f64>() < 0.0 {
            cage.triangles.iter_mut().for_each(|face| face.swap(1, 2));
        }
        cage
    }

    /// With only those of `points` that `triangles` use.
    pub fn compacted(points: &[Vec3], triangles: impl Iterator<Item = [u32; 3]>) -> Self {
        let (mut vertices, mut places) = (Vec::new(), vec![None; points.len()]);
        let mut place = |point: u32| {
            *places[point as usize].get_or_insert_with(|| {
                vertices.push(points[point as usize]);
                vertices.len() as u32 - 1
            })
        };
        Self {
            triangles: triangles.map(|triangle| triangle.map(&mut place)).collect(),
            vertices,
        }
    }

    pub fn corners(&self, triangle: [u32; 3]) -> [Vec3; 3] {
        triangle.map(|vertex| self.vertices[vertex as usize])
    }

    pub fn area(&self, triangle: [u32; 3]) -> f64 {
        let [a, b, c] = self.corners(triangle).map(Vec3::as_dvec3);
        (b - a).cross(c - a).length() / 2.0
    }

    /// Checks that it is one closed surface that does not cross itself. Places in a flaw are moved by `origin`.
    pub fn check(&self, origin: Vec3) -> Result<(), Flaw> {
        let count = self.vertices.len();
        if !(4..=MAX_VERTICES as usize).contains(&count) {
            return Err(Flaw::VertexCount(count));
        }
        if self.triangles.len() > MAX_FACES {
            return Err(Flaw::FaceCount(self.triangles.len()));
        }
        if (self.triangles.as_flattened().iter()).any(|&vertex| vertex as usize >= count) {
            return Err(Flaw::MissingVertex);
        }
        self.check_edges(origin)?;
        self.check_faces(origin)
    }

    fn check_edges(&self, origin: Vec3) -> Result<(), Flaw> {
        let undirected = |[from, to]: [u32; 2]| [from.min(to), from.max(to)];
        let mut sides: Vec<_> = self.triangles.iter().copied().flat_map(sides_of).collect();
        sides.sort_unstable_by_key(|&side| undirected(side));
        let mut pieces = DisjointSets::new(self.vertices.len());
        let mut piece_count = self.vertices.len();
        for copies in sides.chunk_by(|&a, &b| undirected(a) == undirected(b)) {
            let [from, to] = copies[0].map(|vertex| self.vertices[vertex as usize]);
            let place = origin + from.midpoint(to);
            match copies {
                [_] => return Err(Flaw::Open(place)),
                [a, b] if a == b => return Err(Flaw::MixedWinding(place)),
                [_, _] => piece_count -= usize::from(pieces.join(copies[0])),
                _ => return Err(Flaw::Branching(place)),
            }
        }
        match piece_count {
            1 => Ok(()),
            _ => Err(Flaw::Pieces(piece_count)),
        }
    }

    fn check_faces(&self, origin: Vec3) -> Result<(), Flaw> {
        let facet = |&triangle: &[u32; 3]| Facet::new(triangle, self.corners(triangle));
        let facets: Vec<_> = self.triangles.iter().map(facet).collect();
        let place = |facet: &Facet| origin + facet.corners.iter().sum::<Vec3>() / 3.0;
        for facet in &facets {
            let length = f64::from(facet.bounds.size().max_element());
            let has_area = 2.0 * self.area(facet.vertices) > f64::from(SLIVER) * length * length;
            if !has_area {
                return Err(Flaw::Sliver(place(facet)));
            }
        }
        for (index, facet) in facets.iter().enumerate() {
            if (facets[..index].iter()).any(|other| facet.clashes(other, FOLDED)) {
                return Err(Flaw::Crossing(place(facet)));
            }
        }
        Ok(())
    }

    /// Checks that it lies near `model`, and that it holds each vertex that the model's triangles use.
    pub fn check_around(&self, model: &Surface, origin: Vec3) -> Result<(), Flaw> {
        let reach = model.bounds().grown(model.bounds().size().max_element());
        let is_far = |&&vertex: &&Vec3| !reach.overlaps(Bounds::around([vertex]));
        if let Some(&vertex) = self.vertices.iter().find(is_far) {
            return Err(Flaw::TooLarge(origin + vertex));
        }
        let used = Self::compacted(model.positions(), model.triangles().iter().copied());
        let green = Green::new(self);
        let outside: Vec<_> = (used.vertices.into_par_iter())
            .filter(|&point| !green.encloses(point.as_dvec3()))
            .collect();
        outside.first().map_or(Ok(()), |&first| {
            Err(Flaw::Outside {
                count: outside.len(),
                first: origin + first,
            })
        })
    }
}

/// Each edge of a closed surface once, in order, with its lesser vertex first.
pub(super) fn edges_of(triangles: &[[u32; 3]]) -> Vec<[u32; 2]> {
    let sides = triangles.iter().copied().flat_map(sides_of);
    let mut edges: Vec<_> = sides.filter(|[from, to]| from < to).collect();
    edges.sort_unstable();
    edges
}
