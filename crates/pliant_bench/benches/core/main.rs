//! Benchmarks of the core. Most groups hold a baseline, so that a run gives ratios and not only times.
//!
//! `cargo bench -p pliant_bench` runs them all; a group's name after `--` runs only that.

mod cage;
mod planning;
mod posing;
mod preparing;
mod skinning;
mod stepping;
mod swinging;

use std::time::Duration;

use criterion::Criterion;
use pliant_bench::models;

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    preparing::bench(&mut criterion);
    posing::bench(&mut criterion);
    planning::bench(&mut criterion);
    swinging::bench(&mut criterion);
    stepping::bench(&mut criterion);
    cage::bench(&mut criterion);
    skinning::bench(&mut criterion);
    planning::bench_crowd(&mut criterion);
    criterion.final_summary();
}
