//! Work that is too long for a frame.

use std::{
    any::Any,
    panic::{AssertUnwindSafe, catch_unwind},
    sync::{Arc, LazyLock, OnceLock},
};

use bevy::tasks::{AsyncComputeTaskPool, Task};
use pliant_core::Progress;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::PliantError;

/// The threads that jobs fan out on. On rayon's global pool, a frame that deforms a mesh on the CPU
/// would wait behind a plan. `None` on a platform without threads.
static WORKERS: LazyLock<Option<ThreadPool>> = LazyLock::new(|| {
    ThreadPoolBuilder::new()
        .thread_name(|index| format!("pliant worker {index}"))
        .build()
        .ok()
});

/// A task on Bevy's async pool. Dropping it cancels the work, so a stale result has no way back.
pub(crate) struct Job<T> {
    progress: Progress,
    outcome: Arc<OnceLock<Result<T, PliantError>>>,
    _task: Task<()>,
}

impl<T: Send + Sync + 'static> Job<T> {
    pub fn spawn(work: impl FnOnce(&Progress) -> Result<T, PliantError> + Send + 'static) -> Self {
        let progress = Progress::default();
        let outcome = Arc::new(OnceLock::new());
        let task = AsyncComputeTaskPool::get().spawn({
            let (progress, outcome) = (progress.clone(), outcome.clone());
            async move {
                let run = || match &*WORKERS {
                    Some(workers) => workers.install(|| work(&progress)),
                    None => work(&progress),
                };
                let result = catch_unwind(AssertUnwindSafe(run))
                    .unwrap_or_else(|panic| Err(PliantError::Internal(message_of(&*panic))));
                outcome.get_or_init(|| result);
            }
        });
        Self {
            progress,
            outcome,
            _task: task,
        }
    }

    /// The result, once there is one.
    pub fn outcome(&self) -> Option<&Result<T, PliantError>> {
        self.outcome.get()
    }

    /// The share of the work that is done.
    pub fn progress(&self) -> f32 {
        self.progress.fraction()
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}

fn message_of(panic: &(dyn Any + Send)) -> String {
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    let literal = panic.downcast_ref::<&str>().copied();
    formatted.or(literal).unwrap_or("a task panicked").into()
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use bevy::tasks::TaskPool;
    use pliant_core::{BodySettings, PrepareError, PreparedBody, Primitive};

    use super::*;

    #[test]
    fn a_panic_becomes_an_error() {
        AsyncComputeTaskPool::get_or_init(TaskPool::new);
        let job = Job::<()>::spawn(|_| panic!("out of {}", "range"));
        assert_eq!(
            job.outcome.wait(),
            &Err(PliantError::Internal("out of range".into()))
        );
    }

    #[test]
    fn dropping_a_job_cancels_work_that_has_begun() {
        AsyncComputeTaskPool::get_or_init(TaskPool::new);
        let (lend, borrowed) = mpsc::channel();
        let job = Job::spawn(move |progress| {
            lend.send(progress.clone()).unwrap();
            Ok(())
        });
        let progress = borrowed.recv().unwrap();
        drop(job);

        let ball = pliant_io::Model::primitive(Primitive::Sphere { radius: 1.0 }).unwrap();
        let prepared = PreparedBody::new(
            &ball.surface(1.0).unwrap(),
            &BodySettings::default(),
            &progress,
        );
        assert!(matches!(prepared, Err(PrepareError::Cancelled(_))));
    }
}
