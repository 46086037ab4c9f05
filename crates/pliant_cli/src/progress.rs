//! Progress bars. They are drawn on standard error, and only if that is a terminal.

use std::{
    sync::mpsc::{self, RecvTimeoutError::Timeout},
    thread,
    time::Duration,
};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

const TEMPLATE: &str = "{msg:>9} {wide_bar} {percent:>3}% {elapsed}";
const POLL_INTERVAL: Duration = Duration::from_millis(50);
const POLLED_STEPS: usize = 1000;

/// A bar that clears itself when it is dropped.
fn bar(label: &'static str) -> ProgressBar {
    let style = ProgressStyle::with_template(TEMPLATE).expect("the template is valid");
    ProgressBar::new(POLLED_STEPS as u64)
        .with_style(style)
        .with_message(label)
        .with_finish(ProgressFinish::AndClear)
}

/// Does `work` under a bar that follows `fraction`.
pub fn watch<T>(
    label: &'static str,
    fraction: impl Fn() -> f32 + Send,
    work: impl FnOnce() -> T,
) -> T {
    let bar = bar(label);
    if bar.is_hidden() {
        return work();
    }
    thread::scope(|scope| {
        // Dropping the sender wakes the thread at once, however the work ends.
        let (_working, finished) = mpsc::channel::<()>();
        scope.spawn(move || {
            while finished.recv_timeout(POLL_INTERVAL) == Err(Timeout) {
                bar.set_position((fraction() * POLLED_STEPS as f32) as u64);
            }
        });
        work()
    })
}
