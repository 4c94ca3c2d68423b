//! The devices behind ports: the three standard streams and open files, each with its buffer.

use std::io::{self, BufRead, BufReader, BufWriter, ErrorKind, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::{Content, Direction, Port};
use crate::fault::{Fault, FaultKind, Outcome};
use crate::heap::{Heap, Root, Value};

/// A standard port. Its number is that of its device, and is the key of its parameter.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Standard {
    Input = 0,
    Output = 1,
    Error = 2,
}

impl Standard {
    pub(crate) const ALL: [Standard; 3] = [Standard::Input, Standard::Output, Standard::Error];
}

pub(super) enum Device {
    Source(Source),
    Sink(Sink),
    Closed,
}

pub(super) struct Source {
    reader: Box<dyn BufRead>,
    /// Taken from the reader, but not yet by the program from `position` on.
    bytes: Vec<u8>,
    position: usize,
    /// A terminal reports its end once, so a peek must keep it for the read that follows.
    has_ended: bool,
    is_process_input: bool,
}

pub(super) struct Sink {
    writer: BufWriter<Box<dyn Write>>,
    is_at_line_start: bool,
}

impl Source {
    pub(super) fn new(reader: Box<dyn BufRead>) -> Source {
        Source { reader, bytes: Vec::new(), position: 0, has_ended: false, is_process_input: false }
    }

    fn has(&self, wanted: usize) -> bool {
        self.has_ended || self.bytes.len() - self.position >= wanted
    }

    fn refill(&mut self, interrupt: &AtomicBool) -> io::Result<()> {
        if self.is_process_input {
            await_process_input(interrupt)?;
        }
        let fresh = self.reader.fill_buf()?;
        let count = fresh.len();
        self.bytes.drain(..self.position);
        self.bytes.extend_from_slice(fresh);
        self.reader.consume(count);
        (self.position, self.has_ended) = (0, count == 0);
        Ok(())
    }
}

impl Sink {
    pub(super) fn new(writer: Box<dyn Write>) -> Sink {
        Sink { writer: BufWriter::new(writer), is_at_line_start: true }
    }
}

/// The system's reason, as in "no such file or directory".
pub(crate) fn file_fault(error: &io::Error, names: &[Value]) -> Box<Fault> {
    if error.kind() == ErrorKind::Interrupted {
        return Fault::new(FaultKind::Interrupted, "interrupted", &[]);
    }
    let text = error.to_string().to_lowercase();
    let reason = text.split(" (os error").next().unwrap_or_default();
    let colon = if names.is_empty() { "" } else { ":" };
    Fault::new(FaultKind::File, format!("{reason}{colon}"), names)
}

fn write_fault(number: usize, error: &io::Error) -> Box<Fault> {
    if error.kind() == ErrorKind::BrokenPipe && number < Standard::ALL.len() {
        return Fault::new(FaultKind::PipeClosed, "the pipe is closed", &[]);
    }
    let mut fault = file_fault(error, &[]);
    fault.message.insert_str(0, "cannot write: ");
    fault
}

fn process_input_is_ready(within_milliseconds: i32) -> bool {
    let mut request = libc::pollfd { fd: libc::STDIN_FILENO, events: libc::POLLIN, revents: 0 };
    // SAFETY: the pointer is to one request, as the count says.
    unsafe { libc::poll(&mut request, 1, within_milliseconds) > 0 }
}

/// A read cannot be interrupted, so none starts until it will not block.
fn await_process_input(interrupt: &AtomicBool) -> io::Result<()> {
    const PAUSE_MILLISECONDS: i32 = 50;
    while !interrupt.swap(false, Ordering::Relaxed) {
        if process_input_is_ready(PAUSE_MILLISECONDS) {
            return Ok(());
        }
    }
    Err(ErrorKind::Interrupted.into())
}

/// Every open device, by number.
pub struct Ports {
    devices: Vec<Device>,
    standard: [Root; 3],
    /// The same flag as `Machine::interrupt`.
    pub(crate) interrupt: Arc<AtomicBool>,
}

impl Ports {
    pub(crate) fn new(heap: &mut Heap) -> Ports {
        let input = Source::new(Box::new(BufReader::new(io::stdin())));
        let devices = vec![
            Device::Source(Source { is_process_input: true, ..input }),
            Device::Sink(Sink::new(Box::new(io::stdout()))),
            Device::Sink(Sink::new(Box::new(io::stderr()))),
        ];
        let standard = Standard::ALL.map(|which| {
            let direction =
                if which == Standard::Input { Direction::Input } else { Direction::Output };
            let port = Port::make(heap, direction, Content::Text, Value::fixnum(which as i64));
            heap.add_root(port)
        });
        Ports { devices, standard, interrupt: Arc::default() }
    }

    pub fn set_input(&mut self, reader: Box<dyn BufRead>) {
        self.devices[Standard::Input as usize] = Device::Source(Source::new(reader));
    }

    /// Drops what standard input has delivered and the program has not read, such as the newline
    /// after an answer.
    pub fn discard_input(&mut self) {
        if let Device::Source(source) = &mut self.devices[Standard::Input as usize] {
            (source.position, source.has_ended) = (source.bytes.len(), false);
        }
    }

    /// What was buffered goes to the old writer.
    pub fn set_output(&mut self, writer: Box<dyn Write>) {
        self.devices[Standard::Output as usize] = Device::Sink(Sink::new(writer));
    }

    pub fn set_error(&mut self, writer: Box<dyn Write>) {
        self.devices[Standard::Error as usize] = Device::Sink(Sink::new(writer));
    }

    /// Writes to standard output, in order with what the program has written.
    pub fn write_output(&mut self, text: &str) -> Outcome<()> {
        self.write(Standard::Output as usize, text.as_bytes())
    }

    /// Whether standard output is empty or ends in a newline.
    pub fn at_line_start(&self) -> bool {
        self.is_at_line_start(Standard::Output as usize)
    }

    /// Flushes every device, even after one fails, and reports the first failure.
    pub fn flush(&mut self) -> Outcome<()> {
        (0..self.devices.len()).map(|number| self.flush_one(number)).fold(Ok(()), Result::and)
    }

    fn flush_one(&mut self, number: usize) -> Outcome<()> {
        let Device::Sink(sink) = &mut self.devices[number] else { return Ok(()) };
        sink.writer.flush().map_err(|error| write_fault(number, &error))
    }

    pub(super) fn standard(&self, which: Standard) -> Root {
        self.standard[which as usize]
    }

    /// A number can be used again, because a closed port never looks at its device.
    pub(super) fn add(&mut self, device: Device) -> usize {
        let free = self.devices.iter().position(|device| matches!(device, Device::Closed));
        let number = free.unwrap_or_else(|| {
            self.devices.push(Device::Closed);
            self.devices.len() - 1
        });
        self.devices[number] = device;
        number
    }

    pub(super) fn close(&mut self, number: usize) -> Outcome<()> {
        let flushed = self.flush_one(number);
        self.devices[number] = Device::Closed;
        flushed
    }

    /// Standard error is not buffered, and keeps its place among what goes to standard output.
    pub(super) fn write(&mut self, number: usize, bytes: &[u8]) -> Outcome<()> {
        let is_error = number == Standard::Error as usize;
        if is_error {
            self.flush_one(Standard::Output as usize)?;
        }
        if let (Device::Sink(sink), Some(&last)) = (&mut self.devices[number], bytes.last()) {
            sink.is_at_line_start = last == b'\n';
            sink.writer.write_all(bytes).map_err(|error| write_fault(number, &error))?;
        }
        if is_error { self.flush_one(number) } else { Ok(()) }
    }

    pub(super) fn is_at_line_start(&self, number: usize) -> bool {
        matches!(&self.devices[number], Device::Sink(sink) if sink.is_at_line_start)
    }

    pub(super) fn is_ready(&self, number: usize) -> bool {
        let Device::Source(source) = &self.devices[number] else { return false };
        source.has(1) || !source.is_process_input || process_input_is_ready(0)
    }

    pub(super) fn look_ahead(&mut self, number: usize, wanted: usize) -> Outcome<&[u8]> {
        if matches!(&self.devices[number], Device::Source(source) if !source.has(wanted)) {
            // The read may wait for a person, who should see the question first.
            self.flush_one(Standard::Output as usize)?;
        }
        let Device::Source(source) = &mut self.devices[number] else { return Ok(&[]) };
        while !source.has(wanted) {
            source.refill(&self.interrupt).map_err(|error| file_fault(&error, &[]))?;
        }
        Ok(&source.bytes[source.position..])
    }

    /// A count of zero takes the end of the input.
    pub(super) fn consume(&mut self, number: usize, count: usize) {
        if let Device::Source(source) = &mut self.devices[number] {
            source.position += count;
            source.has_ended &= count > 0;
        }
    }
}
