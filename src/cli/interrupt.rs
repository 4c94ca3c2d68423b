//! Ctrl-C.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::{Duration, Instant};

use signal_hook::consts::SIGINT;
use signal_hook::iterator::Signals;

use super::console;

pub const INTERRUPTED: u8 = 130;

/// Signals closer together than this are one request: `timeout`, for one, sends two at once.
const PATIENCE: Duration = Duration::from_millis(300);

/// Makes Ctrl-C set `flag`. The machine clears it when it stops, so a later Ctrl-C that finds it
/// still set has met a primitive that is stuck, and ends the process.
pub fn listen(flag: Arc<AtomicBool>) {
    // Without a handler, Ctrl-C still ends the process.
    let Ok(mut signals) = Signals::new([SIGINT]) else { return };
    let listener = move || {
        let mut asked = Instant::now();
        for _ in signals.forever() {
            if !flag.swap(true, Ordering::Relaxed) {
                asked = Instant::now();
            } else if asked.elapsed() > PATIENCE {
                signal_hook::low_level::exit(INTERRUPTED.into());
            }
        }
    };
    if let Err(error) = thread::Builder::new().spawn(listener) {
        console::warn(&format!("Ctrl-C will not work: {error}"));
    }
}
