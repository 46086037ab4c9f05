//! A closed mesh that is being edited.

use glam::Vec3;

use super::CageMesh;
use crate::{Bounds, deformer::cage::crossing::Facet};

/// The cosine between the normals of neighbours, past which their edge is too sharp.
const SHARPEST: f32 = -0.8;

pub(super) struct Draft {
    pub vertices: Vec<Vec3>,
    /// `None` once it is taken out.
    faces: Vec<Option<Facet>>,
    /// The faces at each vertex.
    fans: Vec<Vec<usize>>,
}

/// Faces to be replaced by others with the same rim, which all meet at `hub`.
pub(super) struct Patch {
    old: Vec<usize>,
    pub hub: u32,
    /// The side of each new face that is across from the hub.
    pub rim: Vec<[u32; 2]>,
}

impl Draft {
    pub fn new(mesh: CageMesh) -> Self {
        let mut fans = vec![Vec::new(); mesh.vertices.len()];
        for (index, &vertex) in mesh.triangles.as_flattened().iter().enumerate() {
            fans[vertex as usize].push(index / 3);
        }
        let facet = |&triangle: &[u32; 3]| Some(Facet::new(triangle, mesh.corners(triangle)));
        Self {
            faces: mesh.triangles.iter().map(facet).collect(),
            vertices: mesh.vertices,
            fans,
        }
    }

    pub fn mesh(&self) -> CageMesh {
        let triangles = self.faces.iter().flatten().map(|face| face.vertices);
        CageMesh::compacted(&self.vertices, triangles)
    }

    pub fn at(&self, vertex: u32) -> Vec3 {
        self.vertices[vertex as usize]
    }

    /// The side across from `vertex` in each of its faces.
    fn rim(&self, vertex: u32) -> impl Iterator<Item = [u32; 2]> + Clone {
        let faces = self.fans[vertex as usize].iter();
        (faces.filter_map(|&face| self.faces[face].as_ref())).map(move |face| match face.vertices {
            [own, a, b] | [b, own, a] | [a, b, own] if own == vertex => [a, b],
            [_, a, b] => [a, b],
        })
    }

    fn are_joined(&self, vertex: u32, other: u32) -> bool {
        self.rim(vertex).any(|[neighbor, _]| neighbor == other)
    }

    /// For moving `vertex`.
    pub fn fan(&self, vertex: u32) -> Patch {
        Patch {
            old: self.fans[vertex as usize].clone(),
            hub: vertex,
            rim: self.rim(vertex).collect(),
        }
    }

    /// For drawing an edge together, unless that would pinch the mesh.
    pub fn collapse(&self, [hub, lost]: [u32; 2]) -> Option<Patch> {
        let shared = (self.rim(hub)).filter(|&[neighbor, _]| self.are_joined(lost, neighbor));
        (shared.count() == 2).then(|| {
            let mut old = [hub, lost].map(|end| &self.fans[end as usize][..]).concat();
            old.sort_unstable();
            old.dedup();
            let rim = (self.rim(hub).chain(self.rim(lost)))
                .filter(|side| !side.contains(&hub) && !side.contains(&lost));
            Patch {
                old,
                hub,
                rim: rim.collect(),
            }
        })
    }

    /// For swapping an edge for the other diagonal of its two faces, unless that is an edge already.
    pub fn flip(&self, [from, to]: [u32; 2]) -> Option<Patch> {
        let apex = |from, to| Some(self.rim(from).find(|side| side[0] == to)?[1]);
        let (left, right) = (apex(from, to)?, apex(to, from)?);
        let has_both = |face: &usize| self.fans[to as usize].contains(face);
        (!self.are_joined(left, right)).then(|| Patch {
            old: (self.fans[from as usize].iter().copied().filter(has_both)).collect(),
            hub: left,
            rim: vec![[from, right], [right, to]],
        })
    }

    pub fn old_faces(&self, patch: &Patch) -> impl Iterator<Item = [Vec3; 3]> {
        (patch.old.iter()).filter_map(|&face| Some(self.faces[face].as_ref()?.corners))
    }

    pub fn new_faces(&self, patch: &Patch, hub: Vec3) -> impl Iterator<Item = [Vec3; 3]> {
        (patch.rim.iter()).map(move |&[from, to]| [hub, self.at(from), self.at(to)])
    }

    fn new_facets(&self, patch: &Patch, hub: Vec3) -> Vec<Facet> {
        let facet =
            |(&[from, to], corners): (&[u32; 2], _)| Facet::new([patch.hub, from, to], corners);
        (patch.rim.iter().zip(self.new_faces(patch, hub)).map(facet)).collect()
    }

    /// Whether the mesh would be clear of itself with the patch's hub at `hub`.
    pub fn has_room(&self, patch: &Patch, hub: Vec3) -> bool {
        let new = self.new_facets(patch, hub);
        let clashes =
            |face: &Facet, with: &[Facet]| with.iter().any(|own| own.clashes(face, SHARPEST));
        if (1..new.len()).any(|index| clashes(&new[index], &new[..index])) {
            return false;
        }
        let bounds = Bounds::around(new.iter().flat_map(|face| face.corners));
        !self.faces.iter().enumerate().any(|(index, face)| {
            face.as_ref().is_some_and(|face| {
                face.bounds.overlaps(bounds) && !patch.old.contains(&index) && clashes(face, &new)
            })
        })
    }

    pub fn apply(&mut self, patch: &Patch, hub: Vec3) {
        self.vertices[patch.hub as usize] = hub;
        for &index in &patch.old {
            for vertex in self.faces[index]
                .take()
                .into_iter()
                .flat_map(|face| face.vertices)
            {
                self.fans[vertex as usize].retain(|&face| face != index);
            }
        }
        for (&index, face) in patch.old.iter().zip(self.new_facets(patch, hub)) {
            for vertex in face.vertices {
                self.fans[vertex as usize].push(index);
            }
            self.faces[index] = Some(face);
        }
    }
}
