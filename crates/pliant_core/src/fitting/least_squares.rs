//! The pose that takes some material points closest to their targets.
//!
//! With `W` the points' weights, `d` their displacements and `K` a smoothing stiffness, the shape
//! is `(WᵀW / count + K)⁻¹ Wᵀ d / count`. Only `d` changes, so a fit is two matrix products.
//! What a cage's or a shell's normals add is then taken off `d`, and the fit is made again.

use std::f32::consts::PI;

use faer::Mat;
use glam::{Mat3, Quat, Vec3};

use crate::{
    Pose, PreparedBody,
    deformer::{MaterialPoint, first_normal},
    geometry::rotation::{best_rotation, outer},
    lanes::{Blocks, WeightMatrix, pack},
    solver::inverse_root,
};

/// The cost of a squared displacement gradient against a squared miss, in squared resolutions.
/// It fills in what no point sees, and keeps nodes from chasing detail that is finer than they are.
const SMOOTHING: f64 = 0.003;
/// The share of that cost which an even stretch pays. It only settles what flat points leave open.
const EVEN_STRETCH: f64 = 0.0005;
const ROUNDS_WITH_NORMALS: usize = 3;

#[derive(Debug)]
pub(super) struct LeastSquares {
    /// The points at rest, from their mean.
    spread: Vec<Vec3>,
    /// That mean, from the centre of mass.
    mean: Vec3,
    to_pulls: WeightMatrix,
    to_shape: WeightMatrix,
    /// From the control vectors to what the normals add to each point, if there are any.
    to_details: Option<WeightMatrix>,
}

impl LeastSquares {
    /// There must be at least one point.
    pub fn new(body: &PreparedBody, points: &[MaterialPoint]) -> Self {
        let share = (points.len() as f32).recip();
        let mut hessian = smoothing_stiffness(body);
        let mut pulls = vec![Vec::new(); body.node_count()];
        for (index, point) in points.iter().enumerate() {
            for (node, weight) in point.weights() {
                pulls[node as usize].push((index as u32, weight * share));
                for (other, other_weight) in point.weights() {
                    hessian[(node as usize, other as usize)] +=
                        f64::from(weight * share) * f64::from(other_weight);
                }
            }
        }
        // Only rounding could make it indefinite; the fit is then the rigid one.
        let inverse = inverse_root(hessian.as_ref())
            .map_or_else(|| &hessian * 0.0, |root| &root * root.transpose());
        let mean = points.iter().map(|point| point.position * share).sum();
        let (first_normal, control_count) =
            (first_normal(body.node_count()), body.skin().control_count());
        let details = points.iter().map(|point| {
            (point.normals.iter())
                .map(|normal| (first_normal as u32 + normal.control, normal.weight))
        });
        Self {
            to_details: (control_count > first_normal)
                .then(|| WeightMatrix::from_rows(control_count, details)),
            spread: points.iter().map(|point| point.position - mean).collect(),
            mean,
            to_pulls: WeightMatrix::from_rows(points.len(), pulls),
            to_shape: WeightMatrix::from_dense(inverse.as_ref()),
        }
    }

    /// `targets` has one for each point. The pose is in their space.
    pub fn fit(&self, body: &PreparedBody, targets: &[Vec3]) -> Pose {
        // Summing offsets keeps targets that are far from the origin precise.
        let offsets = targets.iter().map(|&target| target - targets[0]);
        let mean = targets[0] + offsets.sum::<Vec3>() / targets.len() as f32;
        let pairs = || targets.iter().zip(&self.spread);
        let rotation = rotation_from_afar(pairs().map(|(&to, &from)| outer(to - mean, from)).sum());

        let unturn = Mat3::from_quat(rotation.inverse());
        let displacements = pack(pairs().map(|(&to, &from)| unturn * (to - mean) - from));
        let mut pose = body.rest_pose();
        pose.center = mean - rotation * self.mean;
        pose.rotation = rotation;
        pose.shape = self.to_shape.times(&self.to_pulls.times(&displacements));
        if let Some(to_details) = &self.to_details {
            let mut scratch = Vec::new();
            for _ in 0..ROUNDS_WITH_NORMALS {
                let details = to_details.times(body.skin().controls(&pose.shape, &mut scratch));
                let pulls = self.to_pulls.times(&displacements.minus(&details));
                pose.shape = self.to_shape.times(&pulls);
            }
        }
        body.inertia.factor(&mut pose);
        pose
    }
}

/// The body's isotropic stiffness, less nearly all that it has against the mean of the gradient.
fn smoothing_stiffness(body: &PreparedBody) -> Mat<f64> {
    let nodes = &body.deformer.nodes;
    let mut stiffness = body.isotropic_stiffness.clone();
    let mut modulus = 0.0;
    for axis in 0..3 {
        let stretch = Mat::from_fn(nodes.len(), 1, |n, _| f64::from(nodes[n].position[axis]));
        let forces = &stiffness * &stretch;
        let energy = (stretch.transpose() * &forces)[(0, 0)];
        // A flat shell cannot be stretched across itself.
        if energy > 0.0 {
            stiffness -= &forces * forces.transpose() * ((1.0 - EVEN_STRETCH) / energy);
            modulus += energy / 3.0;
        }
    }
    stiffness * (SMOOTHING * f64::from(body.deformer.resolution).powi(2) / modulus)
}

/// [`best_rotation`] with no guess. One of these four is never near a saddle.
fn rotation_from_afar(covariance: Mat3) -> Quat {
    let agreement = |rotation: &Quat| {
        (covariance * Mat3::from_quat(rotation.inverse()))
            .diagonal()
            .element_sum()
    };
    let half_turns = Vec3::AXES.map(|axis| Quat::from_axis_angle(axis, PI));
    let guess = (half_turns.into_iter().chain([Quat::IDENTITY]))
        .max_by(|a, b| agreement(a).total_cmp(&agreement(b)));
    best_rotation(covariance, guess.unwrap_or_default())
}
