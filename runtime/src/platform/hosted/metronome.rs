//! A thread that does something at intervals.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::Duration;

/// Its thread has ended once it has been dropped.
pub struct Metronome {
    is_over: Arc<AtomicBool>,
    /// `None` only while it is being dropped.
    thread: Option<JoinHandle<()>>,
}

impl Metronome {
    /// The thread uses `sleep`, since on Windows any other wait is rounded up to about 16 ms.
    pub fn start(interval: Duration, tick: impl Fn() + Send + 'static) -> io::Result<Metronome> {
        let is_over = Arc::<AtomicBool>::default();
        let has_ended = is_over.clone();
        let run = move || {
            thread::sleep(interval);
            while !has_ended.load(Ordering::Relaxed) {
                tick();
                thread::sleep(interval);
            }
        };
        let thread = Some(thread::Builder::new().name("ticker".into()).spawn(run)?);
        Ok(Metronome { is_over, thread })
    }
}

impl Drop for Metronome {
    fn drop(&mut self) {
        self.is_over.store(true, Ordering::Relaxed);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}
