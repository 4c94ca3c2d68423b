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

use super::{AbortReason, Event, Machine, Next};
use crate::code::Operand;
use crate::code::body::Step;
use crate::code::frame::{Descriptor, FORCE_RESULT, Marker, UPDATE, Window};
use crate::code::profile::Met;
use crate::fault::Fault;
use crate::heap::{Header, Kind, Value};

impl Machine {
    /// `operand` past its indirections, noting for native code what it was.
    #[inline(always)]
    pub(crate) fn look_at(&self, operand: Value, step: &'static Step) -> Value {
        let value = self.context.heap.resolve(operand);
        let met = if value.is_thunk() { Met::THUNK | Met::PENDING } else { Met::of(operand) };
        let before = step.profile().seen.replace(step.profile().seen.get() | met);
        // Once thunks have been met, native code makes no guess here.
        if before & met != met && before & Met::THUNK == 0 {
            self.recompile(step.body());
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
            // It may be in the middle of an effect, so it must not be taken up at all.
            Kind::Suspended if self.ahead.depth > 0 && was_demanded(thunk, header) => {
                self.stack.push(Marker::Force, &[thunk]);
                self.abort(AbortReason::Error)
            }
            Kind::Suspended => self.resume_suspended(thunk, header),
            Kind::Placeholder => self.fail_forcing(thunk, self.unfilled(thunk)),
            Kind::Blackhole => {
                self.fail_forcing(thunk, Fault::error("this value depends on itself", &[]))
            }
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
        Window(self.stack.space.top).set(0, thunk);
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

    /// A continuation can return here a second time, and then the first value stands.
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
    fn fail_forcing(&mut self, thunk: Value, fault: Box<Fault>) -> Next {
        self.stack.push(Marker::Force, &[thunk]);
        self.fail_unless_ahead(fault)
    }

    /// Hands `value` to the top frame.
    #[inline(always)]
    pub(crate) fn give(&mut self, value: Value) -> Next {
        match self.stack.top_descriptor() {
            // Returning passes no `Tick`, and a deep recursion may allocate on its way out.
            Descriptor::Waiting(_) if self.context.heap.is_due() => {
                self.stack.push(Marker::Deliver, &[value]);
                self.poll_and_resume()
            }
            Descriptor::Waiting(step) => {
                let window = self.stack.pop(step.size_across as usize);
                if let Some(destination) = step.instruction.destination {
                    window.set(destination, value);
                }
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
                let thunk = self.stack.peek(1);
                self.stack.pop(1);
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
            Marker::Pile => return self.continue_pile(),
            Marker::Overflowed => return self.fail(self.too_deep()),
            _ => {}
        }
        let window = self.stack.pop(slots);
        let slot = |index| window.get(Operand::Register(index));
        match marker {
            Marker::Halt => return self.stop(Event::Done(value)),
            Marker::Deliver => return Next::Return(slot(0)),
            Marker::Force => return Next::Force(slot(0)),
            Marker::Catch => return self.leave_catch(value, [0, 1].map(slot)),
            Marker::Underflow => self.underflow(slot(0)),
            Marker::Dynamic => {
                self.context.dynamic[slot(0).as_index()] = slot(3);
                self.context.note_stack_height(self.stack.words().len());
            }
            // Optimised code may have left while it was following the thunk's value through.
            Marker::Speculation => {
                self.finish_speculation(slot(0));
                return Next::Return(self.context.heap.resolve(slot(2)));
            }
            _ => {}
        }
        Next::Return(value)
    }
}

fn was_demanded(suspended: Value, header: Header) -> bool {
    suspended.field(header.words() as u32 - 2) == Marker::Demanded.word(0)
}
