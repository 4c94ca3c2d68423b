//! Ports. A port is a node in the heap, and moves bytes; a textual one holds them as UTF-8.
//!
//! The collector has no finalisers. So a string port, a bytevector port and a small input file
//! keep their bytes in the heap, and need no closing. Any other port names a device in `Ports`.

mod cursor;
mod device;
mod interruptible;
mod sink;
mod source;
mod transfer;

use std::fmt;
use std::io::{BufReader, Read};

pub use cursor::Cursor;
use device::Device;
pub(crate) use device::file_fault;
pub use device::{Ports, Standard};
pub(crate) use interruptible::{interruptibly, on_another_thread};
use sink::{Destination, Sink};
use source::Source;

use crate::context::{Context, Dynamic};
use crate::fault::{Fault, Outcome};
use crate::heap::{Heap, Kind, Value};
use crate::platform::files;

/// An input file up to this size is read whole when it is opened.
const SMALL_FILE_BYTES: u64 = 64 << 10;
const BYTE_ORDER_MARK: char = '\u{feff}';

// The fields of a port's node that change. They follow its direction and content.
const IS_OPEN: usize = 2;
const STORE: usize = 3;
const POSITION: usize = 4;
const FOLDS_CASE: usize = 5;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Direction {
    Input,
    Output,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Content {
    Text,
    Binary,
}

impl fmt::Display for Direction {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(if *self == Direction::Input { "input" } else { "output" })
    }
}

impl fmt::Display for Content {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(if *self == Content::Text { "textual" } else { "binary" })
    }
}

/// A copy of the fields of a port's node.
#[derive(Clone, Copy)]
pub(crate) struct Port {
    node: Value,
    pub(crate) direction: Direction,
    pub(crate) content: Content,
    pub(crate) is_open: bool,
    /// A bytevector, or the number of a device.
    store: Value,
    /// How much of the bytevector has been read or written.
    position: usize,
}

impl Port {
    fn make(heap: &mut Heap, direction: Direction, content: Content, store: Value) -> Value {
        let is_input = Value::boolean(direction == Direction::Input);
        let is_text = Value::boolean(content == Content::Text);
        let start = Value::fixnum(0);
        heap.make(Kind::Port, &[is_input, is_text, Value::TRUE, store, start, Value::FALSE])
    }

    pub(crate) fn read(heap: &Heap, node: Value) -> Option<Port> {
        let &[is_input, is_text, is_open, store, position, _] = heap.fields(node, Kind::Port)?
        else {
            return None;
        };
        Some(Port {
            node,
            direction: if is_input.is_true() { Direction::Input } else { Direction::Output },
            content: if is_text.is_true() { Content::Text } else { Content::Binary },
            is_open: is_open.is_true(),
            store,
            position: position.as_fixnum()? as usize,
        })
    }

    /// `value` as an open port of this direction and content, or a fault that says why it is not one.
    pub(crate) fn usable(
        heap: &Heap,
        value: Value,
        direction: Direction,
        content: Content,
    ) -> Outcome<Port> {
        let is_right = |port: &Port| port.direction == direction && port.content == content;
        match Port::read(heap, value).filter(is_right) {
            Some(port) if port.is_open => Ok(port),
            Some(_) => Err(Fault::error("the port is closed:", &[value])),
            None => Err(Fault::expected(&format!("a {content} {direction} port"), value)),
        }
    }

    fn device(self) -> Option<usize> {
        self.store.as_fixnum().map(|number| number as usize)
    }

    fn bytes(self, heap: &Heap) -> &[u8] {
        heap.bytevector(self.store).unwrap_or_default()
    }

    fn advance(self, heap: &mut Heap, count: usize) {
        heap.set_field(self.node, POSITION, Value::fixnum((self.position + count) as i64));
    }
}

impl Context {
    /// The innermost `parameterize` binding of this standard port, or else the port itself.
    pub fn current_port(&self, which: Standard) -> Value {
        let mut parameters = self.dynamic(Dynamic::Parameters);
        while let Some((entry, outer)) = self.heap.pair(parameters) {
            match self.heap.pair(entry) {
                Some((key, port)) if key == Value::fixnum(which as i64) => return port,
                _ => parameters = outer,
            }
        }
        self.heap.root(self.ports.standard(which))
    }

    /// Whether `read` has passed a `#!fold-case` on this port that is still in force.
    pub fn folds_case(&self, port: Value) -> bool {
        self.heap.fields(port, Kind::Port).is_some_and(|fields| fields[FOLDS_CASE].is_true())
    }

    /// # Panics
    /// If `port` is not one.
    pub fn set_folds_case(&mut self, port: Value, folds: bool) {
        assert!(self.heap.is(port, Kind::Port));
        self.heap.set_field(port, FOLDS_CASE, Value::boolean(folds));
    }

    pub(crate) fn open_memory(
        &mut self,
        direction: Direction,
        content: Content,
        bytes: &[u8],
    ) -> Outcome {
        let store = self.make_store(bytes, bytes.len())?;
        Ok(Port::make(&mut self.heap, direction, content, store))
    }

    fn make_store(&mut self, bytes: &[u8], capacity: usize) -> Outcome {
        let store = self.heap.make_bytevector(capacity)?;
        self.heap.bytevector_mut(store).unwrap_or_default()[..bytes.len()].copy_from_slice(bytes);
        Ok(store)
    }

    fn open_device(&mut self, direction: Direction, content: Content, device: Device) -> Value {
        let number = Value::fixnum(self.ports.add(device) as i64);
        Port::make(&mut self.heap, direction, content, number)
    }

    pub(crate) fn open_input_file(&mut self, name: Value, content: Content) -> Outcome {
        let failed = |error| file_fault(&error, &[name]);
        // The program may be about to read what it has written.
        self.ports.flush_in_passing()?;
        let (mut file, length) = files::open(self.text(name)?.as_ref()).map_err(failed)?;
        // A folder fails when it is read, so the error is reported here, on opening.
        let port = if length.is_some_and(|length| length <= SMALL_FILE_BYTES) {
            let mut bytes = Vec::new();
            file.read_to_end(&mut bytes).map_err(failed)?;
            self.open_memory(Direction::Input, content, &bytes)?
        } else {
            let source = Source::new(Box::new(BufReader::new(file)));
            self.open_device(Direction::Input, content, Device::Source(source))
        };
        if content == Content::Text
            && length.is_some()
            && self.peek_char(port)? == Some(BYTE_ORDER_MARK)
        {
            self.read_char(port)?;
        }
        Ok(port)
    }

    pub(crate) fn open_output_file(
        &mut self,
        name: Value,
        content: Content,
        append: bool,
    ) -> Outcome {
        let path = self.text(name)?;
        let file =
            files::create(path.as_ref(), append).map_err(|error| file_fault(&error, &[name]))?;
        let sink = Sink::new(Box::new(file), Destination::File(path));
        Ok(self.open_device(Direction::Output, content, Device::Sink(sink)))
    }

    /// Flushes every port, but reports a failure of `port` alone, or a closed pipe on standard output.
    pub(crate) fn flush_port(&mut self, port: Port) -> Outcome<()> {
        self.ports.flush_in_passing()?;
        port.device().map_or(Ok(()), |number| self.ports.flush_one(number))
    }

    /// The standard ports stay open, since the prompt and the error report need them.
    pub(crate) fn close_port(&mut self, port: Port) -> Outcome<()> {
        let device = port.device().filter(|_| port.is_open);
        if device.is_some_and(|number| number < Standard::ALL.len()) {
            return self.flush_port(port);
        }
        self.heap.set_field(port.node, IS_OPEN, Value::FALSE);
        device.map_or(Ok(()), |number| self.ports.close(number))
    }
}
