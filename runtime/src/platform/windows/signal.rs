//! Ctrl-C as an event of the console, which is handled on a thread of its own.

use std::sync::OnceLock;

use windows_sys::Win32::System::Console::{CTRL_C_EVENT, SetConsoleCtrlHandler};
use windows_sys::Win32::System::Threading::{GetCurrentProcess, TerminateProcess};
use windows_sys::core::BOOL;

use crate::platform::signal::INTERRUPTED;

static CALLBACK: OnceLock<fn() -> bool> = OnceLock::new();

/// Calls `callback` at each Ctrl-C, and ends the process if it says so.
pub fn listen(callback: fn() -> bool) {
    if CALLBACK.set(callback).is_ok() {
        // SAFETY: the handler lasts as long as the process.
        unsafe { SetConsoleCtrlHandler(Some(handle), 1) };
    }
}

/// Any other event, Ctrl-Break among them, is left to end the process.
extern "system" fn handle(event: u32) -> BOOL {
    if event != CTRL_C_EVENT {
        return false.into();
    }
    if CALLBACK.get().is_some_and(|callback| callback()) {
        // SAFETY: it runs no destructor and takes no lock.
        unsafe { TerminateProcess(GetCurrentProcess(), INTERRUPTED.into()) };
    }
    super::console::break_off_read();
    true.into()
}

/// Only a browser has to be polled for Ctrl-C.
#[inline(always)]
pub fn asks_to_stop() -> bool {
    false
}
