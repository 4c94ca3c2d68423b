//! The reducer's stack. It grows upwards through a reservation of its own and never moves.

use std::io;

use super::code::Step;
use super::frame::{Descriptor, Marker, Window};
use crate::heap::Value;
use crate::heap::space::{Reservation, Space};

/// Room for what is pushed between two polls.
const SLACK: usize = 256 << 20;

/// What is kept for the next deep recursion, which would otherwise fault it all in again.
const KEPT_BYTES: usize = 64 << 20;

pub(crate) struct Stack {
    /// Its top is just above the descriptor of the highest frame at rest.
    pub(crate) space: Space,
    /// The watermark: the frames below it have not run since they last pointed at nothing young,
    /// so a minor collection skips them.
    pub(crate) clean: *mut Value,
    pub(crate) max_bytes: usize,
    reservation: Reservation,
}

impl Stack {
    pub(crate) fn new(max_bytes: usize) -> io::Result<Stack> {
        // Resuming suspended thunks can move a heap's worth of frames here before the next poll.
        let bytes = (4 * max_bytes + SLACK).next_multiple_of(2 << 20);
        let reservation = Reservation::new(bytes)?;
        let space = reservation.space(0, bytes);
        Ok(Stack { space, clean: space.start, max_bytes, reservation })
    }

    pub(crate) fn words(&self) -> &[Value] {
        self.space.words()
    }

    #[inline]
    pub(crate) fn push(&mut self, marker: Marker, slots: &[Value]) {
        self.push_words(slots);
        self.space.push(marker.word(slots.len()));
    }

    #[inline]
    pub(crate) fn push_words(&mut self, words: &[Value]) {
        let start = self.space.bump(words.len());
        // SAFETY: `bump` returned room for them.
        unsafe { start.copy_from(words.as_ptr(), words.len()) };
    }

    /// Puts the running frame to rest until `step` has its result.
    #[inline]
    pub(crate) fn wait(&mut self, window: Window, step: &Step) {
        window.set(step.size_across, step.waiting_word());
        self.space.top = window.0.wrapping_add(step.size_across as usize + 1);
    }

    /// Puts the running frame to rest, to carry on by running `step`.
    #[inline]
    pub(crate) fn rest(&mut self, window: Window, step: &Step) {
        window.set(step.size_before, step.before_word());
        self.space.top = window.0.wrapping_add(step.size_before as usize + 1);
    }

    /// Drops the running frame if `step` is a tail call, and otherwise waits.
    #[inline]
    pub(crate) fn leave(&mut self, window: Window, step: &Step) {
        match step.instruction.destination {
            Some(_) => self.wait(window, step),
            None => self.space.top = window.0,
        }
    }

    /// The word `depth` below the top; 0 is the top descriptor.
    #[inline]
    pub(crate) fn peek(&self, depth: usize) -> Value {
        // SAFETY: callers look only inside the top frame, and `Halt` or `Underflow` is always there.
        unsafe { *self.space.top.sub(depth + 1) }
    }

    #[inline]
    pub(crate) fn top_descriptor(&self) -> Descriptor {
        Descriptor::of(self.peek(0))
    }

    /// Removes the top frame, whose slots stay readable until the next push.
    #[inline]
    pub(crate) fn pop(&mut self, slots: usize) -> Window {
        self.space.top = self.space.top.wrapping_sub(slots + 1);
        self.clean = self.clean.min(self.space.top);
        Window(self.space.top)
    }

    pub(crate) fn truncate(&mut self, words: usize) {
        self.space.top = self.space.start.wrapping_add(words);
        self.clean = self.clean.min(self.space.top);
    }

    /// Gives back the pages that a deep recursion has left behind.
    pub(crate) fn shrink(&mut self) {
        let keep = 2 * self.space.bytes() + (self.max_bytes / 8).min(KEPT_BYTES);
        self.space.touched = self.space.touched.max(self.space.top);
        self.reservation.release(&mut self.space, keep);
    }
}
