//! Work that is too long for a frame.

use std::thread::{self, JoinHandle};

use pliant_core::Progress;

/// Work on a thread of its own. Dropping it cancels the work.
pub(crate) struct Task<T> {
    progress: Progress,
    thread: Option<std::io::Result<JoinHandle<Result<T, String>>>>,
}

impl<T: Send + 'static> Task<T> {
    pub fn spawn(work: impl FnOnce(&Progress) -> Result<T, String> + Send + 'static) -> Self {
        let progress = Progress::default();
        let watched = progress.clone();
        let thread = thread::Builder::new().name("pliant editor".into());
        Self {
            thread: Some(thread.spawn(move || work(&watched))),
            progress,
        }
    }

    pub fn fraction(&self) -> f32 {
        self.progress.fraction()
    }

    /// Empties `slot` once its task has ended, and gives the result.
    pub fn collect(slot: &mut Option<Self>) -> Option<Result<T, String>> {
        let is_running = |task: &Self| matches!(&task.thread, Some(Ok(t)) if !t.is_finished());
        slot.take_if(|task| !is_running(task)).map(Self::wait)
    }

    pub fn wait(mut self) -> Result<T, String> {
        match self.thread.take().transpose() {
            Ok(thread) => (thread.and_then(|thread| thread.join().ok()))
                .unwrap_or_else(|| Err("internal error: a task panicked".into())),
            Err(error) => Err(format!("no thread could be started: {error}")),
        }
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}
