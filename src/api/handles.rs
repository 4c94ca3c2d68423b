//! What the host keeps beside an engine: its output, a way to stop it, and its figures.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

/// A writer that keeps what it is given. Its clones share one buffer.
///
/// ```
/// use reduce::{Capture, Engine, Options};
///
/// let mut engine = Engine::new(Options::default())?;
/// let output = Capture::default();
/// engine.set_output(output.clone());
/// engine.eval("(display (* 6 7))")?;
/// assert_eq!(output.take(), "42");
/// # Ok::<(), reduce::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Capture(Rc<RefCell<Vec<u8>>>);

impl Capture {
    /// What has been written since the last call.
    pub fn take(&self) -> String {
        String::from_utf8_lossy(&self.0.take()).into_owned()
    }
}

impl Write for Capture {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Stops an engine from any thread.
///
/// ```
/// use reduce::{Engine, ErrorKind, Options};
///
/// let mut engine = Engine::new(Options::default())?;
/// let interrupter = engine.interrupter();
/// std::thread::spawn(move || interrupter.interrupt());
/// let error = engine.eval("(let loop () (loop))").unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Interrupted);
/// # Ok::<(), reduce::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Interrupter(pub(super) Arc<AtomicBool>);

impl Interrupter {
    /// Stops the evaluation in progress, or else the next one. The program cannot catch this.
    pub fn interrupt(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// Totals since the engine was made.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Statistics {
    /// Everything that was put in the heap, live or not.
    pub bytes_allocated: u64,
    /// What the collector has moved.
    pub bytes_copied: u64,
    /// The most that has been found alive, with the stack.
    pub peak_live_bytes: u64,
    /// The most in use at once, which is what [`Options::max_heap`](crate::Options::max_heap) bounds.
    pub peak_heap_bytes: u64,
    /// Collections of recent data only.
    pub minor_collections: u64,
    /// Collections of the whole heap.
    pub major_collections: u64,
    /// Complete only under [`Options::statistics`](crate::Options::statistics).
    pub thunks_created: u64,
    /// Complete only under [`Options::statistics`](crate::Options::statistics).
    pub thunks_forced: u64,
    /// The time spent in the collector.
    pub gc_time: Duration,
    /// The longest single collection.
    pub max_pause: Duration,
}

impl Statistics {
    pub(crate) fn of(machine: &reduce_runtime::reducer::Machine) -> Statistics {
        let all = machine.statistics();
        Statistics {
            bytes_allocated: all.counts.bytes_allocated,
            bytes_copied: all.counts.bytes_copied,
            peak_live_bytes: all.peak_live_bytes as u64,
            peak_heap_bytes: all.peak_heap_bytes as u64,
            minor_collections: all.counts.minor_collections,
            major_collections: all.counts.major_collections,
            thunks_created: all.counts.thunks_created,
            thunks_forced: all.counts.thunks_forced,
            gc_time: all.collecting,
            max_pause: all.longest_pause,
        }
    }
}
