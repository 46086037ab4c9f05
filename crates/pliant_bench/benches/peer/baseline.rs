//! Planning against the paper's plain L-BFGS, on portable code and one thread.

use std::time::{Duration, Instant};

use pliant_bench::models::{PLANNING_SCENES, stage};
use pliant_core::{Stage, baseline::Comparison};

use crate::table::Row;

/// The plain minimisations of one plan stop after this long, and its time is then a lower bound.
const CAP: Duration = Duration::from_secs(30);
/// A quick scene is compared again until this much time has gone, and each side's best is kept.
const REPEAT_FOR: Duration = Duration::from_secs(2);

pub fn each_scene() {
    for name in PLANNING_SCENES.into_iter().chain(["swap"]) {
        let best = compare(&stage(name));
        let mut against = String::from("plain L-BFGS");
        let [ours, theirs] = best.energies;
        if (theirs - ours).abs() > 0.01 * ours {
            against += &format!(", which ends at {:.2} times our energy", theirs / ours);
        }
        if best.fell_short > 0 {
            let (short, all) = (best.fell_short, best.minimizations);
            against += &format!(", and gave up {short} of {all} solves");
        }
        Row {
            work: format!("planning `{name}`"),
            ours: best.ours,
            against,
            theirs: best.baseline,
            goal: 5.0,
        }
        .print();
    }
}

/// Plans `stage` from cold both ways. Hulls are part of preparing a body, and are not timed.
fn compare(stage: &Stage) -> Comparison {
    for actor in &stage.actors {
        actor.body.warm_up(0.0);
    }
    let once = || pliant_core::baseline::compare(stage, CAP).unwrap();
    let start = Instant::now();
    let mut best = once();
    while start.elapsed() < REPEAT_FOR {
        let next = once();
        best.ours = best.ours.min(next.ours);
        best.baseline = best.baseline.min(next.baseline);
    }
    best
}
