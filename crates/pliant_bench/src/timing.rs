//! Timing work on a machine that may be doing something else too.

use std::{
    hint::black_box,
    time::{Duration, Instant},
};

use rayon::ThreadPoolBuilder;

/// How long `work` takes once.
pub fn time<R>(work: impl FnOnce() -> R) -> Duration {
    let start = Instant::now();
    let result = work();
    let elapsed = start.elapsed();
    black_box(result);
    elapsed
}

/// The least of `runs` measurements, since a disturbance can only add time.
pub fn least_of(runs: u32, mut measure: impl FnMut() -> Duration) -> Duration {
    (0..runs).map(|_| measure()).min().unwrap_or_default()
}

/// The least of each of two measurements. They take turns, so that a busy spell slows both.
pub fn in_turns(runs: u32, mut measures: [&mut dyn FnMut() -> Duration; 2]) -> [Duration; 2] {
    let mut least = [Duration::MAX; 2];
    for _ in 0..runs {
        for (least, measure) in least.iter_mut().zip(&mut measures) {
            *least = measure().min(*least);
        }
    }
    least
}

/// Runs `work` with rayon held to `count` threads.
pub fn on_threads<R: Send>(count: usize, work: impl FnOnce() -> R + Send) -> R {
    let pool = ThreadPoolBuilder::new().num_threads(count).build();
    pool.unwrap().install(work)
}

/// With three figures, in the unit that suits it.
pub fn written(time: Duration) -> String {
    let (value, unit) = match time.as_secs_f64() {
        seconds if seconds < 1e-3 => (seconds * 1e6, "µs"),
        seconds if seconds < 1.0 => (seconds * 1e3, "ms"),
        seconds => (seconds, "s"),
    };
    let decimals = usize::from(value < 100.0) + usize::from(value < 10.0);
    format!("{value:.decimals$} {unit}")
}

/// Whether the command line asks for `section`: by its name, or by naming none of `all`.
pub fn is_wanted(section: &str, all: &[&str]) -> bool {
    let named: Vec<_> = std::env::args()
        .filter(|argument| all.contains(&argument.as_str()))
        .collect();
    named.is_empty() || named.iter().any(|name| name == section)
}
