//! Minimising a smooth cost by L-BFGS: Nocedal and Wright, "Numerical Optimization", section 7.2.
//!
//! A cost here takes microseconds, so the search works in place and allocates only for its history.

use std::collections::VecDeque;

use super::line_search::{Trial, search};
use crate::{
    Cancelled, Progress,
    lanes::{Block, Blocks, Vectors, vectorized},
};

const HISTORY: usize = 8;
/// One small step proves little, so the fall in cost is judged over this many.
const WINDOW: usize = 4;

/// When to stop.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stopping {
    pub max_iterations: usize,
    /// Stop when a few iterations lower the cost by less than this share of it.
    pub relative_fall: f64,
    /// A cost, or a fall in it, too small to matter.
    pub negligible_cost: f64,
}

impl Stopping {
    /// The fall from `cost` that is not worth waiting for.
    pub fn threshold(&self, cost: f64) -> f64 {
        self.negligible_cost + self.relative_fall * cost
    }
}

/// The lowest point that was found.
pub(crate) struct Minimum {
    pub point: Vectors,
    #[cfg(feature = "baseline")]
    pub cost: f64,
    #[cfg(feature = "baseline")]
    pub took: std::time::Duration,
    /// Whether it stopped before its limit of iterations.
    pub converged: bool,
    /// Whether it stopped because a line search failed, as it does in rounding noise and on a crease.
    pub is_stuck: bool,
}

/// Minimises `cost`, which overwrites its second argument with the gradient, starting from zero.
///
/// The variables should be scaled so that the Hessian is near the identity.
pub(crate) fn minimize(
    block_count: usize,
    stopping: Stopping,
    progress: &Progress,
    cost: impl FnMut(&[Block], &mut [Block]) -> f64,
) -> Result<Minimum, Cancelled> {
    #[cfg(feature = "baseline")]
    let start = std::time::Instant::now();
    let mut descent = Descent::new(block_count, cost);
    let (mut costs, mut is_stuck) = (Vec::new(), false);
    while !is_stuck && costs.len() < stopping.max_iterations {
        progress.check()?;
        let (cost, gradient) = (descent.cost(), &descent.here.gradient);
        let threshold = stopping.threshold(cost);
        let stalled = costs.len() >= WINDOW && costs[costs.len() - WINDOW] - cost < threshold;
        if stalled || gradient.dot(gradient) < 1e-4 * threshold {
            break;
        }
        costs.push(cost);
        is_stuck = !descent.step();
    }
    Ok(Minimum {
        #[cfg(feature = "baseline")]
        cost: descent.cost(),
        #[cfg(feature = "baseline")]
        took: start.elapsed(),
        point: descent.here.point,
        converged: costs.len() < stopping.max_iterations,
        is_stuck,
    })
}

#[derive(Clone)]
struct Place {
    point: Vectors,
    cost: f64,
    gradient: Vectors,
}

/// What one step showed of the Hessian.
struct Secant {
    step: Vectors,
    gradient_change: Vectors,
    /// The product of the two.
    curvature: f64,
}

/// A search that its owner advances, and stops when it likes.
pub(crate) struct Descent<Cost> {
    evaluate: Cost,
    here: Place,
    trial: Place,
    direction: Vectors,
    /// Newest first.
    history: VecDeque<Secant>,
    /// The inverse Hessian in directions that the history has not seen.
    compliance: f64,
}

impl<Cost: FnMut(&[Block], &mut [Block]) -> f64> Descent<Cost> {
    /// At zero.
    pub fn new(block_count: usize, mut evaluate: Cost) -> Self {
        let point = vec![Block::default(); block_count];
        let mut gradient = point.clone();
        let here = Place {
            cost: evaluate(&point, &mut gradient),
            point,
            gradient,
        };
        Self {
            evaluate,
            direction: here.point.clone(),
            trial: here.clone(),
            here,
            history: VecDeque::new(),
            compliance: 1.0,
        }
    }

    pub fn cost(&self) -> f64 {
        self.here.cost
    }

    /// Moves to a lower point, and returns whether it found one.
    pub fn step(&mut self) -> bool {
        let start = Trial {
            length: 0.0,
            cost: self.here.cost,
            slope: self.aim(),
        };
        let (trial, direction) = (&mut self.trial, &self.direction[..]);
        let has_fallen = search(start, |length| {
            (trial.point).set_sum([(&self.here.point, 1.0), (direction, length as f32)]);
            trial.cost = (self.evaluate)(&trial.point, &mut trial.gradient);
            Trial {
                length,
                cost: trial.cost,
                slope: trial.gradient.dot(direction),
            }
        });
        if has_fallen {
            self.remember();
            std::mem::swap(&mut self.here, &mut self.trial);
        }
        has_fallen
    }

    /// Sets the direction by the two-loop recursion, and returns the slope along it. Each pass also
    /// takes the product that the next needs, since a crowd's vectors do not fit in the cache.
    fn aim(&mut self) -> f64 {
        let (gradient, direction) = (&self.here.gradient, &mut self.direction);
        let Some(newest) = self.history.front() else {
            return update(direction, 0.0, gradient, -self.compliance, gradient);
        };
        let mut shares = [0.0; HISTORY];
        let mut product = update(direction, 0.0, gradient, -1.0, &newest.step);
        for (age, secant) in self.history.iter().enumerate() {
            shares[age] = product / secant.curvature;
            let (scale, next) = match self.history.get(age + 1) {
                Some(older) => (1.0, &older.step),
                None => (self.compliance, &secant.gradient_change),
            };
            let factor = -shares[age] * scale;
            product = update(direction, scale, &secant.gradient_change, factor, next);
        }
        for (age, secant) in self.history.iter().enumerate().rev() {
            let newer = age.checked_sub(1).map(|newer| &self.history[newer]);
            let next = newer.map_or(gradient, |newer| &newer.gradient_change);
            let factor = shares[age] - product / secant.curvature;
            product = update(direction, 1.0, &secant.step, factor, next);
        }
        product
    }

    /// Notes the step from here to the trial.
    fn remember(&mut self) {
        let oldest = (self.history.len() == HISTORY).then(|| self.history.pop_back());
        let mut secant = oldest.flatten().unwrap_or_else(|| Secant {
            step: self.direction.clone(),
            gradient_change: self.direction.clone(),
            curvature: 0.0,
        });
        let (from, to, change) = (&self.here, &self.trial, &mut secant.gradient_change);
        (secant.step).set_sum([(&to.point, 1.0), (&from.point, -1.0)]);
        change.set_sum([(&to.gradient, 1.0), (&from.gradient, -1.0)]);
        secant.curvature = change.dot(&secant.step);
        let compliance = secant.curvature / change.dot(change);
        if compliance > 0.0 && compliance.is_finite() {
            self.compliance = compliance;
            self.history.push_front(secant);
        }
    }
}

/// Overwrites `sum` with `scale * sum + factor * term`, and returns its product with `other`.
fn update(sum: &mut [Block], scale: f64, term: &[Block], factor: f64, other: &[Block]) -> f64 {
    vectorized!(|simd| {
        let (scale, factor) = (simd.splat(scale as f32), simd.splat(factor as f32));
        let mut product = simd.splat(0.0);
        for ((sum, term), other) in sum.iter_mut().zip(term).zip(other) {
            let updated = simd.block(sum) * scale + simd.block(term) * factor;
            product = product + updated.dot(simd.block(other));
            *sum = updated.block();
        }
        product.sum().into()
    })
}

#[cfg(test)]
mod tests {
    use glam::Vec3;

    use super::*;

    #[test]
    fn it_follows_rosenbrocks_valley_to_its_end() {
        let stopping = Stopping {
            max_iterations: 100,
            relative_fall: 1e-6,
            negligible_cost: 1e-12,
        };
        let start = Vec3::new(-1.2, 1.0, 0.0);
        let minimum = minimize(1, stopping, &Progress::default(), |point, gradient| {
            let Vec3 { x, y, .. } = start + point.at(0);
            let (across, along) = (y - x * x, 1.0 - x);
            let slope = Vec3::new(-400.0 * x * across - 2.0 * along, 200.0 * across, 0.0);
            gradient.put(0, slope);
            (100.0 * across * across + along * along).into()
        })
        .unwrap();
        assert!(minimum.converged);
        assert!((start + minimum.point.at(0)).abs_diff_eq(Vec3::new(1.0, 1.0, 0.0), 1e-3));
    }

    #[test]
    fn it_stays_where_the_cost_is_finite() {
        let stopping = Stopping {
            max_iterations: 50,
            relative_fall: 1e-6,
            negligible_cost: 1e-12,
        };
        let minimum = minimize(1, stopping, &Progress::default(), |point, gradient| {
            let room = 1.0 - point.at(0).x;
            gradient.put(0, Vec3::X * (1.0 / room - 50.0));
            (50.0 * room - room.ln()).into()
        })
        .unwrap();
        assert!((minimum.point.at(0).x - 0.98).abs() < 1e-3);
    }
}
