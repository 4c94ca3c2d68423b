//! What the machine was doing when it stopped, for an error message.

use crate::code::frame::{Descriptor, Marker, frames};
use crate::code::{Place, optimised};
use crate::heap::{Kind, Site, Value};
use crate::reducer::Machine;
use crate::reducer::continuation::Link;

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
            frames(words).flat_map(move |frame| self.waiters(frame.descriptor, words[frame.start]))
        })
    }

    /// Looks only so far, to take constant time.
    pub(crate) fn may_be_in_thunk(&self) -> bool {
        const FRAMES: usize = 32;
        let is_thunk = |(depth, waiter)| depth == FRAMES || matches!(waiter, Waiter::Thunk(_));
        !self.is_plainly_outside_thunks() && self.backtrace().enumerate().any(is_thunk)
    }

    /// An optimised frame stands for all those that plain code would have.
    fn waiters(&self, descriptor: Descriptor, first: Value) -> impl Iterator<Item = Waiter> {
        let heap = &self.context.heap;
        let site = || heap.site_of(first).filter(|_| heap.is(first, Kind::Blackhole));
        let own = match descriptor {
            Descriptor::Marker(Marker::Update, _) => site().map(Waiter::Thunk),
            Descriptor::Marker(Marker::Force, _) => site().map(Waiter::Cycle),
            _ => None,
        };
        own.into_iter().chain(descriptor.links().filter_map(|link| match link {
            optimised::Link::Step(step) => Some(Waiter::Step(step.instruction.place)),
            optimised::Link::Thunk(site) => Some(Waiter::Thunk(site)),
            optimised::Link::Speculation => None,
        }))
    }
}
