//! The compiler's thread, and the queue that feeds it: hottest first, with stale jobs dropped.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};

use parking_lot::{Condvar, Mutex};

use super::backend::Backend;
use super::job::Job;
use crate::jit::compiler::Compiled;

#[derive(Default)]
struct Shared {
    queue: Mutex<Queue>,
    has_changed: Condvar,
    /// So that a poll need not take the lock.
    has_finished: AtomicBool,
}

#[derive(Default)]
struct Queue {
    jobs: Vec<Job>,
    finished: Vec<Compiled>,
    is_closed: bool,
}

/// A body goes on getting hotter while its job waits, so the queue cannot be kept sorted.
pub(super) fn take_hottest(jobs: &mut Vec<Job>) -> Option<Job> {
    jobs.retain(|job| !job.entrance.is_stale());
    let hottest = (0..jobs.len()).max_by_key(|&index| jobs[index].entrance.heat())?;
    Some(jobs.swap_remove(hottest))
}

impl Shared {
    fn wait_for_job(&self) -> Option<Job> {
        let mut queue = self.queue.lock();
        while !queue.is_closed {
            match take_hottest(&mut queue.jobs) {
                Some(job) => return Some(job),
                None => self.has_changed.wait(&mut queue),
            }
        }
        None
    }

    /// Ends at the first failure, which leaves the rest to the interpreter.
    fn work(&self, mut backend: Backend) -> Option<()> {
        loop {
            let compiled = backend.compile(&self.wait_for_job()?)?;
            let mut queue = self.queue.lock();
            queue.finished.push(compiled);
            self.has_finished.store(true, Ordering::Relaxed);
        }
    }

    fn close(&self) {
        let mut queue = self.queue.lock();
        (queue.is_closed, queue.jobs) = (true, Vec::new());
        self.has_changed.notify_one();
    }
}

pub(super) struct Worker {
    shared: Arc<Shared>,
    /// `None` only while it is being dropped.
    thread: Option<JoinHandle<()>>,
}

impl Worker {
    pub(super) fn start(
        backend: impl FnOnce() -> Option<Backend> + Send + 'static,
    ) -> Option<Worker> {
        let shared = Arc::<Shared>::default();
        let own = shared.clone();
        let work = move || {
            backend().and_then(|backend| own.work(backend));
            own.close();
        };
        let thread = thread::Builder::new().name("compiler".into()).spawn(work).ok()?;
        Some(Worker { shared, thread: Some(thread) })
    }

    pub(super) fn submit(&self, job: Job) {
        let mut queue = self.shared.queue.lock();
        if !queue.is_closed {
            queue.jobs.push(job);
            self.shared.has_changed.notify_one();
        }
    }

    #[inline]
    pub(super) fn take_finished(&self) -> Option<Compiled> {
        if !self.shared.has_finished.load(Ordering::Relaxed) {
            return None;
        }
        let mut queue = self.shared.queue.lock();
        let compiled = queue.finished.pop();
        self.shared.has_finished.store(!queue.finished.is_empty(), Ordering::Relaxed);
        compiled
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.shared.close();
        // A compiler that failed has only left more to the interpreter.
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
