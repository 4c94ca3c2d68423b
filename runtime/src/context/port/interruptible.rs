//! Long work inside one primitive, such as the digits of a large integer, that Ctrl-C can cut short.
//!
//! The crates that do such work have no way to poll. So it runs on a thread of its own, on copies of
//! its operands, and the primitive waits for it as it would for input. After an interrupt the thread
//! finishes unobserved, and its result is dropped.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use crate::context::Context;
use crate::fault::{Fault, FaultKind, Outcome};
use crate::platform::signal::take_interrupt;

/// Less work than this, in word operations, is over before anybody could notice the wait.
const MIN_THREAD_WORK: u64 = 1 << 26;
const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// Charges for `work` word operations, and runs `job`, which does at most about that many.
#[inline]
pub(crate) fn interruptibly<T: Send + 'static>(
    context: &mut Context,
    work: u64,
    job: impl FnOnce() -> T + Send + 'static,
) -> Outcome<T> {
    context.charge(work)?;
    if work < MIN_THREAD_WORK {
        return Ok(job());
    }
    on_another_thread(Box::new(job), &mut || take_interrupt(&context.ports.interrupt))
        .ok_or_else(|| Fault::new(FaultKind::Interrupted, "interrupted", &[]))
}

type Job<T> = Box<dyn FnOnce() -> T + Send>;

/// The result of `job`, or `None` if `is_interrupted` says so first.
#[cold]
pub(crate) fn on_another_thread<T: Send + 'static>(
    job: Job<T>,
    is_interrupted: &mut dyn FnMut() -> bool,
) -> Option<T> {
    let (job_sender, jobs) = mpsc::channel::<Job<T>>();
    let (result_sender, results) = mpsc::channel();
    let serve = move || jobs.into_iter().for_each(|job| _ = result_sender.send(job()));
    // A browser has no threads, and a limit on memory may leave no room for one.
    if thread::Builder::new().spawn(serve).is_err() {
        return Some(job());
    }
    job_sender.send(job).expect("the thread waits for its job");
    while !is_interrupted() {
        match results.recv_timeout(POLL_INTERVAL) {
            Ok(result) => return Some(result),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => panic!("a primitive's thread has panicked"),
        }
    }
    None
}
