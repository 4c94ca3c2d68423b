//! The reducer's stack. It grows upwards through a reservation of its own and never moves.
//!
//! # Note: the stack's margin
//!
//! Frames are pushed with no check. Each is paid for with fuel, so between two polls the stack can
//! rise only so far, and every poll commits that margin above the top again.

use std::io;

use super::body::{Step, WORDS_PER_FUEL};
use super::frame::{Descriptor, Marker};
use super::{MAX_REGISTERS, Register};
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
    /// Its top is just above the descriptor of the highest saved frame.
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

    /// Writes a register of the frame that is running, or is being built, above the top.
    #[inline]
    pub(crate) fn set_register(&mut self, register: Register, value: Value) {
        assert!(register <= MAX_REGISTERS);
        // SAFETY: the margin above the top holds that many words.
        unsafe { self.space.top.add(register as usize).write(value) };
    }

    /// Builds a frame above the top, from register 0 on.
    #[inline]
    pub(crate) fn set_registers(&mut self, values: &[Value]) {
        assert!(values.len() <= MAX_REGISTERS as usize);
        let top = self.space.top;
        // SAFETY: the margin above the top holds that many words.
        values.iter().enumerate().for_each(|(at, &value)| unsafe { top.add(at).write(value) });
    }

    /// Saves the running frame until `step` has its result.
    #[inline]
    pub(crate) fn wait(&mut self, step: &Step) {
        self.close_frame(step.size_across, step.waiting_word());
    }

    /// Saves the running frame, to carry on by running `step`.
    #[inline]
    pub(crate) fn save_before(&mut self, step: &Step) {
        self.close_frame(step.size_before, step.before_word());
    }

    #[inline]
    fn close_frame(&mut self, size: u32, descriptor: Value) {
        let end = self.space.top.wrapping_add(size as usize);
        // SAFETY: `size` is a step's, which `validate` bounded, so this lies within the margin.
        unsafe { end.write(descriptor) };
        self.space.top = end.wrapping_add(1);
    }

    /// As `wait`, but a tail call drops the running frame.
    #[inline]
    pub(crate) fn wait_unless_tail(&mut self, step: &Step) {
        if step.instruction.destination.is_some() {
            self.wait(step);
        }
    }

    /// Takes up the top frame, which is waiting at `step`, with that step's result.
    #[inline]
    pub(crate) fn resume(&mut self, step: &Step, result: Value) {
        self.pop(step.size_across as usize);
        if let Some(register) = step.instruction.destination {
            // SAFETY: `validate` bounded the register, so it lies within the margin.
            unsafe { self.space.top.add(register as usize).write(result) };
        }
    }

    /// The word `depth` below the top; 0 is the top descriptor.
    #[inline]
    pub(crate) fn peek(&self, depth: usize) -> Value {
        let word = self.space.top.wrapping_sub(depth + 1);
        assert!(word >= self.space.start);
        // SAFETY: the word lies between the start and the top.
        unsafe { *word }
    }

    /// Overwrites a slot of the top frame, which `peek` finds at `depth`.
    pub(crate) fn poke(&mut self, depth: usize, value: Value) {
        assert!((1..=self.top_descriptor().slots()).contains(&depth));
        // SAFETY: the word is a slot of the top frame.
        unsafe { self.space.top.sub(depth + 1).write(value) };
    }

    #[inline]
    pub(crate) fn top_descriptor(&self) -> Descriptor {
        Descriptor::of(self.peek(0))
    }

    /// Removes the top frame, and returns its slots.
    #[inline]
    pub(crate) fn take<const SLOTS: usize>(&mut self) -> [Value; SLOTS] {
        let slots = std::array::from_fn(|slot| self.peek(SLOTS - slot));
        self.pop(SLOTS);
        slots
    }

    /// Lowers the top to the start of the top frame. A body's frame is then the running one.
    #[inline]
    pub(crate) fn pop(&mut self, slots: usize) {
        self.space.top = self.space.top.wrapping_sub(slots + 1);
        self.clean = self.clean.min(self.space.top);
    }

    /// Leaves `frame` alone on the stack.
    #[inline(always)]
    pub(crate) fn replace_all<const WORDS: usize>(&mut self, frame: [Value; WORDS]) {
        const { assert!(WORDS * WORD <= MARGIN) };
        self.space.note_top();
        let start = self.space.start;
        // SAFETY: the margin above the start is always committed.
        frame.into_iter().enumerate().for_each(|(at, word)| unsafe { start.add(at).write(word) });
        (self.space.top, self.clean) = (start.wrapping_add(WORDS), start);
    }

    #[inline]
    pub(crate) fn truncate(&mut self, words: usize) {
        self.space.note_top();
        self.space.top = self.space.start.wrapping_add(words);
        self.clean = self.clean.min(self.space.top);
    }
}
