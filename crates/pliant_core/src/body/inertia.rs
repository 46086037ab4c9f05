//! How a body's mass is spread, and the split of its motion into a rigid part and a shape.

use faer::Mat;
use glam::{Mat3, Quat, Vec3};

use super::Pose;
use crate::{
    Placement,
    geometry::rotation::best_rotation,
    lanes::{Block, Blocks, Lanes, Vectors, WeightMatrix, pack, vectorized},
    solver::inverse_root,
};

/// Everything here is for a body of unit mass.
#[derive(Debug)]
pub(crate) struct Inertia {
    /// The nodes at rest, from the centre of mass.
    pub rest: Vectors,
    pub mass: WeightMatrix,
    /// The [`inverse_root`] of the mass matrix.
    pub mass_root: Mat<f64>,
    /// Each node's share of the mass.
    pub shares: Vec<Lanes>,
    /// A one for each node.
    pub ones: Vec<Lanes>,
    /// The mass matrix times `rest`.
    rest_moments: Vectors,
}

impl Inertia {
    /// `None` if some motion of the nodes moves no mass.
    pub fn new(nodes: impl ExactSizeIterator<Item = Vec3>, mass: &Mat<f64>) -> Option<Self> {
        let ones = Lanes::pack((0..nodes.len()).map(|_| 1.0));
        let (rest, weights) = (pack(nodes), WeightMatrix::from_dense(mass.as_ref()));
        Some(Self {
            mass_root: inverse_root(mass.as_ref())?,
            shares: Lanes::pack(mass.col_iter().map(|column| column.sum() as f32)),
            rest_moments: weights.times(&rest),
            mass: weights,
            rest,
            ones,
        })
    }

    /// Takes the mean, by mass, out of `vectors`, and returns it.
    pub fn remove_mean(&self, vectors: &mut [Block]) -> Vec3 {
        let mean = vectors.weighted_sum(&self.shares);
        vectors.add_weighted(&self.ones, -mean);
        mean
    }

    /// The nodes of `shape`, from the centre of mass.
    pub fn nodes(&self, shape: &[Block]) -> Vectors {
        let mut nodes = self.rest.clone();
        nodes.add_scaled(shape, 1.0);
        nodes
    }

    /// Overwrites `shape` with the displacements that give `pose` in another body frame.
    pub fn express(&self, pose: &Pose, center: Vec3, rotation: Quat, shape: &mut [Block]) {
        let placement = Placement {
            translation: rotation.inverse() * (pose.center - center),
            rotation: rotation.inverse() * pose.rotation,
        };
        self.displace(&pose.shape, placement, shape);
    }

    /// Overwrites `moved` with the displacements that bend the body into `shape` and then place it.
    pub fn displace(&self, shape: &[Block], placement: Placement, moved: &mut [Block]) {
        let turn = Mat3::from_quat(placement.rotation);
        vectorized!(|simd| for (index, moved) in moved.iter_mut().enumerate() {
            let bent = simd.block(&shape[index]).transformed(turn);
            let turned = simd
                .block(&self.rest[index])
                .transformed(turn - Mat3::IDENTITY);
            let shifted = simd.vector(placement.translation) * simd.lanes(&self.ones[index]);
            *moved = (bent + turned + shifted).block();
        });
    }

    /// The rigid motion that fits `shape` best.
    pub fn best_fit(&self, shape: &[Block]) -> Placement {
        let covariance =
            self.rest.outer_sum(&self.rest_moments) + shape.outer_sum(&self.rest_moments);
        Placement {
            translation: shape.weighted_sum(&self.shares),
            rotation: best_rotation(covariance, Quat::IDENTITY),
        }
    }

    /// Moves whatever is rigid in the shape of `pose` into its frame: Adams et al., Eq. 16.
    pub fn factor(&self, pose: &mut Pose) {
        let rigid = self.best_fit(&pose.shape);
        self.displace(&pose.shape.clone(), rigid.inverse(), &mut pose.shape);
        pose.center += pose.rotation * rigid.translation;
        pose.rotation = (pose.rotation * rigid.rotation).normalize();
    }
}
