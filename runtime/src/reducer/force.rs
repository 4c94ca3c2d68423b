//! Forcing and updating: SICP's `force-it`, and what each waiting frame does with a value.
//!
//! ```text
//!             force                  update
//! Thunk  ------------->  Blackhole  -------->  indirection to the value
//!                         |    ^
//!               cut short |    | force
//!                         v    |
//!                        Suspended
//! ```
//!
//! A thunk that ends in another thunk does not push a second update. The second becomes an
//! indirection to the first (Jones 1992), so a loop through thunks takes no stack.

use super::{Event, Machine, Next};
use crate::code::body::Step;
use crate::code::frame::{Descriptor, FORCE_RESULT, Marker, UPDATE};
use crate::code::profile::Met;
use crate::fault::Fault;
use crate::heap::{Header, Heap, Kind, Value};

impl Machine {
    /// Follows the indirections of `operand`, and records in the profile what kind of value it was.
    #[inline(always)]
    pub(crate) fn look_at(&self, operand: Value, step: &'static Step) -> Value {
        let value = self.context.heap.resolve(operand);
        let met = if value.is_thunk() { Met::THUNK | Met::PENDING } else { Met::of(operand) };
        let before = step.profile().seen.replace(step.profile().seen.get() | met);
        // Native code assumed the kinds of value seen so far, unless a thunk was among them.
        if before & met != met && before & Met::THUNK == 0 {
            self.program.recompile(step.body());
        }
        value
    }

    #[inline(always)]
    pub(crate) fn force(&mut self, value: Value) -> Next {
        let thunk = self.context.heap.resolve(value);
        let Some(header) = self.context.heap.header(thunk).filter(|_| thunk.is_thunk()) else {
            return Next::Return(thunk);
        };
        match header.kind() {
            // A thunk that the program itself suspended may be in the middle of an effect, so it cannot
            // be resumed early.
            Kind::Suspended if self.is_speculating() && was_demanded(&self.context.heap, thunk) => {
                self.fail_forcing(thunk)
            }
            Kind::Suspended => self.resume_suspended(thunk, header),
            Kind::Placeholder | Kind::Blackhole => self.fail_forcing(thunk),
            _ => self.reduce(thunk, header),
        }
    }

    /// Runs the combinator of an application node on its operands.
    #[inline(always)]
    fn reduce(&mut self, thunk: Value, header: Header) -> Next {
        let clause = &self.program.clauses(header.site())[0];
        let Some(body) = clause.body.get() else {
            self.stack.push(Marker::Force, &[thunk]);
            return self.stop(Event::Compile(clause.site, 0));
        };
        self.collector.counts.thunks_forced += 1;
        if header.kind() != Kind::NameThunk {
            self.claim(thunk, header);
        } else if !matches!(self.stack.peek(0), UPDATE | FORCE_RESULT) {
            self.stack.push(Marker::ForceResult, &[]);
        }
        self.stack.set_register(0, thunk);
        self.enter(body)
    }

    /// Marks `thunk` as under evaluation, and arranges for its update. Its fields stay readable
    /// until the next safepoint; from then on the environment is forgotten.
    #[inline]
    pub(crate) fn claim(&mut self, thunk: Value, header: Header) {
        let heap = &mut self.context.heap;
        if self.stack.peek(0) == UPDATE && heap.is(self.stack.peek(1), Kind::Blackhole) {
            heap.redirect(thunk, self.stack.peek(1));
        } else {
            heap.blackhole(thunk, header);
            self.stack.push(Marker::Update, &[thunk]);
        }
    }

    /// Overwrites `thunk` with an indirection to `value`. If a continuation returns here a second time,
    /// the first value stands.
    #[inline]
    fn update(&mut self, thunk: Value, value: Value) {
        let thunk = self.context.heap.resolve(thunk);
        if thunk.is_thunk() {
            self.context.heap.redirect(thunk, value);
        }
    }

    /// Updates a thunk that is about to return `value`, so that a trace can show the outcome.
    pub fn update_early(&mut self, thunk: Value, value: Value) {
        let heap = &self.context.heap;
        if heap.is(heap.resolve(thunk), Kind::Blackhole) && !value.is_thunk() {
            self.update(thunk, value);
        }
    }

    /// Gives a recursive binding its value.
    pub(crate) fn fill(&mut self, placeholder: Value, value: Value) {
        let heap = &mut self.context.heap;
        match heap.header(placeholder).filter(|header| header.kind() == Kind::Placeholder) {
            Some(header) if heap.resolve(value) == placeholder => {
                heap.blackhole(placeholder, header)
            }
            Some(_) => heap.redirect(placeholder, value),
            None => {}
        }
    }

    #[cold]
    fn fail_forcing(&mut self, thunk: Value) -> Next {
        self.stack.push(Marker::Force, &[thunk]);
        let placeholder = self.context.heap.fields(thunk, Kind::Placeholder);
        self.fail_for_missing_value(placeholder.and_then(|fields| fields[0].as_symbol()))
    }

    /// Hands `value` to the top frame.
    #[inline(always)]
    pub(crate) fn give(&mut self, value: Value) -> Next {
        match self.stack.top_descriptor() {
            // Returning passes no `Tick`, and a deep recursion may allocate on its way out.
            Descriptor::Waiting(_) if self.context.heap.is_due() => {
                self.stack.push(Marker::Deliver, &[value]);
                Next::Poll
            }
            Descriptor::Waiting(step) => {
                self.stack.resume(step, value);
                self.carry_on(step)
            }
            Descriptor::Before(step) => {
                self.stack.pop(step.size_before as usize);
                Next::Run(step)
            }
            Descriptor::Marker(
                Marker::Update | Marker::ForceResult | Marker::Dynamic | Marker::Catch,
                _,
            ) if value.is_thunk() => Next::Force(value),
            Descriptor::Marker(Marker::Update, _) => {
                let [thunk] = self.stack.take();
                self.update(thunk, value);
                Next::Return(value)
            }
            Descriptor::Marker(marker, slots) => self.give_to_marker(marker, slots, value),
        }
    }

    #[inline(never)]
    fn give_to_marker(&mut self, marker: Marker, slots: usize, value: Value) -> Next {
        match marker {
            Marker::Apply => return self.apply_top_frame(slots),
            Marker::Speculation | Marker::Pile | Marker::Catch => return Next::ReturnAhead(value),
            Marker::Overflowed => return self.stop(Event::Fault(Fault::too_deep())),
            Marker::Deliver => return Next::Return(self.stack.take::<1>()[0]),
            Marker::Force => return Next::Force(self.stack.take::<1>()[0]),
            Marker::Halt => {
                self.stack.pop(slots);
                return self.stop(Event::Done(value));
            }
            Marker::Underflow => self.underflow_if_empty(),
            Marker::Dynamic => {
                let [list, _, _, former] = self.stack.take();
                self.context.dynamic[list.as_index()] = former;
                self.context.note_stack_height(self.stack.words().len());
            }
            _ => self.stack.pop(slots),
        }
        Next::Return(value)
    }
}

fn was_demanded(heap: &Heap, suspended: Value) -> bool {
    heap.body(suspended, Kind::Suspended).and_then(<[_]>::last) == Some(&Marker::Demanded.word(0))
}
