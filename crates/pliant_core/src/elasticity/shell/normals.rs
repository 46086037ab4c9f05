//! The control vectors that a shell derives from its nodes.

use std::sync::Arc;

use glam::Vec3;

use super::ShellMesh;
use crate::{
    deformer::Normals,
    lanes::{Block, Blocks, Vectors, zeroed},
};

/// The unit normal of each node, and then the bulge of each edge: four times how far the middle of
/// an arc that is square to its ends' normals lies from the edge. Bulges round off the facets.
#[derive(Debug)]
pub(crate) struct ShellNormals {
    mesh: Arc<ShellMesh>,
    rest: Vectors,
}

impl ShellNormals {
    pub fn new(mesh: Arc<ShellMesh>) -> Self {
        let mut rest = zeroed(mesh.nodes.len() + mesh.edges.len());
        measure(&mesh, &zeroed(mesh.nodes.len()), &mut rest);
        Self { mesh, rest }
    }

    /// The place of an edge's bulge among them. That of a node's normal is the node's own.
    pub fn of_edge(&self, edge: usize) -> usize {
        self.mesh.nodes.len() + edge
    }

    pub fn at_rest(&self, place: usize) -> Vec3 {
        self.rest.at(place)
    }
}

fn measure(mesh: &ShellMesh, shape: &[Block], vectors: &mut [Block]) {
    mesh.node_normals(shape, vectors);
    for (edge, &[from, to]) in mesh.edges.iter().enumerate() {
        let chord = (mesh.position(shape, to) - mesh.position(shape, from)).as_vec3();
        let [start, end] = [from, to].map(|node| chord.project_onto_normalized(vectors.at(node)));
        // It fades at a sharp fold, where it would stretch the drawn surface.
        let agreement = vectors.at(from).dot(vectors.at(to)).powi(2);
        vectors.put(mesh.nodes.len() + edge, (end - start) * (agreement / 2.0));
    }
}

impl Normals for ShellNormals {
    fn count(&self) -> usize {
        self.of_edge(self.mesh.edges.len())
    }

    fn derive(&self, shape: &[Block], derived: &mut [Block]) {
        measure(&self.mesh, shape, derived);
        derived.add_scaled(&self.rest, -1.0);
    }
}
