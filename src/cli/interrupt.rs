//! Ctrl-C.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::SIGINT;
use signal_hook::flag;

pub const INTERRUPTED: u8 = 130;

/// Makes Ctrl-C set `flag`. The machine clears it when it stops, so a Ctrl-C that finds it still
/// set has met a primitive that is stuck, and ends the process.
pub fn listen(flag: &Arc<AtomicBool>) {
    // Without the handlers, Ctrl-C still ends the process.
    let _ = flag::register_conditional_shutdown(SIGINT, INTERRUPTED.into(), Arc::clone(flag))
        .and_then(|_| flag::register(SIGINT, Arc::clone(flag)));
}
