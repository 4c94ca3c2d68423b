//! A compiler's thread for runs that must repeat exactly.
//!
//! The moment at which a body turns native shows in the counts, since native code polls at other
//! places than the interpreter does. So here the program's thread chooses each job, and takes its code
//! at a tick that depends only on the size of the body. If the compiler has not finished by then, the
//! program waits.

use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::{self, JoinHandle};

use super::backend::Backend;
use super::job::Job;
use super::queue::take_hottest;
use crate::jit::compiler::Compiled;

/// About how many ticks the interpreter runs while one instruction is compiled.
const TICKS_PER_INSTRUCTION: u64 = 500;

pub(super) struct PacedWorker {
    waiting: Vec<Job>,
    /// The tick at which to take the code of the job that the thread has, if it has one.
    due: Option<u64>,
    finished: Receiver<Compiled>,
    /// `None` once the thread has ended.
    thread: Option<(Sender<Job>, JoinHandle<Option<()>>)>,
}

impl PacedWorker {
    pub(super) fn start(
        backend: impl FnOnce() -> Option<Backend> + Send + 'static,
    ) -> Option<PacedWorker> {
        let ((sender, jobs), (results, finished)) = (mpsc::channel(), mpsc::channel());
        let work = move || {
            let mut backend = backend()?;
            jobs.iter().try_for_each(|job| results.send(backend.compile(&job)?).ok())
        };
        let thread = thread::Builder::new().name("compiler".into()).spawn(work).ok()?;
        Some(PacedWorker {
            waiting: Vec::new(),
            due: None,
            finished,
            thread: Some((sender, thread)),
        })
    }

    pub(super) fn submit(&mut self, job: Job, now: u64) {
        self.waiting.extend(self.thread.is_some().then_some(job));
        if self.due.is_none() {
            self.begin_next(now);
        }
    }

    fn begin_next(&mut self, now: u64) {
        if let Some(((sender, _), job)) = self.thread.as_ref().zip(take_hottest(&mut self.waiting))
        {
            self.due = Some(now + TICKS_PER_INSTRUCTION * job.body().steps.len() as u64);
            // If the thread has failed, `take_finished` finds that out when the job is due.
            let _ = sender.send(job);
        }
    }

    /// A failure of the compiler leaves the rest to the interpreter.
    #[inline]
    pub(super) fn take_finished(&mut self, now: u64) -> Option<Compiled> {
        self.due.take_if(|due| *due <= now)?;
        let compiled = self.finished.recv().inspect_err(|_| self.stop()).ok()?;
        self.begin_next(now);
        Some(compiled)
    }

    fn stop(&mut self) {
        self.waiting.clear();
        if let Some((sender, thread)) = self.thread.take() {
            drop(sender);
            let _ = thread.join();
        }
    }
}

impl Drop for PacedWorker {
    fn drop(&mut self) {
        self.stop();
    }
}
