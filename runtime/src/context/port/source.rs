//! A device that is read: standard input or a large file, with what has been taken from it.

use std::io::{self, BufRead, BufReader, ErrorKind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::file_fault;
use crate::fault::{Fault, FaultKind, Outcome};
use crate::platform::stream::{self, input_is_ready};

/// How long standard input is waited for between looks at the interrupt.
const PAUSE: Duration = Duration::from_millis(50);

pub(super) struct Source {
    reader: Box<dyn BufRead>,
    /// Bytes taken from the reader. The program has yet to read those from `position` on.
    bytes: Vec<u8>,
    position: usize,
    /// A terminal reports its end once, so a peek must keep it for the read that follows.
    has_ended: bool,
    is_process_input: bool,
}

impl Source {
    pub(super) fn new(reader: Box<dyn BufRead>) -> Source {
        Source { reader, bytes: Vec::new(), position: 0, has_ended: false, is_process_input: false }
    }

    pub(super) fn process_input() -> Source {
        let reader = BufReader::new(stream::input());
        Source { is_process_input: true, ..Source::new(Box::new(reader)) }
    }

    pub(super) fn has(&self, wanted: usize) -> bool {
        self.has_ended || self.bytes.len() - self.position >= wanted
    }

    pub(super) fn is_ready(&self) -> bool {
        self.has(1) || !self.is_process_input || input_is_ready(Duration::ZERO)
    }

    /// At least `wanted` bytes, unless the input ends first.
    pub(super) fn look_ahead(&mut self, wanted: usize, interrupt: &AtomicBool) -> Outcome<&[u8]> {
        while !self.has(wanted) {
            if interrupt.swap(false, Ordering::Relaxed) {
                return Err(Fault::new(FaultKind::Interrupted, "interrupted", &[]));
            }
            // A read may carry on through a signal, so none starts until it will not block.
            if self.is_process_input && !input_is_ready(PAUSE) {
                continue;
            }
            match self.refill() {
                // Any signal can interrupt a read. Only the `interrupt` flag means Ctrl-C.
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                outcome => outcome.map_err(|error| file_fault(&error, &[]))?,
            }
        }
        Ok(&self.bytes[self.position..])
    }

    fn refill(&mut self) -> io::Result<()> {
        let fresh = self.reader.fill_buf()?;
        let count = fresh.len();
        self.bytes.drain(..self.position);
        self.bytes.extend_from_slice(fresh);
        self.reader.consume(count);
        (self.position, self.has_ended) = (0, count == 0);
        Ok(())
    }

    /// A count of zero consumes the end of input, so that a terminal can be read again.
    pub(super) fn consume(&mut self, count: usize) {
        self.position += count;
        self.has_ended &= count > 0;
    }

    pub(super) fn discard(&mut self) {
        (self.position, self.has_ended) = (self.bytes.len(), false);
    }
}
