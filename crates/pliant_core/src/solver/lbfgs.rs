//! Minimising a smooth cost with argmin's L-BFGS.

use std::{cell::RefCell, rc::Rc};

use argmin::{
    core::{CostFunction, Error, Gradient, IterState, Problem, Solver, State},
    solver::{linesearch::MoreThuenteLineSearch, quasinewton::LBFGS},
};

use super::variables::Variables;
use crate::{
    Cancelled, Progress,
    lanes::{Block, Blocks, Vectors},
};

const HISTORY: usize = 8;
/// A line search that needs more evaluations than this is lost in rounding noise.
const MAX_LINE_SEARCH: usize = 20;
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

/// The lowest point that was found.
pub(crate) struct Minimum {
    pub point: Vectors,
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
    let start = Variables(Rc::new(vec![Block::default(); block_count]));
    let evaluator = RefCell::new(Evaluator {
        cost,
        last: None,
        best_point: start.clone(),
        best_cost: f64::INFINITY,
        evaluations_left: 1,
    });
    let mut problem = Problem::new(Shared(&evaluator));
    let mut solver = LBFGS::new(MoreThuenteLineSearch::new(), HISTORY);
    let mut outcome = solver.init(&mut problem, IterState::new().param(start));
    let (mut costs, mut is_stuck) = (Vec::new(), false);
    // An error only means that no further step can be taken.
    while let Ok((mut state, _)) = outcome {
        progress.check()?;
        let cost = state.get_cost();
        let threshold = stopping.negligible_cost + stopping.relative_fall * cost;
        let stalled = costs.len() >= WINDOW && costs[costs.len() - WINDOW] - cost < threshold;
        let flat = state
            .get_gradient()
            .is_none_or(|gradient| gradient.0.dot(&gradient.0) < 1e-4 * threshold);
        is_stuck = state.terminated();
        if stalled || flat || is_stuck || costs.len() == stopping.max_iterations {
            break;
        }
        if !costs.is_empty() {
            state.increment_iter();
        }
        costs.push(cost);
        evaluator.borrow_mut().evaluations_left = MAX_LINE_SEARCH;
        outcome = solver.next_iter(&mut problem, state);
    }
    let point = Vectors::clone(&evaluator.borrow().best_point.0);
    Ok(Minimum {
        point,
        converged: costs.len() < stopping.max_iterations,
        is_stuck,
    })
}

#[derive(Clone)]
struct Evaluation {
    point: Variables,
    cost: f64,
    gradient: Variables,
}

/// argmin asks for the cost and the gradient apart, but they are cheapest together.
struct Evaluator<Cost> {
    cost: Cost,
    last: Option<Evaluation>,
    best_point: Variables,
    best_cost: f64,
    evaluations_left: usize,
}

impl<Cost: FnMut(&[Block], &mut [Block]) -> f64> Evaluator<Cost> {
    fn evaluate(&mut self, point: &Variables) -> Result<Evaluation, Error> {
        let is_same =
            |last: &&Evaluation| Rc::ptr_eq(&last.point.0, &point.0) || last.point.0 == point.0;
        if let Some(last) = self.last.as_ref().filter(is_same) {
            return Ok(last.clone());
        }
        self.evaluations_left = self
            .evaluations_left
            .checked_sub(1)
            .ok_or_else(|| Error::msg("no descent"))?;
        let mut gradient = vec![Block::default(); point.0.len()];
        let cost = (self.cost)(&point.0, &mut gradient);
        if !cost.is_finite() {
            return Err(Error::msg("the cost is not finite"));
        }
        if cost < self.best_cost {
            (self.best_cost, self.best_point) = (cost, point.clone());
        }
        let evaluation = Evaluation {
            point: point.clone(),
            cost,
            gradient: Variables(Rc::new(gradient)),
        };
        Ok(self.last.insert(evaluation).clone())
    }
}

struct Shared<'a, Cost>(&'a RefCell<Evaluator<Cost>>);

impl<Cost: FnMut(&[Block], &mut [Block]) -> f64> CostFunction for Shared<'_, Cost> {
    type Param = Variables;
    type Output = f64;

    fn cost(&self, point: &Variables) -> Result<f64, Error> {
        Ok(self.0.borrow_mut().evaluate(point)?.cost)
    }
}

impl<Cost: FnMut(&[Block], &mut [Block]) -> f64> Gradient for Shared<'_, Cost> {
    type Param = Variables;
    type Gradient = Variables;

    fn gradient(&self, point: &Variables) -> Result<Variables, Error> {
        Ok(self.0.borrow_mut().evaluate(point)?.gradient)
    }
}
