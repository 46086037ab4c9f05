//! Measuring time and memory. Only this thread's memory is counted, so the work must stay on it.

use std::time::Duration;

use pliant_bench::timing::{least_of, time, written};

pub struct Cost {
    time: Duration,
    peak_bytes: u64,
}

impl Cost {
    /// The memory of a first run, and the least time of `runs` more.
    pub fn of<R>(runs: u32, mut work: impl FnMut() -> R) -> Self {
        Self {
            peak_bytes: allocation_counter::measure(|| drop(work())).bytes_max,
            time: least_of(runs, || time(&mut work)),
        }
    }
}

/// What `work` allocates and does not free.
pub fn kept_bytes<R>(work: impl FnOnce() -> R) -> usize {
    let mut result = None;
    allocation_counter::measure(|| result = Some(work())).bytes_current as usize
}

pub fn print_head() {
    println!("| work | from, to | time | grows by | peak memory | grows by |");
    println!("|---|---|---|---|---|---|");
}

/// A row for `size`, against ten times that.
pub fn print_growth(work: &str, unit: &str, size: u32, measure: impl Fn(u32) -> Cost) {
    let [small, large] = [size, 10 * size].map(measure);
    let megabytes = |cost: &Cost| cost.peak_bytes as f64 / 1e6;
    println!(
        "| {work} | {size}, {} {unit} | {}, {} | {:.1} | {:.2}, {:.2} MB | {:.1} |",
        10 * size,
        written(small.time),
        written(large.time),
        large.time.div_duration_f64(small.time),
        megabytes(&small),
        megabytes(&large),
        megabytes(&large) / megabytes(&small),
    );
}
