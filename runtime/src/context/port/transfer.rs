//! Moving bytes and characters through a port, wherever it keeps them.

use super::{Content, Direction, Port, STORE};
use crate::context::Context;
use crate::fault::{Fault, Outcome};
use crate::heap::Value;

impl Context {
    /// The next character of a textual input port; `None` at its end.
    pub fn peek_char(&mut self, port: Value) -> Outcome<Option<char>> {
        let port = Port::usable(&self.heap, port, Direction::Input, Content::Text)?;
        Ok(self.decode(port)?.map(|(character, _)| character))
    }

    /// Takes the next character of a textual input port; `None` at its end.
    pub fn read_char(&mut self, port: Value) -> Outcome<Option<char>> {
        let port = Port::usable(&self.heap, port, Direction::Input, Content::Text)?;
        let (character, width) = self.decode(port)?.unzip();
        self.consume(port, width.unwrap_or(0));
        Ok(character)
    }

    pub(crate) fn peek_byte(&mut self, port: Value) -> Outcome<Option<u8>> {
        let port = Port::usable(&self.heap, port, Direction::Input, Content::Binary)?;
        Ok(self.look_ahead(port, 1)?.first().copied())
    }

    pub(crate) fn read_byte(&mut self, port: Value) -> Outcome<Option<u8>> {
        let port = Port::usable(&self.heap, port, Direction::Input, Content::Binary)?;
        let byte = self.look_ahead(port, 1)?.first().copied();
        self.consume(port, byte.is_some().into());
        Ok(byte)
    }

    pub(crate) fn is_ready(&mut self, port: Value, content: Content) -> Outcome<bool> {
        let port = Port::usable(&self.heap, port, Direction::Input, content)?;
        Ok(port.device().is_none_or(|number| self.ports.is_ready(number)))
    }

    /// The next character and its width in bytes. What is not UTF-8 reads as U+FFFD.
    fn decode(&mut self, port: Port) -> Outcome<Option<(char, usize)>> {
        let Some(&first) = self.look_ahead(port, 1)?.first() else { return Ok(None) };
        if first.is_ascii() {
            return Ok(Some((first.into(), 1)));
        }
        let width = first.leading_ones() as usize;
        let bytes = self.look_ahead(port, width)?;
        Ok(bytes[..width.min(bytes.len())].utf8_chunks().next().map(|chunk| {
            match chunk.valid().chars().next() {
                Some(character) => (character, character.len_utf8()),
                None => (char::REPLACEMENT_CHARACTER, chunk.invalid().len()),
            }
        }))
    }

    /// The unread bytes at hand: at least `wanted`, unless the input ends first.
    pub(super) fn look_ahead(&mut self, port: Port, wanted: usize) -> Outcome<&[u8]> {
        match port.device() {
            Some(number) => self.ports.look_ahead(number, wanted),
            None => Ok(&port.bytes(&self.heap)[port.position..]),
        }
    }

    pub(super) fn consume(&mut self, port: Port, count: usize) {
        match port.device() {
            Some(number) => self.ports.consume(number, count),
            None => port.advance(&mut self.heap, count),
        }
    }

    pub(crate) fn write_bytes(
        &mut self,
        port: Value,
        content: Content,
        bytes: &[u8],
    ) -> Outcome<()> {
        let mut port = Port::usable(&self.heap, port, Direction::Output, content)?;
        if let Some(number) = port.device() {
            return self.ports.write(number, bytes);
        }
        let end = port.position + bytes.len();
        if end > port.bytes(&self.heap).len() {
            self.make_room::<u8>(end)?;
            let capacity = end.next_power_of_two().max(32);
            // The old store and the new one both count, until a collection.
            self.heap.reserve(capacity + port.bytes(&self.heap).len())?;
            let written = port.bytes(&self.heap)[..port.position].to_vec();
            port.store = self.make_store(&written, capacity)?;
            self.heap.set_field(port.node, STORE, port.store);
        }
        let store = self.heap.bytevector_mut(port.store).unwrap_or_default();
        store[port.position..end].copy_from_slice(bytes);
        port.advance(&mut self.heap, bytes.len());
        Ok(())
    }

    pub(crate) fn is_at_line_start(&self, port: Value) -> Outcome<bool> {
        let port = Port::usable(&self.heap, port, Direction::Output, Content::Text)?;
        Ok(match port.device() {
            Some(number) => self.ports.is_at_line_start(number),
            None => matches!(port.bytes(&self.heap)[..port.position], [] | [.., b'\n']),
        })
    }

    /// All that has been written to a string port or a bytevector port.
    pub(crate) fn collected(&self, value: Value, content: Content) -> Outcome<&[u8]> {
        let collects = |port: &Port| {
            port.direction == Direction::Output
                && port.content == content
                && port.device().is_none()
        };
        let maker = if content == Content::Text { "string" } else { "bytevector" };
        match Port::read(&self.heap, value).filter(collects) {
            Some(port) => Ok(&port.bytes(&self.heap)[..port.position]),
            None => Err(Fault::expected(&format!("a port from open-output-{maker}"), value)),
        }
    }
}
