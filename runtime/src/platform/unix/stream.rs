//! Waiting on the process's standard streams.
//!
//! Whether a stream blocks is a property that it shares with every process that has it open, so it
//! is not ours to change. A stream that refuses to block is waited for here instead.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd};
use std::os::unix::fs::MetadataExt;
use std::ptr::null_mut;
use std::time::Duration;

pub fn input() -> impl Read {
    Blocking(io::stdin())
}

pub fn output() -> impl Write {
    Blocking(io::stdout())
}

pub fn errors() -> impl Write {
    Blocking(io::stderr())
}

/// Standard input, to be asked what it is.
pub fn input_as_file() -> io::Result<File> {
    io::stdin().as_fd().try_clone_to_owned().map(File::from)
}

#[derive(Clone, Copy)]
enum Direction {
    Read,
    Write,
}

/// Whether a transfer would return at once, even with an error, or will within `timeout`. With no
/// `timeout`, only a signal ends the wait early. On macOS, `poll` cannot wait for `/dev/tty`.
fn select(stream: &impl AsFd, direction: Direction, timeout: Option<Duration>) -> bool {
    let descriptor = stream.as_fd().as_raw_fd();
    assert!((descriptor as usize) < libc::FD_SETSIZE, "only standard streams are waited for");
    let mut timeout = timeout.map(|time| libc::timeval {
        tv_sec: time.as_secs() as _,
        tv_usec: time.subsec_micros() as _,
    });
    let timeout = timeout.as_mut().map_or(null_mut(), std::ptr::from_mut);
    // SAFETY: an empty set is all zeros, the descriptor fits in it, and each pointer is live or null.
    let count = unsafe {
        let mut set: libc::fd_set = std::mem::zeroed();
        libc::FD_SET(descriptor, &mut set);
        let (reads, writes) = match direction {
            Direction::Read => (&raw mut set, null_mut()),
            Direction::Write => (null_mut(), &raw mut set),
        };
        libc::select(descriptor + 1, reads, writes, null_mut(), timeout)
    };
    count > 0 || (count < 0 && io::Error::last_os_error().kind() != ErrorKind::Interrupted)
}

/// Whether a read of standard input would return at once, or will within `timeout`.
pub fn input_is_ready(timeout: Duration) -> bool {
    select(&io::stdin(), Direction::Read, Some(timeout))
}

/// Whether standard output is a pipe whose reader has gone.
pub fn output_is_abandoned() -> bool {
    let mut request = libc::pollfd { fd: libc::STDOUT_FILENO, events: libc::POLLOUT, revents: 0 };
    // SAFETY: the pointer is to one request, as the count says.
    unsafe { libc::poll(&mut request, 1, 0) };
    request.revents & (libc::POLLERR | libc::POLLHUP) != 0
}

/// Whether standard output and standard error go to one place, as after `2>&1`.
pub fn outputs_are_joined() -> bool {
    let identity = |stream: BorrowedFd| {
        let metadata = File::from(stream.try_clone_to_owned().ok()?).metadata().ok()?;
        Some((metadata.dev(), metadata.ino()))
    };
    identity(io::stdout().as_fd()).is_some_and(|it| Some(it) == identity(io::stderr().as_fd()))
}

/// A stream that waits until it can be read or written, even if it was opened not to.
struct Blocking<Stream>(Stream);

impl<Stream: AsFd> Blocking<Stream> {
    fn persist<T>(
        &mut self,
        direction: Direction,
        mut attempt: impl FnMut(&mut Stream) -> io::Result<T>,
    ) -> io::Result<T> {
        loop {
            match attempt(&mut self.0) {
                Err(error) if error.kind() == ErrorKind::WouldBlock => select(&self.0, direction, None),
                outcome => return outcome,
            };
        }
    }
}

impl<Stream: AsFd + Read> Read for Blocking<Stream> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.persist(Direction::Read, |stream| stream.read(bytes))
    }
}

impl<Stream: AsFd + Write> Write for Blocking<Stream> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.persist(Direction::Write, |stream| stream.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.persist(Direction::Write, Stream::flush)
    }
}
