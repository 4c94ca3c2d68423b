//! The stack of a machine that has stopped, as error messages, views and the sampler read it.

use crate::code::Place;
use crate::code::frame::{Descriptor, Marker, Underflow, frames};
use crate::code::optimised::InlineFrame;
use crate::code::stack::Stack;
use crate::heap::{Heap, Kind, Site, Value};

#[derive(Clone, Copy)]
pub struct Frames<'a> {
    pub(crate) heap: &'a Heap,
    pub(crate) stack: &'a Stack,
}

#[derive(Clone, Copy, Debug)]
pub enum Waiter {
    /// The instruction at this place.
    Step(Place),
    /// A thunk from this site, which is under evaluation.
    Thunk(Site),
    /// A thunk from this site, which was forced while under evaluation.
    Cycle(Site),
}

#[derive(Clone, Debug)]
pub enum Activation {
    /// A body at this place. A register that it will not use again has no value.
    Body(Place, Vec<Option<Value>>),
    /// What the frames above return is the value of this thunk.
    Update(Value),
}

impl<'a> Frames<'a> {
    /// Each frame with its words, innermost first. Frames that a capture moved to the heap count too.
    pub(super) fn all(self) -> impl Iterator<Item = (Descriptor, &'a [Value])> {
        let below = move |words: &&[Value]| Some(Underflow::split(words).0?.words(self.heap));
        std::iter::successors(Some(self.stack.words()), below).flat_map(|words| {
            frames(words).map(|frame| (frame.descriptor, &words[frame.start..frame.end]))
        })
    }

    /// Whether the stack has passed its limit.
    pub fn is_too_deep(self) -> bool {
        self.stack.space.bytes() > self.stack.max_bytes
    }

    /// Innermost first. An optimised frame counts as all those that baseline code would have.
    pub fn backtrace(self) -> impl Iterator<Item = Waiter> {
        self.all().flat_map(move |(descriptor, words)| {
            let site =
                || self.heap.site_of(words[0]).filter(|_| self.heap.is(words[0], Kind::Blackhole));
            let own = match descriptor.marker() {
                Some(Marker::Update) => site().map(Waiter::Thunk),
                Some(Marker::Force) => site().map(Waiter::Cycle),
                _ => None,
            };
            own.into_iter().chain(descriptor.inline_frames().filter_map(|frame| match frame {
                InlineFrame::Step(step) => Some(Waiter::Step(step.instruction.place)),
                InlineFrame::Thunk(site) => Some(Waiter::Thunk(site)),
                InlineFrame::Speculation => None,
            }))
        })
    }

    /// False only if no thunk is under evaluation. It looks at a few frames, to take constant time.
    pub(crate) fn may_be_in_thunk(self) -> bool {
        const FRAMES: usize = 32;
        let is_thunk = |(depth, waiter)| depth == FRAMES || matches!(waiter, Waiter::Thunk(_));
        self.backtrace().enumerate().any(is_thunk)
    }

    /// Innermost first.
    pub fn activations(self) -> impl Iterator<Item = Activation> {
        self.all().filter_map(|(descriptor, words)| {
            let Some(step) = descriptor.step() else {
                let is_update = descriptor.marker() == Some(Marker::Update);
                return is_update.then(|| Activation::Update(words[0]));
            };
            let mut registers = vec![None; descriptor.slots()];
            descriptor.for_each_live(|slot| registers[slot] = Some(words[slot]));
            Some(Activation::Body(step.instruction.place, registers))
        })
    }

    /// The values that the frames on the stack itself will still use, innermost first.
    pub fn held(self) -> impl Iterator<Item = Value> {
        let words = self.stack.words();
        frames(words).flat_map(|frame| {
            let mut live = Vec::new();
            frame.descriptor.for_each_live(|slot| live.push(words[frame.start + slot]));
            live.into_iter().rev()
        })
    }
}
