//! The devices behind ports: the three standard streams and open files, each with its buffer.

use std::io::{self, BufRead, Write};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::sink::{Destination, Sink};
use super::source::Source;
use super::{Content, Direction, Port};
use crate::fault::{Fault, FaultKind, Outcome};
use crate::heap::{Heap, Root, Value};
use crate::platform::stream;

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

impl Device {
    fn sink(&mut self) -> Option<&mut Sink> {
        if let Device::Sink(sink) = self { Some(sink) } else { None }
    }
}

/// The system's reason, as in "no such file or directory".
pub(crate) fn file_fault(error: &io::Error, names: &[Value]) -> Box<Fault> {
    let text = error.to_string().to_lowercase();
    let reason = text.split(" (os error").next().unwrap_or_default();
    let colon = if names.is_empty() { "" } else { ":" };
    Fault::new(FaultKind::File, format!("{reason}{colon}"), names)
}

/// Every open device, by number.
pub struct Ports {
    devices: Vec<Device>,
    standard: [Root; 3],
    /// While this is set, each line of standard output starts with it, and empty lines are dropped.
    pub margin: Option<&'static str>,
    /// The same flag as `Machine::interrupt`.
    pub(crate) interrupt: Arc<AtomicBool>,
}

impl Ports {
    pub(crate) fn new(heap: &mut Heap) -> Ports {
        let devices = vec![
            Device::Source(Source::process_input()),
            Device::Sink(Sink::new(Box::new(stream::output()), Destination::Output)),
            Device::Sink(Sink::new(Box::new(stream::errors()), Destination::Error)),
        ];
        let standard = Standard::ALL.map(|which| {
            let direction =
                if which == Standard::Input { Direction::Input } else { Direction::Output };
            let port = Port::make(heap, direction, Content::Text, Value::fixnum(which as i64));
            heap.add_root(port)
        });
        Ports { devices, standard, margin: None, interrupt: Arc::default() }
    }

    pub fn set_input(&mut self, reader: Box<dyn BufRead>) {
        self.devices[Standard::Input as usize] = Device::Source(Source::new(reader));
    }

    /// Drops what standard input has delivered and the program has not read, such as the newline
    /// after an answer.
    pub fn discard_input(&mut self) {
        if let Device::Source(source) = &mut self.devices[Standard::Input as usize] {
            source.discard();
        }
    }

    /// What was buffered goes to the old writer.
    pub fn set_output(&mut self, writer: Box<dyn Write>) {
        self.devices[Standard::Output as usize] =
            Device::Sink(Sink::new(writer, Destination::Output));
    }

    pub fn set_error(&mut self, writer: Box<dyn Write>) {
        self.devices[Standard::Error as usize] =
            Device::Sink(Sink::new(writer, Destination::Error));
    }

    /// Writes to standard output, in order with what the program has written.
    pub fn write_output(&mut self, text: &str) -> Outcome<()> {
        self.write(Standard::Output as usize, text.as_bytes())
    }

    /// Whether standard output is empty or ends in a newline.
    pub fn at_line_start(&self) -> bool {
        self.is_at_line_start(Standard::Output as usize)
    }

    /// Ends a line that the program has left unfinished on standard error.
    pub fn end_error_line(&mut self) -> Outcome<()> {
        let number = Standard::Error as usize;
        self.write(number, if self.is_at_line_start(number) { b"" } else { b"\n" })?;
        self.flush_one(number)
    }

    /// Flushes every device, even after one fails, and reports the first failure.
    pub fn flush(&mut self) -> Outcome<()> {
        (0..self.devices.len()).map(|number| self.flush_one(number)).fold(Ok(()), Result::and)
    }

    /// Flushes every device, and fails only if the program's output is a closed pipe. See
    /// "Note: whose failure it is".
    pub fn flush_in_passing(&mut self) -> Outcome<()> {
        let sinks = self.devices.iter_mut().filter_map(Device::sink);
        sinks.map(Sink::flush_in_passing).fold(Ok(()), Result::and)
    }

    fn show_output(&mut self) -> Outcome<()> {
        self.devices[Standard::Output as usize].sink().map_or(Ok(()), Sink::flush_in_passing)
    }

    pub(super) fn flush_one(&mut self, number: usize) -> Outcome<()> {
        self.devices[number].sink().map_or(Ok(()), Sink::flush)
    }

    pub(super) fn standard(&self, which: Standard) -> Root {
        self.standard[which as usize]
    }

    /// A device's number can be reused, because a closed port never looks at its device.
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
        if let Some(margin) = self.margin.filter(|_| number == Standard::Output as usize) {
            let sink = self.devices[number].sink();
            return sink.map_or(Ok(()), |sink| sink.write_after_margin(margin, bytes));
        }
        let is_error = number == Standard::Error as usize;
        if is_error {
            self.show_output()?;
        }
        self.devices[number].sink().map_or(Ok(()), |sink| sink.write(bytes))?;
        if is_error { self.flush_one(number) } else { Ok(()) }
    }

    pub(super) fn is_at_line_start(&self, number: usize) -> bool {
        matches!(&self.devices[number], Device::Sink(sink) if sink.is_at_line_start)
    }

    pub(super) fn is_ready(&self, number: usize) -> bool {
        matches!(&self.devices[number], Device::Source(source) if source.is_ready())
    }

    pub(super) fn look_ahead(&mut self, number: usize, wanted: usize) -> Outcome<&[u8]> {
        if matches!(&self.devices[number], Device::Source(source) if !source.has(wanted)) {
            // The read may wait for a person, who should see the question first.
            self.show_output()?;
        }
        let Device::Source(source) = &mut self.devices[number] else { return Ok(&[]) };
        source.look_ahead(wanted, &self.interrupt)
    }

    pub(super) fn consume(&mut self, number: usize, count: usize) {
        if let Device::Source(source) = &mut self.devices[number] {
            source.consume(count);
        }
    }
}
