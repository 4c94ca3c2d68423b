//! Reading many characters from one port, without asking the port for each.

use super::{Content, Direction, Port};
use crate::context::Context;
use crate::fault::{Fault, FaultKind, Outcome};
use crate::heap::Value;
use crate::platform::signal::take_interrupt;

const RUN_BYTES: usize = 96;

/// A position in a textual input port. The port's own position lags behind until `settle`.
pub struct Cursor {
    port: Value,
    /// A copy of the ASCII that comes next in the port, of which `taken` bytes have been read.
    run: [u8; RUN_BYTES],
    length: usize,
    taken: usize,
}

impl Context {
    /// Fails if Ctrl-C has been pressed, for a primitive that may run for long.
    pub fn check_interrupt(&self) -> Outcome<()> {
        match take_interrupt(&self.ports.interrupt) {
            true => Err(Fault::new(FaultKind::Interrupted, "interrupted", &[])),
            false => Ok(()),
        }
    }

    /// The bytes that a textual input port has ready. This blocks only if there are none.
    pub fn text_at_hand(&mut self, port: Value) -> Outcome<&[u8]> {
        let port = Port::usable(&self.heap, port, Direction::Input, Content::Text)?;
        self.look_ahead(port, 1)
    }

    /// Takes `count` bytes of `text_at_hand`.
    pub fn take_text(&mut self, port: Value, count: usize) {
        if let Some(port) = Port::read(&self.heap, port).filter(|_| count > 0) {
            self.consume(port, count);
        }
    }
}

impl Cursor {
    pub fn new(port: Value) -> Cursor {
        Cursor { port, run: [0; RUN_BYTES], length: 0, taken: 0 }
    }

    #[inline]
    pub fn peek(&mut self, context: &mut Context) -> Outcome<Option<char>> {
        match self.run[..self.length].get(self.taken) {
            Some(&byte) => Ok(Some(byte.into())),
            None => self.refill(context),
        }
    }

    #[inline]
    pub fn read(&mut self, context: &mut Context) -> Outcome<Option<char>> {
        let character = self.peek(context)?;
        if self.taken == self.length {
            return context.read_char(self.port);
        }
        self.taken += 1;
        Ok(character)
    }

    /// Advances the port past what the cursor has read.
    pub fn settle(&mut self, context: &mut Context) {
        context.take_text(self.port, self.taken);
        (self.length, self.taken) = (0, 0);
    }

    /// Blocks only until one character is ready.
    fn refill(&mut self, context: &mut Context) -> Outcome<Option<char>> {
        self.settle(context);
        context.check_interrupt()?;
        let at_hand = context.text_at_hand(self.port)?;
        self.length = at_hand.iter().take(RUN_BYTES).take_while(|byte| byte.is_ascii()).count();
        self.run[..self.length].copy_from_slice(&at_hand[..self.length]);
        context.peek_char(self.port)
    }
}
