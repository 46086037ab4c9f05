use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, mpsc};

use bevy::tasks::AsyncComputeTaskPool;

/// Keeps every thread of the async pool busy until it is dropped, so that a test can see what
/// happens while a task is pending without racing it.
pub struct Gate {
    opened: Arc<OnceLock<()>>,
    _turn: MutexGuard<'static, ()>,
}

impl Gate {
    pub fn close() -> Self {
        // The pool is shared by all tests, and two gates that each got half of it would deadlock.
        static TURN: Mutex<()> = Mutex::new(());
        let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);

        let pool = AsyncComputeTaskPool::get();
        let opened = Arc::new(OnceLock::new());
        for _ in 0..pool.thread_num() {
            let (opened, (arrive, arrived)) = (opened.clone(), mpsc::channel());
            let wait = async move {
                arrive.send(()).unwrap();
                opened.wait();
            };
            pool.spawn(wait).detach();
            arrived.recv().unwrap();
        }
        Self {
            opened,
            _turn: turn,
        }
    }
}

impl Drop for Gate {
    fn drop(&mut self) {
        self.opened.get_or_init(|| ());
    }
}
