//! The threads for preparing and planning.

use std::sync::LazyLock;

use rayon::{ThreadPool, ThreadPoolBuilder};

/// Runs long `work` where it cannot hold up the short jobs that a frame gives rayon's global pool.
/// A caller that is already in a pool has made its choice, and stays there.
pub(crate) fn in_background<R: Send>(work: impl FnOnce() -> R + Send) -> R {
    static POOL: LazyLock<Option<ThreadPool>> = LazyLock::new(|| {
        ThreadPoolBuilder::new()
            .thread_name(|index| format!("pliant {index}"))
            .build()
            .ok()
    });
    if rayon::current_thread_index().is_none()
        && let Some(pool) = &*POOL
    {
        return pool.install(work);
    }
    work()
}
