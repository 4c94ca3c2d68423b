//! The standard input that every run is given.

use std::io::{self, IsTerminal, Read};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use reduce_runtime::platform::stream;

use crate::figures::size;

/// A pipe might never end, so it is read only up to this size, and for as long as it keeps sending.
const MAX_PIPED_BYTES: usize = 64 << 20;
const MAX_SILENCE: Duration = Duration::from_secs(10);

#[derive(Default)]
pub struct SharedInput {
    pub bytes: Vec<u8>,
    /// Why the bytes are not what was piped in, if they are not.
    pub warning: Option<String>,
}

impl SharedInput {
    /// On Windows a console has no metadata, and a process may have no standard input at all.
    pub fn read(timeout: Duration) -> io::Result<SharedInput> {
        let file = stream::input_as_file().ok().filter(|_| !io::stdin().is_terminal());
        let Some(mut file) = file else { return Ok(SharedInput::default()) };
        if !file.metadata().is_ok_and(|facts| facts.is_file()) {
            return from_pipe(file, MAX_PIPED_BYTES, MAX_SILENCE.min(timeout));
        }
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes)?;
        Ok(SharedInput { bytes, warning: None })
    }

    fn unused(reason: &str) -> SharedInput {
        let warning = format!(
            "standard input was not used, because {reason}. Every run reads an empty input. \
             To give a file of any size to every run, write `< FILE`"
        );
        SharedInput { bytes: Vec::new(), warning: Some(warning) }
    }
}

/// The pipe is read on a thread of its own, which is left waiting if the pipe falls silent.
fn from_pipe(
    mut pipe: impl Read + Send + 'static,
    max_bytes: usize,
    patience: Duration,
) -> io::Result<SharedInput> {
    let (sender, blocks) = mpsc::sync_channel(1);
    thread::Builder::new().spawn(move || {
        let mut block = vec![0; 64 << 10];
        while sender.send(pipe.read(&mut block).map(|count| block[..count].to_vec())).is_ok() {}
    })?;
    let mut bytes = Vec::new();
    while bytes.len() <= max_bytes {
        match blocks.recv_timeout(patience) {
            Ok(Ok(block)) if block.is_empty() => return Ok(SharedInput { bytes, warning: None }),
            Ok(Ok(block)) => bytes.extend(block),
            Ok(Err(error)) if error.kind() == io::ErrorKind::Interrupted => {}
            Ok(Err(error)) => return Ok(SharedInput::unused(&format!("reading failed: {error}"))),
            Err(RecvTimeoutError::Timeout | RecvTimeoutError::Disconnected) => {
                let seconds = patience.as_secs_f64();
                let reason = format!("the pipe sent nothing for {seconds} s, and did not end");
                return Ok(SharedInput::unused(&reason));
            }
        }
    }
    let limit = size(max_bytes as u64);
    Ok(SharedInput::unused(&format!("the pipe has more than the limit of {limit}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    const PATIENCE: Duration = Duration::from_secs(60);

    #[test]
    fn a_pipe_is_taken_whole_up_to_the_limit_and_beyond_that_not_at_all() {
        let read = |count| from_pipe(io::repeat(7).take(count), 200_000, PATIENCE).unwrap();
        let (within, beyond) = (read(200_000), read(u64::MAX));
        assert_eq!((within.bytes, within.warning), (vec![7; 200_000], None));
        assert!(beyond.bytes.is_empty() && beyond.warning.unwrap().contains("limit of 195 KiB"));
    }

    #[test]
    fn a_pipe_that_stays_open_and_silent_is_given_up() {
        let (reader, _writer) = io::pipe().unwrap();
        let input = from_pipe(reader, 100, Duration::from_millis(10)).unwrap();
        assert!(input.warning.unwrap().contains("sent nothing for 0.01 s"));
    }
}
