//! A triangle mesh that can be cut and joined. Any number of triangles may share an edge, wound either way.

use glam::Vec3;

/// The two ends of an edge.
pub(super) type Edge = [u32; 2];

pub(super) struct Patchwork {
    pub points: Vec<Vec3>,
    /// Those that have been removed stay in the list, but no vertex names them.
    faces: Vec<[u32; 3]>,
    /// The faces around each vertex.
    fans: Vec<Vec<u32>>,
}

impl Patchwork {
    pub fn new(points: Vec<Vec3>, faces: impl IntoIterator<Item = [u32; 3]>) -> Self {
        let mut patchwork = Self {
            fans: vec![Vec::new(); points.len()],
            faces: Vec::new(),
            points,
        };
        faces.into_iter().for_each(|face| patchwork.add(face));
        patchwork
    }

    /// Leaves out a face that has a corner twice, or that is there already.
    fn add(&mut self, face: [u32; 3]) {
        let [a, b, c] = face;
        if a == b || b == c || c == a || self.wings([a, b]).any(|wing| wing == c) {
            return;
        }
        for corner in face {
            self.fans[corner as usize].push(self.faces.len() as u32);
        }
        self.faces.push(face);
    }

    /// Removes the faces that have all of `corners`, and returns them.
    fn take(&mut self, corners: &[u32]) -> Vec<[u32; 3]> {
        let mut taken = self.fans[corners[0] as usize].clone();
        taken.retain(|&face| {
            corners
                .iter()
                .all(|c| self.faces[face as usize].contains(c))
        });
        for &face in &taken {
            for corner in self.faces[face as usize] {
                self.fans[corner as usize].retain(|&other| other != face);
            }
        }
        taken
            .iter()
            .map(|&face| self.faces[face as usize])
            .collect()
    }

    pub fn point(&self, vertex: u32) -> Vec3 {
        self.points[vertex as usize]
    }

    pub fn corners(&self, face: [u32; 3]) -> [Vec3; 3] {
        face.map(|vertex| self.point(vertex))
    }

    pub fn length(&self, [a, b]: Edge) -> f32 {
        self.point(a).distance(self.point(b))
    }

    /// Those that some face uses.
    pub fn vertices(&self) -> impl Iterator<Item = u32> {
        (0..self.points.len() as u32).filter(|&vertex| !self.fans[vertex as usize].is_empty())
    }

    pub fn faces(&self) -> impl Iterator<Item = [u32; 3]> {
        (self.vertices()).flat_map(|vertex| self.fan(vertex).filter(move |face| face[0] == vertex))
    }

    pub fn edges(&self) -> Vec<Edge> {
        let from = |vertex| {
            let later = self
                .neighbors(vertex)
                .into_iter()
                .filter(move |&n| n > vertex);
            later.map(move |neighbor| [vertex, neighbor])
        };
        self.vertices().flat_map(from).collect()
    }

    pub fn fan(&self, vertex: u32) -> impl Iterator<Item = [u32; 3]> {
        (self.fans[vertex as usize].iter()).map(|&face| self.faces[face as usize])
    }

    pub fn neighbors(&self, vertex: u32) -> Vec<u32> {
        let mut neighbors: Vec<_> = self
            .fan(vertex)
            .flatten()
            .filter(|&v| v != vertex)
            .collect();
        neighbors.sort_unstable();
        neighbors.dedup();
        neighbors
    }

    /// The third corner of each face on an edge.
    pub fn wings(&self, [a, b]: Edge) -> impl Iterator<Item = u32> {
        (self.fan(a).filter(move |face| face.contains(&b)))
            .filter_map(move |face| face.into_iter().find(|&v| v != a && v != b))
    }

    /// Whether the sheet ends at an edge, or branches there.
    pub fn is_rim(&self, edge: Edge) -> bool {
        self.wings(edge).count() != 2
    }

    pub fn rim_neighbors(&self, vertex: u32) -> Vec<u32> {
        let mut neighbors = self.neighbors(vertex);
        neighbors.retain(|&neighbor| self.is_rim([vertex, neighbor]));
        neighbors
    }

    /// Puts a new vertex in the middle of an edge.
    pub fn split(&mut self, [a, b]: Edge) {
        self.points.push(self.point(a).midpoint(self.point(b)));
        self.fans.push(Vec::new());
        self.split_at([a, b], self.points.len() as u32 - 1);
    }

    /// Makes an edge go by way of `vertex`.
    pub fn split_at(&mut self, edge: Edge, vertex: u32) {
        for face in self.take(&edge) {
            for end in edge {
                self.add(replacing(face, end, vertex));
            }
        }
    }

    /// Gives the faces of the second vertex to the first.
    pub fn merge(&mut self, [kept, dropped]: [u32; 2]) {
        for face in self.take(&[dropped]) {
            self.add(replacing(face, dropped, kept));
        }
    }

    /// Replaces an edge between two faces by one between their `wings`.
    pub fn flip(&mut self, [a, b]: Edge, wings: [u32; 2]) {
        for face in self.take(&[a, b]) {
            self.add(if face.contains(&wings[0]) {
                replacing(face, b, wings[1])
            } else {
                replacing(face, a, wings[0])
            });
        }
    }
}

fn replacing(face: [u32; 3], old: u32, new: u32) -> [u32; 3] {
    face.map(|vertex| if vertex == old { new } else { vertex })
}
