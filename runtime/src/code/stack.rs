//! The reducer's stack. It grows upwards through a reservation of its own and never moves.
//!
//! # Note: the stack's margin
//!
//! Frames are pushed with no check. Each is paid for with fuel, so between two polls the stack can
//! rise only so far, and every poll commits that margin above the top again.

use std::io;

use super::MAX_REGISTERS;
use super::body::{Step, WORDS_PER_FUEL};
use super::frame::{Descriptor, Marker, Window};
use crate::heap::Value;
use crate::heap::space::{self, Space, WORD};
use crate::platform::memory::Reservation;

/// The most fuel that is given out at one poll.
pub(crate) const MAX_FUEL: usize = 2048;
/// The reducer's own frames that can lie between those of two bodies.
const MARKER_WORDS: usize = 32;
/// Besides what fuel has paid for: a frame that overdraws it, and the next, which has yet to pay.
const MARGIN: usize =
    (MAX_FUEL * (WORDS_PER_FUEL + MARKER_WORDS) + 3 * MAX_REGISTERS as usize) * WORD;

pub(crate) struct Stack {
    /// Its top is just above the descriptor of the highest frame at rest.
    pub(crate) space: Space,
    /// The watermark: the frames below it have not run since they last pointed at nothing young,
    /// so a minor collection skips them.
    pub(crate) clean: *mut Value,
    pub(crate) max_bytes: usize,
    _reservation: Reservation,
}

impl Stack {
    pub(crate) fn new(max_bytes: usize) -> io::Result<Stack> {
        // Resuming a suspended thunk, or applying a procedure to a list, can move all that is live here.
        let (_reservation, [space]) = space::reserve([3 * max_bytes + 4 * MARGIN])?;
        let space = space.with_margin(MARGIN)?;
        Ok(Stack { space, clean: space.start, max_bytes, _reservation })
    }

    /// Call whenever fuel is given out. False if the stack is past its limit, or memory is refused.
    pub(crate) fn renew_margin(&mut self) -> bool {
        self.space.note_top();
        self.space.make_room(0).is_ok() && self.space.bytes() <= self.max_bytes
    }

    #[inline]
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

    /// Leaves `frame` alone on the stack.
    #[inline(always)]
    pub(crate) fn replace_all<const WORDS: usize>(&mut self, frame: [Value; WORDS]) {
        const { assert!(WORDS * WORD <= MARGIN) };
        self.space.note_top();
        let window = Window(self.space.start);
        frame.into_iter().zip(0..).for_each(|(word, slot)| window.set(slot, word));
        (self.space.top, self.clean) = (window.0.wrapping_add(WORDS), window.0);
    }

    #[inline]
    pub(crate) fn truncate(&mut self, words: usize) {
        self.space.note_top();
        self.space.top = self.space.start.wrapping_add(words);
        self.clean = self.clean.min(self.space.top);
    }
}
