//! Turning Ctrl-C into an interrupt. It is here because a signal handler needs `unsafe`; a thread
//! would not, but waiting for one to end can take longer than a whole short run.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Instant;

/// The exit status of a process that was interrupted.
pub const INTERRUPTED: u8 = 130;

/// Signals closer together than this are one request: `timeout`, for one, sends two at once.
const PATIENCE_MILLISECONDS: u64 = 300;

struct Listener {
    flag: Arc<AtomicBool>,
    started: Instant,
    /// When the flag was last set, in milliseconds since `started`.
    asked: AtomicU64,
}

static LISTENER: OnceLock<Listener> = OnceLock::new();

/// Makes Ctrl-C set `flag`, for the rest of the process. The machine clears it when it stops, so a
/// later Ctrl-C that finds it still set has met a primitive that is stuck, and ends the process.
pub fn interrupt_on_control_c(flag: Arc<AtomicBool>) {
    LISTENER.get_or_init(|| Listener { flag, started: Instant::now(), asked: AtomicU64::new(0) });
    let handler: extern "C" fn(libc::c_int) = handle;
    // SAFETY: the handler only uses atomics, reads the clock and calls `_exit`, as a handler may.
    unsafe { libc::signal(libc::SIGINT, handler as libc::sighandler_t) };
}

extern "C" fn handle(_: libc::c_int) {
    let Some(Listener { flag, started, asked }) = LISTENER.get() else { return };
    let now = started.elapsed().as_millis() as u64;
    if !flag.load(Ordering::Acquire) {
        asked.store(now, Ordering::Relaxed);
        flag.store(true, Ordering::Release);
    } else if now > asked.load(Ordering::Relaxed) + PATIENCE_MILLISECONDS {
        // SAFETY: it runs no destructor and takes no lock.
        unsafe { libc::_exit(INTERRUPTED.into()) };
    }
}
