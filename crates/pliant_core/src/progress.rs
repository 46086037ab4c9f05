//! Watching and cancelling long work from another thread.

use std::sync::{
    Arc,
    atomic::{AtomicBool, AtomicU32, Ordering::Relaxed},
};

/// The work was cancelled through its [`Progress`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("cancelled")]
pub struct Cancelled;

/// How far one piece of work has come. Clones watch the same work.
#[derive(Clone, Debug, Default)]
pub struct Progress {
    fraction_bits: Arc<AtomicU32>,
    cancelled: Arc<AtomicBool>,
}

impl Progress {
    /// The share of the work that is done, from 0 to 1. It never falls.
    pub fn fraction(&self) -> f32 {
        f32::from_bits(self.fraction_bits.load(Relaxed))
    }

    /// Asks the work to stop soon, with [`Cancelled`].
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// For a part of the work: it is cancelled with this, but has a fraction of its own.
    #[must_use]
    pub fn for_part(&self) -> Self {
        Self {
            fraction_bits: Arc::default(),
            cancelled: self.cancelled.clone(),
        }
    }

    /// Fails once the work has been cancelled.
    pub fn check(&self) -> Result<(), Cancelled> {
        if self.cancelled.load(Relaxed) {
            Err(Cancelled)
        } else {
            Ok(())
        }
    }

    /// For whoever does the work: says how far it has come, and whether it must stop.
    pub fn reach(&self, fraction: f32) -> Result<(), Cancelled> {
        // Non-negative floats order as their bits do.
        self.fraction_bits
            .fetch_max(fraction.clamp(0.0, 1.0).to_bits(), Relaxed);
        self.check()
    }
}
