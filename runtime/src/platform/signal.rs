//! Turning Ctrl-C into an interrupt. It is here because a signal handler needs `unsafe`; a thread
//! would not, but waiting for one to end can take longer than a whole short run.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use super::clock::Instant;
use super::system::signal as system;
pub use super::system::signal::asks_to_stop;

/// The exit status of a process that was interrupted.
pub const INTERRUPTED: u8 = 130;

/// Signals closer together than this are one request: `timeout`, for one, sends two at once.
const DEBOUNCE_MILLISECONDS: u64 = 300;

struct Listener {
    flag: Arc<AtomicBool>,
    started: Instant,
    /// When the flag was last set, in milliseconds since `started`.
    asked: AtomicU64,
}

static LISTENER: OnceLock<Listener> = OnceLock::new();

/// Makes Ctrl-C set `flag`, for the rest of the process. The machine clears the flag when it stops.
/// If a later Ctrl-C finds it still set, some primitive is stuck, and the process ends.
pub fn interrupt_on_control_c(flag: Arc<AtomicBool>) {
    LISTENER.get_or_init(|| Listener { flag, started: Instant::now(), asked: AtomicU64::new(0) });
    system::listen(on_control_c);
}

/// Whether an interrupt has been asked for, which the caller must then act on. It clears `flag`.
#[inline]
pub(crate) fn take_interrupt(flag: &AtomicBool) -> bool {
    (flag.load(Ordering::Relaxed) && flag.swap(false, Ordering::Relaxed)) || asks_to_stop()
}

/// Returns whether the process must end. This runs in a signal handler, so it only uses atomics and
/// reads the clock.
fn on_control_c() -> bool {
    let Some(Listener { flag, started, asked }) = LISTENER.get() else { return false };
    let now = started.elapsed().as_millis() as u64;
    if flag.load(Ordering::Acquire) {
        return now > asked.load(Ordering::Relaxed) + DEBOUNCE_MILLISECONDS;
    }
    asked.store(now, Ordering::Relaxed);
    flag.store(true, Ordering::Release);
    false
}
