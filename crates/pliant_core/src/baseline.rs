//! For benchmarks only: what planning would cost with the paper's plain L-BFGS on portable code.
//!
//! The baseline plans as [`Stage::plan`] does, but on one thread, without the processor's wider
//! registers, and without routing a crowd first. Every pose and every round is minimised a second time,
//! from the same start, over nodal displacements and with no preconditioner, until it is as low as
//! the first. That time takes the place of the first's.

use std::{
    cell::{Cell, RefCell},
    time::{Duration, Instant},
};

use crate::{
    PlanError, Progress, Stage,
    lanes::{Block, FORCED},
    solver::{Descent, Minimum, Stopping},
};

/// One plain minimisation is given up after this many iterations.
pub const MAX_ITERATIONS: usize = 5000;

/// The time of one plan, both ways.
#[derive(Clone, Copy, Debug, Default)]
pub struct Comparison {
    /// From cold, on one thread.
    pub ours: Duration,
    /// Only a lower bound if any minimisation fell short.
    pub baseline: Duration,
    /// The cost of our plan, and that of the baseline's.
    pub energies: [f64; 2],
    /// How many poses and rounds were minimised.
    pub minimizations: usize,
    /// In how many the baseline stopped above our energy: at a cap, or lost in rounding.
    pub fell_short: usize,
}

struct Race {
    /// The time that all plain minimisations may take.
    budget: Duration,
    plain: Duration,
    replaced: Duration,
    minimizations: usize,
    fell_short: usize,
}

thread_local! {
    static RACE: RefCell<Option<Race>> = const { RefCell::new(None) };
    /// While comparing, the cost of the last plan and how long it took to work that out.
    static ENERGY: Cell<Option<(f64, Duration)>> = const { Cell::new(None) };
}

/// Makes the bodies of `stage` forget all that earlier plans worked out, so that the next is cold.
fn forget(stage: &Stage) {
    for actor in &stage.actors {
        actor.body.pose_memos.forget();
        actor.body.basis_memo.forget();
    }
}

/// Plans `stage` both ways. The plain minimisations stop once they have taken `cap` in all.
///
/// # Panics
///
/// If no thread can be started.
pub fn compare(stage: &Stage, cap: Duration) -> Result<Comparison, PlanError> {
    let timed = || {
        ENERGY.set(Some(Default::default()));
        let start = Instant::now();
        stage.plan(&Progress::default())?;
        let (energy, aside) = ENERGY.take().unwrap_or_default();
        Ok::<_, PlanError>((start.elapsed() - aside, energy))
    };
    let thread = rayon::ThreadPoolBuilder::new().num_threads(1).build();
    thread.expect("a thread for the comparison").install(|| {
        forget(stage);
        let (ours, our_energy) = timed()?;
        // The factorisations stay, so the baseline does not pay for what it has no use for.
        for actor in &stage.actors {
            actor.body.pose_memos.forget_poses();
        }
        FORCED.set(Some(pulp::Arch::Scalar));
        RACE.set(Some(Race {
            budget: cap,
            plain: Duration::ZERO,
            replaced: Duration::ZERO,
            minimizations: 0,
            fell_short: 0,
        }));
        let (both, energy) = timed()?;
        Ok(RACE
            .take()
            .map_or_else(Comparison::default, |race| Comparison {
                ours,
                baseline: both - race.replaced,
                energies: [our_energy, energy],
                minimizations: race.minimizations,
                fell_short: race.fell_short,
            }))
    })
}

/// Whether this thread is making the baseline's plan.
pub(crate) fn is_plain() -> bool {
    RACE.with_borrow(Option::is_some)
}

/// During a comparison, keeps the `energy` of a finished plan.
pub(crate) fn note_energy(energy: impl FnOnce() -> f64) {
    let start = Instant::now();
    ENERGY.set(ENERGY.get().map(|_| (energy(), start.elapsed())));
}

/// During a comparison, minimises `nodal_cost` until it is within our own tolerance of `ours`.
pub(crate) fn repeat_plainly(
    ours: &Minimum,
    stopping: Stopping,
    nodal_cost: impl FnMut(&[Block], &mut [Block]) -> f64,
) {
    let Some(budget) = RACE.with_borrow(|race| {
        race.as_ref()
            .map(|race| race.budget.saturating_sub(race.plain))
    }) else {
        return;
    };
    let (start, goal) = (Instant::now(), ours.cost + stopping.threshold(ours.cost));
    let mut descent = Descent::new(ours.point.len(), nodal_cost);
    for _ in 0..MAX_ITERATIONS {
        if descent.cost() <= goal || start.elapsed() >= budget || !descent.step() {
            break;
        }
    }
    RACE.with_borrow_mut(|race| {
        if let Some(race) = race {
            race.plain += start.elapsed();
            race.replaced += ours.took;
            race.minimizations += 1;
            race.fell_short += usize::from(descent.cost() > goal);
        }
    });
}
