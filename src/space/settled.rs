//! Waiting for a value to stop changing.

use std::time::Duration;

/// How long a value must hold still before work is done for it.
const SETTLING_TIME: Duration = Duration::from_millis(100);

/// Follows a value that the game may be animating, and takes it up only when it comes to rest.
/// Restarting a task on every frame of a tween would never finish one.
pub(crate) struct Settled<T> {
    value: Option<T>,
    latest: Option<T>,
    still_for: Duration,
}

impl<T> Default for Settled<T> {
    fn default() -> Self {
        Self {
            value: None,
            latest: None,
            still_for: Duration::ZERO,
        }
    }
}

impl<T: Copy + PartialEq> Settled<T> {
    /// Whether `current` has just been taken up. The first value is taken at once.
    pub fn follow(&mut self, current: T, elapsed: Duration) -> bool {
        if self.latest.replace(current) == Some(current) {
            self.still_for += elapsed;
        } else {
            self.still_for = Duration::ZERO;
        }
        let is_new = self
            .value
            .is_none_or(|value| value != current && self.still_for >= SETTLING_TIME);
        if is_new {
            self.value = Some(current);
        }
        is_new
    }

    /// Takes up `current` without waiting, because the work must be done anyway.
    pub fn take_up(&mut self, current: T) {
        self.value = Some(current);
    }
}
