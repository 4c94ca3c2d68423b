//! The main loop. `Run`, `Return` and `Force` are the whole of graph reduction; every other state
//! passes control to the host, the JIT or the speculator.

use super::{Event, Jit, Machine, Speculator};
use crate::code::body::{Body, Step};
use crate::code::frame::Window;
use crate::heap::Value;
use crate::inspect::sampler::Activity;

/// What the machine does next. Wherever a state has a step, that step's frame is the *running* one:
/// its registers start at the top of the stack.
#[derive(Clone, Copy)]
pub(crate) enum Next {
    /// Interpret from this step on.
    Run(&'static Step),
    /// Give this value to the top frame.
    Return(Value),
    /// Give the value of this thunk to the top frame.
    Force(Value),
    /// The fuel has run out, or a collection is due. The machine is at a safepoint.
    Poll,
    /// Report `Machine::event`.
    Stop,

    // Each of these is a method of `Jit`.
    Native(usize),
    Entered(&'static Body),
    Returned(&'static Step),
    Turn(&'static Step),
    Deoptimise(&'static Step),

    // Each of these is a method of `Speculator`.
    Speculate(Value),
    ReturnAhead(Value),
    Intercept(&'static Step),
}

impl Next {
    /// Carry on from a safepoint; see "Note: safepoints".
    pub(crate) const RESUME: Next = Next::Return(Value::UNSPECIFIED);
}

/// A machine, and the two parts that are plugged into it. Calls of those are static.
pub(crate) struct Reducer<J, S> {
    /// First, so that its thread has ended before the code that it reads is dropped.
    pub(crate) jit: J,
    pub(crate) machine: Machine,
    pub(crate) speculator: S,
}

impl<J: Jit<S>, S: Speculator> Reducer<J, S> {
    pub(crate) fn run(&mut self) -> Event {
        if self.machine.sampler.is_none() {
            return self.run_to_event::<false>();
        }
        let event = self.run_to_event::<true>();
        self.machine.show(Activity::Host);
        self.machine.take_samples(matches!(event, Event::Done(_)));
        event
    }

    #[inline(never)]
    fn run_to_event<const SAMPLED: bool>(&mut self) -> Event {
        let mut next = Next::RESUME;
        loop {
            let Reducer { machine, speculator, .. } = self;
            let top = machine.stack.space.top;
            // SAFETY: a state with a step is entered only with that step's frame running.
            let window = |step| unsafe { Window::new(step, top) };
            next = match next {
                Next::Run(step) => machine.interpret::<SAMPLED>(window(step)),
                Next::Return(value) => machine.give(value),
                Next::Force(thunk) => machine.force(thunk),
                Next::Poll => self.poll().map_or(Next::RESUME, |found| self.deal_with(found)),
                Next::Stop => match machine.event.take().expect("`stop` leaves an event") {
                    Event::Fault(fault) if machine.is_speculating() => {
                        match speculator.on_fault(machine, fault) {
                            Ok(next) => next,
                            Err(fault) => return Event::Fault(fault),
                        }
                    }
                    event => return event,
                },
                Next::Native(address) => J::run_native(self, address),
                Next::Entered(body) => J::on_entries(self, body),
                Next::Returned(step) => J::on_returns(self, step),
                Next::Turn(step) => J::on_turn(self, window(step)),
                Next::Deoptimise(step) => J::deoptimise(self, window(step)),
                Next::Speculate(thunk) => speculator.speculate(machine, thunk),
                Next::ReturnAhead(value) => speculator.give(machine, value),
                Next::Intercept(step) => speculator.intercept(machine, window(step)),
            }
        }
    }
}
