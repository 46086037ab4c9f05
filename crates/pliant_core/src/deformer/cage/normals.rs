//! What a cage's faces add to the motion of its vertices: Martin et al., Eqs. 9 and 10.
//!
//! Each face has its normal times its stretch, `s n`. The vertices' weights already hold a linear
//! stand-in for that, so the control vector is what is left. It vanishes under any similarity.

use faer::Mat;
use glam::Vec3;

use super::{CageMesh, face::Face};
use crate::{
    deformer::{Normals, first_normal},
    lanes::{Block, Blocks, Vectors, WeightMatrix, zeroed},
};

#[derive(Debug)]
pub(crate) struct FaceNormals {
    pub cage: CageMesh,
    /// A row for each face, over the vertices.
    pub stand_ins: Mat<f64>,
    pub(super) faces: Vec<Face>,
    to_stand_ins: WeightMatrix,
    to_vertices: WeightMatrix,
}

impl FaceNormals {
    pub fn new(cage: CageMesh, stand_ins: Mat<f64>) -> Self {
        let face = |&vertices: &[u32; 3]| Face::new(vertices, cage.corners(vertices));
        Self {
            faces: cage.triangles.iter().map(face).collect(),
            to_stand_ins: WeightMatrix::from_dense((-&stand_ins).as_ref()),
            to_vertices: WeightMatrix::from_dense((-stand_ins.transpose()).as_ref()),
            cage,
            stand_ins,
        }
    }

    /// Adds to `gradient`, over the nodes, what a gradient over the normals comes to.
    pub fn pull_back(&self, shape: &[Block], pulls: &[Block], gradient: &mut [Block]) {
        self.to_vertices.add_product(pulls, gradient);
        for (index, face) in self.faces.iter().enumerate() {
            face.share_out(face.tangents(shape).pull_back(pulls.at(index)), gradient);
        }
    }

    /// The derivative of all control vectors by the nodes. Both are in the order all X, all Y, all Z.
    pub fn jacobian(&self, shape: &[Block]) -> Mat<f64> {
        let node_count = self.cage.vertices.len();
        let first = first_normal(node_count);
        let controls = first + self.count();
        let mut jacobian = Mat::zeros(3 * controls, 3 * node_count);
        let (mut pulls, mut row) = (zeroed(self.count()), zeroed(node_count));
        for (axis, way) in Vec3::AXES.into_iter().enumerate() {
            for node in 0..node_count {
                jacobian[(axis * controls + node, axis * node_count + node)] = 1.0;
            }
            for normal in 0..self.count() {
                pulls.set_zero();
                pulls.put(normal, way);
                row.set_zero();
                self.pull_back(shape, &pulls, &mut row);
                for column in 0..3 * node_count {
                    jacobian[(axis * controls + first + normal, column)] =
                        row.at(column % node_count)[column / node_count].into();
                }
            }
        }
        jacobian
    }

    /// A stand-in that is alike along every axis for a Hessian over the nodes at rest, given one over the control vectors.
    pub fn isotropic(&self, hessian: &Mat<f64>) -> Mat<f64> {
        let (nodes, controls) = (self.cage.vertices.len(), hessian.nrows());
        let jacobian = self.jacobian(&zeroed(nodes));
        let part = |pair: usize| {
            let block = jacobian.submatrix(pair / 3 * controls, pair % 3 * nodes, controls, nodes);
            block.transpose() * (hessian * block) / 3.0
        };
        (0..9)
            .map(part)
            .fold(Mat::zeros(nodes, nodes), |sum, part| sum + part)
    }

    pub fn of(&self, shape: &[Block]) -> Vectors {
        let mut derived = zeroed(self.count());
        self.derive(shape, &mut derived);
        derived
    }
}

impl Normals for FaceNormals {
    fn count(&self) -> usize {
        self.faces.len()
    }

    fn derive(&self, shape: &[Block], derived: &mut [Block]) {
        self.to_stand_ins.apply(shape, derived);
        for (index, face) in self.faces.iter().enumerate() {
            let change = face.tangents(shape).scaled_normal() - face.rest.scaled_normal();
            derived.put(index, derived.at(index) + change);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        deformer::cage::{binding::stand_ins, green::Green, testing::dented_cage},
        lanes::pack,
        solver::testing::{assert_gradient_matches, noise},
    };

    #[test]
    fn pulling_back_matches_finite_differences_even_on_crushed_faces() {
        let cage = dented_cage();
        let stand_ins = stand_ins(&cage, &Green::new(&cage));
        let squeezed = pack(cage.vertices.iter().map(|v| v.with_x(0.0) * -0.98));
        let (normals, pulls) = (FaceNormals::new(cage, stand_ins), noise(8, 1.0, 1));
        for shape in [zeroed(6), noise(6, 0.4, 2), squeezed] {
            assert_gradient_matches(&shape, &noise(6, 1e-3, 3), |shape, gradient| {
                gradient.set_zero();
                normals.pull_back(shape, &pulls, gradient);
                normals.of(shape).dot(&pulls)
            });
        }
    }
}
