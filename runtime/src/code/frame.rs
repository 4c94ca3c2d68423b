//! Frames: the one format that the interpreter, native code and the collector share.
//!
//! A saved frame is its slots and then one word that describes them, so a run of frames is read from
//! the top and can be copied anywhere. The descriptor's low bits say what it is:
//!
//! ```text
//! 000  the address of a step that waits for its result
//! 100  the address of a step that has yet to run
//! 010  one of the reducer's own frames: its size and its `Marker`
//! ```
//!
//! # Note: safepoints
//!
//! At a safepoint the machine's whole state is in saved frames, and the top one is *resumable*:
//! returning any value to it carries on. The machine is at one whenever it stops, collects or takes a
//! side exit.

use super::body::Step;
use super::instruction::{Operand, Register};
use super::optimised::InlineFrame;
use crate::heap::{Heap, Kind, Value};

const BEFORE_TAG: u64 = 0b100;
const MARKER_TAG: u64 = 0b010;

pub(crate) const UPDATE: Value = Marker::Update.word(1);
pub(crate) const UNDERFLOW: Value = Marker::Underflow.word(2);
pub(crate) const FORCE_RESULT: Value = Marker::ForceResult.word(0);

/// The reducer's own frames. Each comment starts with the slots.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
#[repr(u8)]
pub(crate) enum Marker {
    /// The bottom of the stack.
    Halt,
    /// Thunk: force the result, and overwrite the thunk with it.
    Update,
    /// Force the result.
    ForceResult,
    /// List, whether it was replaced, entry, former list: force the result and restore the list.
    Dynamic,
    /// Segment, depth: the rest of the stack is in the heap.
    Underflow,
    /// Procedure: pass the result on. See `Control::Restartable`.
    Restart,
    /// Procedure, promise: pass the result on. See `Control::RunPromise`.
    Promise,
    /// Promise, state, content: what to put back in it. Only ever the top of a suspended thunk.
    Parked,
    /// Site, clock, thunk: the thunk is being tried ahead as it is made.
    Speculation,
    /// Vector, index: a pile of thunks is being run ahead.
    Pile,
    /// Token, mark: force the result, and pass it on if it holds no token; see `speculate/escape.rs`.
    Catch,
    /// Value: return it. This marker and those after it are resumable.
    Deliver,
    /// Thunk: force it.
    Force,
    /// Procedure, operands: apply it.
    Apply,
    /// The frames beneath may be in the middle of an effect, so they must not run ahead.
    Demanded,
    /// The frames that belong here overflowed the stack and were thrown away.
    Overflowed,
}

impl Marker {
    #[inline]
    pub(crate) const fn word(self, slots: usize) -> Value {
        Value((slots as u64) << 8 | (self as u64) << 3 | MARKER_TAG)
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Descriptor {
    Waiting(&'static Step),
    Before(&'static Step),
    Marker(Marker, usize),
}

impl Step {
    #[inline]
    pub(crate) fn waiting_word(&self) -> Value {
        Value(std::ptr::from_ref(self) as u64)
    }

    #[inline]
    pub(crate) fn before_word(&self) -> Value {
        Value(self.waiting_word().0 | BEFORE_TAG)
    }
}

impl Descriptor {
    /// `word` is the top word of a frame.
    #[inline]
    pub(crate) fn of(word: Value) -> Descriptor {
        // SAFETY: descriptors are made only above, from a step or a `Marker`.
        unsafe {
            match word.tag() {
                0 => Descriptor::Waiting(&*(word.0 as *const Step)),
                BEFORE_TAG => Descriptor::Before(&*((word.0 ^ BEFORE_TAG) as *const Step)),
                _ => Descriptor::Marker(
                    std::mem::transmute::<u8, Marker>(word.0 as u8 >> 3),
                    (word.0 >> 8) as usize,
                ),
            }
        }
    }

    #[inline]
    pub(crate) fn slots(self) -> usize {
        match self {
            Descriptor::Waiting(step) => step.size_across as usize,
            Descriptor::Before(step) => step.size_before as usize,
            Descriptor::Marker(_, slots) => slots,
        }
    }

    /// Visits the slots that hold values; the others hold stale words.
    #[inline(always)]
    pub(crate) fn for_each_live(self, mut visit: impl FnMut(usize)) {
        match self {
            Descriptor::Waiting(step) => step.live.across.for_each(|slot| visit(slot as usize)),
            Descriptor::Before(step) => step.live.before.for_each(|slot| visit(slot as usize)),
            Descriptor::Marker(_, slots) => (0..slots).for_each(visit),
        }
    }

    /// The frames of baseline code that this one stands for, innermost first.
    pub(crate) fn inline_frames(self) -> impl Iterator<Item = InlineFrame> {
        let is_waiting = matches!(self, Descriptor::Waiting(_));
        self.step().into_iter().flat_map(move |step| step.inline_frames(is_waiting))
    }

    pub(crate) fn step(self) -> Option<&'static Step> {
        match self {
            Descriptor::Waiting(step) | Descriptor::Before(step) => Some(step),
            Descriptor::Marker(..) => None,
        }
    }

    /// The first step that the frame has yet to run.
    #[inline]
    pub(crate) fn next_step(self) -> Option<&'static Step> {
        match self {
            Descriptor::Waiting(step) => Some(step.next()),
            other => other.step(),
        }
    }

    pub(crate) fn marker(self) -> Option<Marker> {
        match self {
            Descriptor::Marker(marker, _) => Some(marker),
            _ => None,
        }
    }

    pub(crate) fn is_resumable(self) -> bool {
        match self {
            Descriptor::Waiting(_) => false,
            Descriptor::Before(_) => true,
            Descriptor::Marker(marker, _) => marker as u8 >= Marker::Deliver as u8,
        }
    }
}

/// A frame's position in a run of words.
#[derive(Clone, Copy)]
pub(crate) struct Frame {
    pub(crate) descriptor: Descriptor,
    pub(crate) start: usize,
    /// Just past the descriptor.
    pub(crate) end: usize,
}

/// The frames of `words`, from the top.
#[inline]
pub(crate) fn frames(words: &[Value]) -> impl Iterator<Item = Frame> {
    let mut top = words.len();
    std::iter::from_fn(move || {
        let descriptor = Descriptor::of(words[top.checked_sub(1)?]);
        let frame = Frame { descriptor, start: top - 1 - descriptor.slots(), end: top };
        top = frame.start;
        Some(frame)
    })
}

/// The frame at the bottom of a run of frames whose rest is in the heap.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Underflow {
    pub(crate) segment: Value,
    /// How many segments there are, from this one to the bottom.
    pub(crate) depth: i64,
}

impl Underflow {
    #[inline]
    pub(crate) fn above(below: Option<Underflow>, segment: Value) -> Underflow {
        Underflow { segment, depth: below.map_or(1, |link| link.depth + 1) }
    }

    /// Splits a run of frames into the `Underflow` at its bottom, if there is one, and the rest.
    #[inline]
    pub(crate) fn split(words: &[Value]) -> (Option<Underflow>, &[Value]) {
        match words {
            // Above `Halt`, the third word is a slot, and a float there could look like a marker.
            [first, ..] if *first == Marker::Halt.word(0) => (None, words),
            [segment, depth, UNDERFLOW, rest @ ..] => {
                (Some(Underflow { segment: *segment, depth: depth.as_index() as i64 }), rest)
            }
            _ => (None, words),
        }
    }

    #[inline]
    pub(crate) fn frame(self) -> [Value; 3] {
        [self.segment, Value::fixnum(self.depth), UNDERFLOW]
    }

    /// The frames that its segment holds.
    #[inline]
    pub(crate) fn words(self, heap: &Heap) -> &[Value] {
        heap.body(self.segment, Kind::Segment).expect("an `Underflow` names a segment")
    }
}

/// The step that is running, with its registers. It can touch only those that the step names.
#[derive(Clone, Copy)]
pub(crate) struct Window {
    step: &'static Step,
    registers: *mut Value,
}

impl Window {
    /// # Safety
    /// `registers` is the top of the stack, and holds a frame that is about to run `step`. The
    /// window is not used after anything else has been pushed there.
    #[inline]
    pub(crate) unsafe fn new(step: &'static Step, registers: *mut Value) -> Window {
        Window { step, registers }
    }

    #[inline]
    pub(crate) fn step(self) -> &'static Step {
        self.step
    }

    #[inline]
    pub(crate) fn operand(self, index: usize) -> Value {
        self.read(self.step.instruction.operands[index])
    }

    #[inline]
    pub(crate) fn operands(self) -> impl ExactSizeIterator<Item = Value> {
        self.step.instruction.operands.iter().map(move |&operand| self.read(operand))
    }

    /// Visits each register that the step, or one after it, will read.
    pub(crate) fn for_each_live(self, mut visit: impl FnMut(Register, Value)) {
        self.step.live.before.for_each(|each| visit(each, self.read(Operand::Register(each))));
    }

    #[inline]
    fn read(self, operand: Operand) -> Value {
        match operand {
            // SAFETY: the callers above pass only live registers, which `validate` checked are set.
            Operand::Register(register) => unsafe { *self.registers.add(register as usize) },
            Operand::Constant(value) => value,
        }
    }

    /// Writes the step's destination, if it has one.
    #[inline]
    pub(crate) fn set_result(self, value: Value) {
        if let Some(register) = self.step.instruction.destination {
            // SAFETY: `validate` bounded the register, so it lies within the stack's margin.
            unsafe { self.registers.add(register as usize).write(value) };
        }
    }
}
