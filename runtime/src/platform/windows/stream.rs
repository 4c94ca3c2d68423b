//! The process's standard streams. Rust writes UTF-8 to a file or a pipe, and UTF-16 to a console.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read, Write};
use std::os::windows::io::{AsHandle, AsRawHandle};
use std::ptr::null_mut;
use std::sync::Once;
use std::thread;
use std::time::{Duration, Instant};

use windows_sys::Win32::System::Pipes::PeekNamedPipe;

use super::{checked, console};

/// A pipe cannot be waited for, so it is looked at this often.
const POLL_INTERVAL: Duration = Duration::from_millis(1);

/// Standard input, with the unread rest of a line from the console.
struct Input(VecDeque<u8>);

impl Read for Input {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let stream = io::stdin().as_raw_handle();
        if console::mode(stream).is_none() {
            return io::stdin().read(bytes);
        }
        if self.0.is_empty() {
            self.0 = console::read_line(stream)?.into_bytes().into();
        }
        self.0.read(bytes)
    }
}

pub fn input() -> impl Read {
    Input(VecDeque::new())
}

pub fn output() -> impl Write {
    io::stdout()
}

pub fn errors() -> impl Write {
    static PREPARED: Once = Once::new();
    PREPARED.call_once(|| console::obey_escapes(io::stderr().as_raw_handle()));
    io::stderr()
}

/// Standard input, to be asked what it is.
pub fn input_as_file() -> io::Result<File> {
    io::stdin().as_handle().try_clone_to_owned().map(File::from)
}

/// Whether a read of standard input would return at once, or will within `timeout`.
pub fn input_is_ready(timeout: Duration) -> bool {
    let (stream, started) = (io::stdin().as_raw_handle(), Instant::now());
    if console::mode(stream).is_some() {
        return console::is_ready(stream, timeout);
    }
    loop {
        let mut waiting = 0;
        // SAFETY: it writes only to `waiting`.
        let peeked =
            unsafe { PeekNamedPipe(stream, null_mut(), 0, null_mut(), &mut waiting, null_mut()) };
        // It fails for a file and for a pipe that has ended, and neither keeps a reader waiting.
        if checked(peeked).is_err() || waiting > 0 {
            return true;
        } else if started.elapsed() >= timeout {
            return false;
        }
        thread::sleep(POLL_INTERVAL);
    }
}

/// Only a write would tell.
pub fn output_is_abandoned() -> bool {
    false
}

/// Whether standard output and standard error are known to go to one place.
pub fn outputs_are_joined() -> bool {
    io::stdout().as_raw_handle() == io::stderr().as_raw_handle()
}
