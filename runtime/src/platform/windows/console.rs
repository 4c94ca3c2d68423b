//! The console, which speaks UTF-16 whatever its code page is.

use std::io::{self, ErrorKind};
use std::os::windows::io::AsRawHandle;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use windows_sys::Win32::Foundation::{ERROR_OPERATION_ABORTED, HANDLE, SetLastError, WAIT_TIMEOUT};
use windows_sys::Win32::System::Console::{
    ENABLE_VIRTUAL_TERMINAL_PROCESSING, GetConsoleMode, INPUT_RECORD, KEY_EVENT, PeekConsoleInputW,
    ReadConsoleW, SetConsoleMode,
};
use windows_sys::Win32::System::IO::CancelIoEx;
use windows_sys::Win32::System::Threading::WaitForSingleObject;

use super::checked;

/// Typed at the start of a line, it ends the input.
const CONTROL_Z: u16 = 0x1a;
const RETURN: u16 = b'\r' as u16;
/// How long to wait for the Ctrl-C handler, whose thread starts just as a read is broken off.
const HANDLING: Duration = Duration::from_millis(50);

/// Wine reports a read that was broken off as one of an invalid handle.
static IS_BROKEN_OFF: AtomicBool = AtomicBool::new(false);

/// `None` if `stream` is not a console.
pub(super) fn mode(stream: HANDLE) -> Option<u32> {
    let mut mode = 0;
    // SAFETY: it writes only to `mode`.
    checked(unsafe { GetConsoleMode(stream, &mut mode) }).ok().map(|()| mode)
}

/// Asks the console to obey the escape codes for colour.
pub(super) fn obey_escapes(stream: HANDLE) {
    if let Some(mode) = mode(stream) {
        // SAFETY: it changes only how the console shows text.
        unsafe { SetConsoleMode(stream, mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING) };
    }
}

/// Whether a read should start now. Typing is echoed only during a read, so a reader that can wait
/// starts at the first key and not at Enter.
pub(super) fn is_ready(console: HANDLE, timeout: Duration) -> bool {
    if !timeout.is_zero() {
        // SAFETY: it only waits.
        return unsafe { WaitForSingleObject(console, timeout.as_millis() as u32) } != WAIT_TIMEOUT;
    }
    let (mut events, mut count) = ([INPUT_RECORD::default(); 1024], 0);
    // SAFETY: it writes at most so many events.
    unsafe { PeekConsoleInputW(console, events.as_mut_ptr(), events.len() as u32, &mut count) };
    events[..count as usize].iter().any(|event| {
        // SAFETY: the event's type says which part of the union it holds.
        u32::from(event.EventType) == KEY_EVENT
            && unsafe {
                event.Event.KeyEvent.bKeyDown != 0
                    && event.Event.KeyEvent.uChar.UnicodeChar == RETURN
            }
    })
}

/// Windows ends a read of the console at Ctrl-C, but Wine's goes on waiting.
pub(super) fn break_off_read() {
    let input = io::stdin().as_raw_handle();
    if mode(input).is_some() {
        IS_BROKEN_OFF.store(true, Ordering::SeqCst);
        // SAFETY: it only makes a pending read fail.
        unsafe { CancelIoEx(input, std::ptr::null()) };
    }
}

/// A line that ends in a newline alone, or nothing at the end of the input. Rust's own reader would
/// wait on through Ctrl-C.
pub(super) fn read_line(console: HANDLE) -> io::Result<String> {
    let mut line = Vec::new();
    while line.last() != Some(&b'\n'.into()) {
        let (mut units, mut count) = ([0_u16; 4096], 0);
        let (start, room) = (units.as_mut_ptr().cast(), units.len() as u32);
        // SAFETY: it writes at most `room` units.
        let outcome = checked(unsafe {
            SetLastError(0);
            ReadConsoleW(console, start, room, &mut count, std::ptr::null())
        });
        let code = io::Error::last_os_error().raw_os_error();
        let is_broken_off = IS_BROKEN_OFF.swap(false, Ordering::SeqCst) && outcome.is_err();
        if is_broken_off || code == Some(ERROR_OPERATION_ABORTED as i32) {
            thread::sleep(HANDLING);
            return Err(ErrorKind::Interrupted.into());
        }
        outcome?;
        if count == 0 {
            break;
        }
        line.extend(units[..count as usize].iter().filter(|&&unit| unit != RETURN));
    }
    Ok(if line.first() == Some(&CONTROL_Z) { String::new() } else { String::from_utf16_lossy(&line) })
}
