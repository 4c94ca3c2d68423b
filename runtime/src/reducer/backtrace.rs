//! What the machine was doing when it stopped, for an error message.

use super::Machine;
use super::continuation::Link;
use crate::code::Place;
use crate::code::frame::{Descriptor, Marker, frames};
use crate::heap::{Kind, Site, Value};

#[derive(Clone, Copy, Debug)]
pub enum Waiter {
    /// The instruction at this place.
    Step(Place),
    /// A thunk from this site, which is under evaluation.
    Thunk(Site),
    /// A thunk from this site, which was forced while under evaluation.
    Cycle(Site),
}

impl Machine {
    /// Whether the stack has passed its limit.
    pub fn is_too_deep(&self) -> bool {
        self.stack.space.bytes() > self.stack.max_bytes
    }

    /// Innermost first.
    pub fn backtrace(&self) -> impl Iterator<Item = Waiter> {
        let below = |words: &&[Value]| Link::split(words).0.map(|link| self.segment(link.segment));
        let runs = std::iter::successors(Some(self.stack.words()), below);
        runs.flat_map(move |words| {
            frames(words).filter_map(move |frame| self.waiter(frame.descriptor, words[frame.start]))
        })
    }

    fn waiter(&self, descriptor: Descriptor, first: Value) -> Option<Waiter> {
        let heap = &self.context.heap;
        let site = || heap.site_of(first).filter(|_| heap.is(first, Kind::Blackhole));
        match descriptor {
            Descriptor::Waiting(step) | Descriptor::Before(step) => {
                Some(Waiter::Step(step.instruction.place))
            }
            Descriptor::Marker(Marker::Update, _) => site().map(Waiter::Thunk),
            Descriptor::Marker(Marker::Force, _) => site().map(Waiter::Cycle),
            Descriptor::Marker(..) => None,
        }
    }
}
