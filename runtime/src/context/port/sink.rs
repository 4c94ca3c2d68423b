//! A device that is written: standard output, standard error or a file, with its buffer.
//!
//! # Note: whose failure it is
//!
//! Buffers are often flushed in passing: before a read, or while a program computes. An error there
//! would be raised in unrelated code, so the bytes just stay in their buffer. The failure is raised by
//! that port's next flush, close or overflowing write, or else at the end of the evaluation.

use std::io::{self, BufWriter, ErrorKind, Write};

use super::file_fault;
use crate::fault::{Fault, FaultKind, Outcome};
use crate::platform::stream::output_is_abandoned;

pub(super) enum Destination {
    Output,
    Error,
    File(String),
}

pub(super) struct Sink {
    writer: BufWriter<Box<dyn Write>>,
    destination: Destination,
    pub(super) is_at_line_start: bool,
}

impl Sink {
    pub(super) fn new(writer: Box<dyn Write>, destination: Destination) -> Sink {
        Sink { writer: BufWriter::new(writer), destination, is_at_line_start: true }
    }

    pub(super) fn write(&mut self, bytes: &[u8]) -> Outcome<()> {
        self.is_at_line_start = bytes.last().map_or(self.is_at_line_start, |&last| last == b'\n');
        self.writer.write_all(bytes).or_else(|error| self.fail(&error))
    }

    /// See `Ports::margin`.
    #[cold]
    pub(super) fn write_after_margin(&mut self, margin: &str, bytes: &[u8]) -> Outcome<()> {
        for line in bytes.split_inclusive(|&byte| byte == b'\n') {
            match (self.is_at_line_start, line) {
                (true, b"\n") => {}
                (true, _) => self.write(&[margin.as_bytes(), line].concat())?,
                (false, _) => self.write(line)?,
            }
        }
        Ok(())
    }

    pub(super) fn flush(&mut self) -> Outcome<()> {
        self.try_flush().or_else(|error| self.fail(&error))
    }

    /// Fails only if the program's output is a closed pipe; see "Note: whose failure it is".
    pub(super) fn flush_in_passing(&mut self) -> Outcome<()> {
        match self.try_flush() {
            Err(error) if self.ends_the_program(&error) => self.fail(&error),
            _ => Ok(()),
        }
    }

    fn try_flush(&mut self) -> io::Result<()> {
        loop {
            match self.writer.flush() {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                outcome => return outcome,
            }
        }
    }

    /// A closed pipe on standard error ends the program only if nothing reads standard output either.
    fn ends_the_program(&self, error: &io::Error) -> bool {
        error.kind() == ErrorKind::BrokenPipe
            && match self.destination {
                Destination::Output => true,
                Destination::Error => output_is_abandoned(),
                Destination::File(_) => false,
            }
    }

    #[cold]
    fn fail(&mut self, error: &io::Error) -> Outcome<()> {
        if self.ends_the_program(error) {
            return Err(Fault::new(FaultKind::PipeClosed, "the pipe is closed", &[]));
        }
        // Standard output keeps its buffer and so fails again, which tells the prompt to end.
        if !matches!(self.destination, Destination::Output) {
            self.drop_buffer();
        }
        let name = match &self.destination {
            Destination::Error if error.kind() == ErrorKind::BrokenPipe => return Ok(()),
            Destination::Error => "standard error".into(),
            Destination::Output => "standard output".into(),
            Destination::File(name) => format!("{name:?}"),
        };
        let mut fault = file_fault(error, &[]);
        fault.message = format!("cannot write to {name}: {}", fault.message);
        Err(fault)
    }

    /// Discards the unwritten bytes, so that one failure is reported only once.
    fn drop_buffer(&mut self) {
        let empty = BufWriter::with_capacity(0, Box::new(io::sink()) as Box<dyn Write>);
        let (writer, _) = std::mem::replace(&mut self.writer, empty).into_parts();
        self.writer = BufWriter::new(writer);
    }
}
