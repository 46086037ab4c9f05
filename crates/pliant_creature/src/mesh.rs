//! Coloured triangle meshes.

use glam::Vec3;

/// A point of a [`Mesh`].
#[derive(Clone, Copy, Debug)]
pub struct Vertex {
    /// In model space.
    pub position: Vec3,
    /// Outward, of unit length.
    pub normal: Vec3,
    /// Linear RGB.
    pub color: Vec3,
}

/// Triangles that share their vertices.
#[derive(Clone, Debug, Default)]
pub struct Mesh {
    /// The vertices.
    pub vertices: Vec<Vertex>,
    /// Indices into the vertices, anticlockwise from outside.
    pub triangles: Vec<[usize; 3]>,
}

pub(crate) struct Bounds {
    pub min: Vec3,
    pub max: Vec3,
}

impl Mesh {
    pub(crate) fn bounds(&self) -> Bounds {
        let positions = || self.vertices.iter().map(|vertex| vertex.position);
        Bounds {
            min: positions().fold(Vec3::INFINITY, Vec3::min),
            max: positions().fold(Vec3::NEG_INFINITY, Vec3::max),
        }
    }
}

impl FromIterator<Mesh> for Mesh {
    fn from_iter<I: IntoIterator<Item = Mesh>>(meshes: I) -> Self {
        let mut joined = Self::default();
        for mesh in meshes {
            let first = joined.vertices.len();
            let shifted = |triangle: &[usize; 3]| triangle.map(|index| first + index);
            joined.triangles.extend(mesh.triangles.iter().map(shifted));
            joined.vertices.extend(mesh.vertices);
        }
        joined
    }
}

/// How a piece takes the light.
#[derive(Clone, Copy)]
pub(crate) enum Finish {
    Vinyl,
    Gloss,
    /// White even in shadow.
    Glow,
}

/// A mesh with a material of its own.
pub(crate) struct Piece {
    pub name: &'static str,
    pub finish: Finish,
    pub mesh: Mesh,
}
