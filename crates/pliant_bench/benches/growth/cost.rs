//! Measuring time and memory. Only this thread's memory is counted, so the work must stay on it.

use pliant_bench::timing::{in_turns, time, written};

/// How often each size is timed. The two take turns.
const RUNS: u32 = 3;

/// What `work` allocates and does not free.
pub fn kept_bytes<R>(work: impl FnOnce() -> R) -> usize {
    let mut result = None;
    allocation_counter::measure(|| result = Some(work())).bytes_current as usize
}

pub fn print_head() {
    println!("| work | from, to | time | grows by | peak memory | grows by |");
    println!("|---|---|---|---|---|---|");
}

/// A row for `size`, against ten times that. `set_up` gives the work for a size.
pub fn print_growth<Work: FnMut()>(
    name: &str,
    unit: &str,
    size: u32,
    set_up: impl Fn(u32) -> Work,
) {
    let [mut small, mut large] = [size, 10 * size].map(set_up);
    let megabytes = |work: &mut Work| allocation_counter::measure(work).bytes_max as f64 / 1e6;
    let (few, many) = (megabytes(&mut small), megabytes(&mut large));
    // Ten short runs take as long as one long one, and so are as likely to be disturbed.
    let mut ten_small = || time(|| (0..10).for_each(|_| small())) / 10;
    let [short, long] = in_turns(RUNS, [&mut ten_small, &mut || time(&mut large)]);
    println!(
        "| {name} | {size}, {} {unit} | {}, {} | {:.1} | {few:.2}, {many:.2} MB | {:.1} |",
        10 * size,
        written(short),
        written(long),
        long.div_duration_f64(short),
        many / few,
    );
}
