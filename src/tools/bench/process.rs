//! Runs one process to its end or to a deadline, and says what it took and what it printed.
//!
//! `benches/peers` includes this file too, so it uses nothing else of this crate.

use std::hash::{DefaultHasher, Hasher};
use std::io::{self, Read, Write};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use wait4::Wait4;

/// How much is kept of the start of standard output, and of the end of standard error.
const KEPT_BYTES: usize = 256 << 10;
/// How often `goes_on` is asked whether to keep waiting.
const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// A process's output, in bounded space: its start and a hash of all of it. Two are equal if the
/// whole texts were.
#[derive(Clone, PartialEq, Eq, Debug, Default)]
pub struct Output {
    pub start: String,
    digest: u64,
}

#[derive(Debug)]
pub struct Finished {
    /// `None` if it was stopped.
    pub status: Option<ExitStatus>,
    pub seconds: f64,
    pub resident_bytes: u64,
    pub output: Output,
    /// The end of its standard error.
    pub errors: String,
}

/// The process is stopped once `goes_on`, which is given the time so far, says no.
pub fn run(
    command: &mut Command,
    input: &[u8],
    mut goes_on: impl FnMut(Duration) -> bool,
) -> io::Result<Finished> {
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let started = Instant::now();
    let mut child = command.spawn()?;
    let pipes = child.stdin.take().zip(child.stdout.take()).zip(child.stderr.take());
    let ((mut feed, output), errors) = pipes.expect("all three were asked for");
    // Nothing is sent. The channel closes with the pipes, which is when the process ends.
    let (open, closing) = mpsc::channel::<()>();
    let also_open = open.clone();
    thread::scope(|scope| {
        // A process need not read its input.
        scope.spawn(move || feed.write_all(input).ok());
        let output = scope.spawn(move || (read_output(output), drop(open)).0);
        let errors = scope.spawn(move || (read_end(errors), drop(also_open)).0);
        let mut is_stopped = false;
        while !is_stopped && closing.recv_timeout(POLL_INTERVAL) == Err(RecvTimeoutError::Timeout) {
            is_stopped = !goes_on(started.elapsed());
        }
        if is_stopped {
            child.kill()?;
        }
        let usage = child.wait4()?;
        Ok(Finished {
            status: (!is_stopped).then_some(usage.status),
            seconds: started.elapsed().as_secs_f64(),
            resident_bytes: usage.rusage.maxrss,
            output: output.join().expect("reading does not panic")?,
            errors: errors.join().expect("reading does not panic")?,
        })
    })
}

fn read_output(pipe: impl Read) -> io::Result<Output> {
    let (mut start, mut hasher) = (Vec::new(), DefaultHasher::new());
    for_each_block(pipe, |block| {
        hasher.write(block);
        start.extend(block.iter().take(KEPT_BYTES - start.len()));
    })?;
    Ok(Output { start: String::from_utf8_lossy(&start).into(), digest: hasher.finish() })
}

fn read_end(pipe: impl Read) -> io::Result<String> {
    let mut end = Vec::new();
    for_each_block(pipe, |block| {
        end.drain(..end.len().saturating_sub(KEPT_BYTES));
        end.extend(block);
    })?;
    Ok(String::from_utf8_lossy(&end).into())
}

/// Reads in blocks of one size, so that a hash of them does not depend on how the bytes arrived.
fn for_each_block(mut pipe: impl Read, mut take: impl FnMut(&[u8])) -> io::Result<()> {
    let mut block = Vec::new();
    while pipe.by_ref().take(64 << 10).read_to_end(&mut block)? > 0 {
        take(&block);
        block.clear();
    }
    Ok(())
}

/// The median of `items`, which must not be empty. For an even count it is the lower of the middle
/// two.
pub fn median<Item>(items: &[Item], key: impl Fn(&Item) -> f64) -> &Item {
    let mut sorted = Vec::from_iter(items);
    sorted.sort_by(|one, other| key(one).total_cmp(&key(other)));
    sorted[(sorted.len() - 1) / 2]
}
