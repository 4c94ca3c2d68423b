//! Ctrl-C as a signal.

use std::sync::OnceLock;

use crate::platform::signal::INTERRUPTED;

static CALLBACK: OnceLock<fn() -> bool> = OnceLock::new();

/// Calls `callback` in a signal handler, and ends the process if it says so.
pub fn listen(callback: fn() -> bool) {
    CALLBACK.get_or_init(|| callback);
    let handler: extern "C" fn(libc::c_int) = handle;
    // SAFETY: the handler only uses atomics, reads the clock and calls `_exit`, as a handler may.
    unsafe { libc::signal(libc::SIGINT, handler as libc::sighandler_t) };
}

extern "C" fn handle(_: libc::c_int) {
    if CALLBACK.get().is_some_and(|callback| callback()) {
        // SAFETY: it runs no destructor and takes no lock.
        unsafe { libc::_exit(INTERRUPTED.into()) };
    }
}

/// Only a browser has to be polled for Ctrl-C.
#[inline(always)]
pub fn asks_to_stop() -> bool {
    false
}
