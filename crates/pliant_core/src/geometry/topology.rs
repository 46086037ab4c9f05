//! How a surface's triangles are joined.

use super::{DisjointSets, Surface};

/// How a [`Surface`] is joined, once vertices at the same position count as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Topology {
    /// The number of pieces that share no vertex.
    pub parts: usize,
    /// The number of loops of open edges. A closed surface has none, and a sheet has one.
    pub holes: usize,
}

impl Surface {
    /// Counts the surface's parts and holes.
    pub fn topology(&self) -> Topology {
        let welded = self.welded();
        let mut edges: Vec<[u32; 2]> = self
            .triangles()
            .iter()
            .map(|triangle| triangle.map(|v| welded.point_of_vertex[v as usize]))
            .filter(|[a, b, c]| a != b && b != c && c != a)
            .flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]])
            .map(|[a, b]| [a.min(b), a.max(b)])
            .collect();
        edges.sort_unstable();

        let mut pieces = DisjointSets::new(welded.points.len());
        let mut rims = pieces.clone();
        let mut holes = 0;
        for copies in edges.chunk_by(|a, b| a == b) {
            pieces.join(copies[0]);
            // An open edge whose ends are already joined by open edges closes a loop.
            let is_open = copies.len() % 2 == 1;
            if is_open && !rims.join(copies[0]) {
                holes += 1;
            }
        }
        let mut roots: Vec<_> = edges.iter().map(|edge| pieces.root(edge[0])).collect();
        roots.sort_unstable();
        roots.dedup();
        Topology {
            parts: roots.len(),
            holes,
        }
    }
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::*;

    const CORNERS: [Vec3; 4] = [Vec3::ZERO, Vec3::X, Vec3::Y, Vec3::Z];
    const FACES: [[usize; 3]; 4] = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]];

    fn tetrahedron(offset: Vec3) -> Vec<[Vec3; 3]> {
        FACES.map(|face| face.map(|v| CORNERS[v] + offset)).into()
    }

    /// Parts and holes of triangles that share no indices.
    fn count(soup: &[[Vec3; 3]]) -> (usize, usize) {
        let triangles = (0..soup.len() as u32).map(|t| [3 * t, 3 * t + 1, 3 * t + 2]);
        let surface = Surface::new(soup.concat(), triangles.collect()).unwrap();
        let Topology { parts, holes } = surface.topology();
        (parts, holes)
    }

    #[test]
    fn seams_are_not_holes() {
        assert_eq!(count(&tetrahedron(Vec3::ZERO)), (1, 0));
    }

    #[test]
    fn loose_parts_and_missing_faces_are_counted() {
        let soup = [tetrahedron(Vec3::ZERO), tetrahedron(Vec3::splat(5.0))].concat();
        assert_eq!(count(&soup), (2, 0));
        assert_eq!(count(&soup[1..]), (2, 1));
        assert_eq!(count(&soup[1..7]), (2, 2));
    }

    #[test]
    fn holes_that_touch_at_a_vertex_are_two() {
        let bow_tie = [
            [Vec3::ZERO, Vec3::X, Vec3::Y],
            [Vec3::ZERO, Vec3::NEG_X, Vec3::NEG_Y],
        ];
        assert_eq!(count(&bow_tie), (1, 2));
    }

    #[test]
    fn collapsed_triangles_count_for_nothing() {
        let mut soup = tetrahedron(Vec3::ZERO);
        soup.push([Vec3::splat(3.0), Vec3::splat(3.0), Vec3::splat(4.0)]);
        assert_eq!(count(&soup), (1, 0));
    }
}
