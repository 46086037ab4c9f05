//! Moving least squares with a linear basis: Adams et al., Eqs. 2 to 6.
//!
//! About the weighted mean `m` of the nodes, with their weighted covariance `C`, the moment matrix
//! falls apart and `φᵢ = wᵢ (1 + (xᵢ - m)ᵀ C⁻¹ (x - m))` for weights `wᵢ` that sum to one.

use glam::{DMat3, DVec3, Vec3};

use crate::Influence;

/// One node's kernel at the point being fitted.
pub(super) struct Kernel {
    node: u32,
    /// From the point to the node.
    offset: DVec3,
    weight: f64,
    gradient: DVec3,
}

impl Kernel {
    /// `(1 - d²/r²)³`, given `d²` and its gradient, or `None` outside the support.
    pub fn new(
        node: u32,
        offset: Vec3,
        distance_squared: f32,
        its_gradient: Vec3,
        radius: f32,
    ) -> Option<Self> {
        let scale = 1.0 / f64::from(radius * radius);
        let falloff = 1.0 - f64::from(distance_squared) * scale;
        (falloff > 0.0).then(|| Self {
            node,
            offset: offset.as_dvec3(),
            weight: falloff * falloff * falloff,
            gradient: its_gradient.as_dvec3() * (-3.0 * falloff * falloff * scale),
        })
    }
}

pub(super) struct Fit<'a> {
    kernels: &'a [Kernel],
    total_weight: f64,
    mean: DVec3,
    covariance: DMat3,
}

/// Past this [`Fit::leverage`] the nodes are as good as coplanar.
const SINGULAR_LEVERAGE: f64 = 1e3;

impl<'a> Fit<'a> {
    pub fn new(kernels: &'a [Kernel]) -> Self {
        let total_weight: f64 = kernels.iter().map(|kernel| kernel.weight).sum();
        let mean = kernels
            .iter()
            .map(|kernel| kernel.offset * kernel.weight)
            .sum::<DVec3>()
            / total_weight;
        let spread =
            |kernel: &Kernel| outer(kernel.offset - mean, (kernel.offset - mean) * kernel.weight);
        let covariance = kernels.iter().map(spread).sum::<DMat3>() / total_weight;
        Self {
            kernels,
            total_weight,
            mean,
            covariance,
        }
    }

    /// How much the fit magnifies its nodes' errors within `reach` of the point: the squared
    /// distance from the nodes' mean, in their standard deviations.
    pub fn leverage(&self, reach: f32) -> f64 {
        let reach_squared = f64::from(reach * reach);
        let inverse = (self.covariance + DMat3::IDENTITY * (1e-6 * reach_squared)).inverse();
        let leverage =
            self.mean.dot(inverse * self.mean) + reach_squared * inverse.diagonal().element_sum();
        if leverage > 0.0 {
            leverage
        } else {
            f64::INFINITY
        }
    }

    /// The shape functions. Where the nodes lie in a plane, they are constant across it.
    pub fn influences(&self, reach: f32) -> Vec<Influence> {
        let slack = if self.leverage(reach) < SINGULAR_LEVERAGE {
            0.0
        } else {
            1e-2 * f64::from(reach * reach)
        };
        let inverse = (self.covariance + DMat3::IDENTITY * slack).inverse();
        let tilt = inverse * -self.mean;
        // How `φᵢ` would change with the point if only its own kernel did.
        let own_change = |kernel: &Kernel| {
            kernel.gradient * ((1.0 + (kernel.offset - self.mean).dot(tilt)) / self.total_weight)
        };
        let constant_change: DVec3 = self.kernels.iter().map(own_change).sum();
        let linear_change: DMat3 = self
            .kernels
            .iter()
            .map(|kernel| outer(own_change(kernel), kernel.offset - self.mean))
            .sum();
        let slope = (DMat3::IDENTITY - linear_change) * inverse;
        let influence = |kernel: &Kernel| {
            let (share, offset) = (kernel.weight / self.total_weight, kernel.offset - self.mean);
            Influence {
                control: kernel.node,
                weight: (share * (1.0 + offset.dot(tilt))) as f32,
                gradient: (own_change(kernel) + share * (slope * offset - constant_change))
                    .as_vec3(),
            }
        };
        self.kernels.iter().map(influence).collect()
    }
}

fn outer(a: DVec3, b: DVec3) -> DMat3 {
    DMat3::from_cols(a * b.x, a * b.y, a * b.z)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{lanes::Blocks, solver::testing::noise};

    #[test]
    fn gradients_match_finite_differences() {
        let nodes = noise(24, 0.5, 1);
        let influences_at = |point: Vec3| {
            let kernel = |node: u32| {
                let offset = nodes.at(node as usize) - point;
                Kernel::new(node, offset, offset.length_squared(), -2.0 * offset, 1.3).unwrap()
            };
            Fit::new(&(0..24).map(kernel).collect::<Vec<_>>()).influences(0.01)
        };
        let (point, step) = (Vec3::new(0.2, -0.1, 0.15), 1e-3);
        for axis in Vec3::AXES {
            let [behind, here, ahead] =
                [-step, 0.0, step].map(|shift| influences_at(point + axis * shift));
            for node in 0..24 {
                let measured = (ahead[node].weight - behind[node].weight) / (2.0 * step);
                assert!((measured - here[node].gradient.dot(axis)).abs() < 1e-3);
            }
        }
    }
}
