//! Choosing the poses of keys that bind only their handles, or that pull with a weight.
//!
//! The spline through the best poses is the best spline, so afterwards they count as full keys.

use faer::{Col, Mat, Side, linalg::solvers::Solve};

use super::{Forces, Linearization, ModeProblem};
use crate::{
    Cancelled, Progress,
    lanes::Blocks,
    motion::{
        guide::Station,
        swing::{
            carrier::{Carrier, CurvedPose},
            rotation_strain::CurvedMode,
        },
    },
};

/// Each key is chosen in turn with the others fixed, this many times over.
const SWEEPS: usize = 12;
/// How much stiffer a handle is than the stiffest mode.
const GRIP: f64 = 100.0;

/// What one mode would do at a stop if nothing bound it.
struct Wish<'a> {
    mode: &'a CurvedMode,
    visibility: f64,
    coordinate: f64,
    /// The second derivative of half the cost by the coordinate.
    stiffness: f64,
}

impl<'a> Wish<'a> {
    fn new(mut problem: ModeProblem<'a>, stop: usize) -> Option<Self> {
        // The cost is quadratic, so its slope at two places gives its least.
        let (value, pull) = (problem.keys.knots[stop].value, problem.solve().pull(stop).x);
        problem.keys.knots[stop].value += 1.0;
        let stiffness = problem.solve().pull(stop).x - pull;
        (stiffness > 0.0).then(|| Self {
            mode: problem.mode,
            visibility: problem.visibility,
            coordinate: value - pull / stiffness,
            stiffness,
        })
    }

    /// How far the mode would go from `pose`.
    fn lead_over(&self, pose: &CurvedPose) -> f64 {
        self.visibility * (self.coordinate - self.mode.gauge.dot(&pose.coordinates))
    }
}

/// `about` has a linearisation for each stop.
pub(super) fn choose_poses(
    carrier: &mut Carrier,
    forces: &Forces,
    about: &[&Linearization],
    progress: &Progress,
) -> Result<(), Cancelled> {
    let stops = &carrier.phase.stops;
    let loose: Vec<_> = (1..stops.len() - 1)
        .filter(|&stop| stops[stop].is_loose())
        .filter_map(|stop| Some((stop, stops[stop].station?, carrier.pose(stop))))
        .collect();
    let sweeps = if loose.len() > 1 { SWEEPS } else { 1 };
    for &(stop, station, ref keyed) in std::iter::repeat_n(&loose, sweeps).flatten() {
        progress.check()?;
        let problems = forces.problems(carrier, about[stop]).into_iter();
        let wishes: Vec<_> = problems
            .filter_map(|problem| Wish::new(problem, stop))
            .collect();
        let pose = match station.key.weight {
            Some(weight) => pulled(&carrier.pose_without(stop), keyed, weight, &wishes),
            None => gripped(station, keyed, &wishes),
        };
        carrier.set_pose(stop, &pose);
    }
    Ok(())
}

/// A spring to the key, `weight / (1 - weight)` times as stiff as each mode is there.
fn pulled(unbound: &CurvedPose, keyed: &CurvedPose, weight: f32, wishes: &[Wish]) -> CurvedPose {
    let mut pose = unbound.clone();
    for wish in wishes {
        pose.coordinates
            .add_scaled(&wish.mode.direction, wish.lead_over(unbound) as f32);
    }
    for (own, keyed) in [
        (&mut pose.coordinates, &keyed.coordinates),
        (&mut pose.residual, &keyed.residual),
    ] {
        own.scale(1.0 - weight);
        own.add_scaled(keyed, weight);
    }
    pose
}

/// The pose that best grants the wishes and leaves the handles where `keyed` has them.
fn gripped(station: &Station, keyed: &CurvedPose, wishes: &[Wish]) -> CurvedPose {
    let count = wishes.len();
    let grip = GRIP * wishes.iter().map(|wish| wish.stiffness).fold(0.0, f64::max);
    let mut hessian = Mat::<f64>::zeros(count, count);
    for (column, wish) in wishes.iter().enumerate() {
        hessian[(column, column)] += wish.stiffness;
        for anchor in station.grips.iter().map(|grip| &grip.anchor) {
            let force = anchor.to_force.times(&wish.mode.linear.shape);
            for (row, other) in wishes.iter().enumerate() {
                hessian[(row, column)] += grip * other.mode.linear.shape.dot(&force) / anchor.total;
            }
        }
    }
    let pulls = Col::from_fn(count, |mode| {
        wishes[mode].stiffness * wishes[mode].lead_over(keyed)
    });
    let mut pose = keyed.clone();
    if let Ok(factor) = hessian.llt(Side::Lower) {
        for (wish, change) in wishes.iter().zip(factor.solve(&pulls).iter()) {
            pose.coordinates
                .add_scaled(&wish.mode.direction, *change as f32);
        }
    }
    pose
}
