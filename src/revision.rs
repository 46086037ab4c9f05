//! Telling versions of an input apart.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// Names one version of some input, so that versions compare without comparing their contents.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Revision(u64);

impl Revision {
    /// A revision that equals no other.
    pub fn unique() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Relaxed))
    }

    pub fn to_bits(self) -> u64 {
        self.0
    }
}
