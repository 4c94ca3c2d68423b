//! Polling. Each entry into a body takes fuel. When that runs out the machine stops at a safepoint and
//! looks at everything else: the heap, the stack, interrupts, the speculator and the JIT.
//! So a call makes one check, and none for the stack; see "Note: the stack's margin".

use std::sync::atomic::Ordering;

use super::{Event, Jit, Machine, Next, Reducer, Speculator};
use crate::code::stack::MAX_FUEL;
use crate::fault::{Fault, FaultKind, Outcome};
use crate::gc::recording::Witness;
use crate::gc::{Collection, Collector, Roots};
use crate::inspect::Monitor;
use crate::inspect::sampler::{Activity, beacon};
use crate::platform::signal::asks_to_stop;

/// Fuel between polls: a few microseconds, or a fraction of the nursery.
const QUANTUM: i64 = MAX_FUEL as i64;
const UNEVEN_BITS: u32 = 6;
/// Ticks between flushes, so that output appears while a program computes.
const FLUSH_INTERVAL: u64 = 1 << 23;

/// Time, as fuel used up to the last poll.
#[derive(Default)]
pub(crate) struct Clock {
    pub(crate) ticks: u64,
    pub(crate) given: i64,
    next_flush: u64,
}

impl Clock {
    /// The fuel until the next poll. With equal quanta, a loop whose period divides them would always
    /// poll at the same step, where on-stack replacement may be impossible. The variation depends only
    /// on the ticks, so runs are repeatable.
    fn uneven_quantum(&self) -> i64 {
        const SCATTER: u64 = 0x9e37_79b9_7f4a_7c15;
        QUANTUM - (self.ticks.wrapping_mul(SCATTER) >> (u64::BITS - UNEVEN_BITS)) as i64
    }
}

/// What a poll has found that cannot be dealt with under native code.
pub(crate) enum Interruption<JitWork, SpeculatorWork> {
    Event(Event),
    Jit(JitWork),
    Speculator(SpeculatorWork),
}

impl<J: Jit<S>, S: Speculator> Reducer<J, S> {
    /// The machine must be at a safepoint.
    #[inline(never)]
    pub(crate) fn poll(&mut self) -> Option<Interruption<J::Work, S::Work>> {
        self.try_poll().unwrap_or_else(|fault| Some(Interruption::Event(Event::Fault(fault))))
    }

    fn try_poll(&mut self) -> Outcome<Option<Interruption<J::Work, S::Work>>> {
        let Reducer { machine, jit, speculator } = self;
        machine.refuel(jit.max_quantum().min(speculator.max_quantum()))?;
        if machine.collector.wants_collection(&machine.context.heap) || machine.is_sample_due() {
            if std::mem::take(&mut machine.monitor.watch.hands_over) {
                return Ok(Some(Interruption::Event(Event::Sampled)));
            }
            machine.show(Activity::Collector);
            let is_full = machine.collect()?;
            // See "Note: measuring changes nothing".
            let is_sampled = is_full || machine.is_sample_due();
            if is_sampled {
                machine.sample_heap(is_full);
            }
            if is_full && let Some(work) = speculator.on_full_collection(machine) {
                return Ok(Some(Interruption::Speculator(work)));
            }
            if is_sampled && machine.monitor.watch.samples {
                return Ok(Some(Interruption::Event(Event::Sampled)));
            }
        }
        machine.check_outside_world()?;
        let work = speculator.poll(machine).map(Interruption::Speculator);
        Ok(work.or_else(|| jit.poll(machine).map(Interruption::Jit)))
    }

    #[cold]
    pub(crate) fn deal_with(&mut self, interruption: Interruption<J::Work, S::Work>) -> Next {
        match interruption {
            Interruption::Event(event) => self.machine.stop(event),
            Interruption::Jit(work) => J::work(self, work),
            Interruption::Speculator(work) => self.speculator.work(&mut self.machine, work),
        }
    }
}

impl Machine {
    fn refuel(&mut self, max_quantum: i64) -> Outcome<()> {
        if !self.stack.renew_margin() {
            return Err(Fault::too_deep());
        }
        self.clock.ticks = self.steps();
        let quantum = self.clock.uneven_quantum().min(self.collector.max_fuel());
        self.clock.given = quantum.min(max_quantum).min(self.monitor.max_fuel());
        if self.sampler.is_some() {
            self.stack.top_descriptor().step().inspect(|step| beacon::show_step(step));
            self.take_samples(false);
            self.clock.given = self.clock.given.min(self.read_allocation());
        }
        self.context.fuel = self.clock.given;
        self.has_made_room = false;
        self.context.heap.stack_bytes = self.stack.space.bytes();
        Ok(())
    }

    /// Makes the next `Tick` poll, without moving the clock.
    pub(crate) fn poll_soon(&mut self) {
        self.clock.given -= self.context.fuel;
        self.context.fuel = 0;
    }

    /// The fuel used so far. Under `Watch::steps`, it does not depend on which code is native.
    pub fn steps(&self) -> u64 {
        self.clock.ticks + (self.clock.given - self.context.fuel) as u64
    }

    fn check_outside_world(&mut self) -> Outcome<()> {
        if self.interrupt.load(Ordering::Relaxed) || asks_to_stop() {
            self.interrupt.store(false, Ordering::Relaxed);
            return Err(Fault::new(FaultKind::Interrupted, "interrupted", &[]));
        }
        if self.clock.ticks >= self.clock.next_flush {
            self.clock.next_flush = self.clock.ticks + FLUSH_INTERVAL;
            self.context.ports.flush_in_passing()?;
        }
        Ok(())
    }

    pub(crate) fn roots(&mut self) -> (&mut Collector, Roots<'_>, &mut Monitor) {
        let Machine { collector, monitor, context, stack, program, .. } = self;
        let (heap, dynamic) = (&mut context.heap, &mut context.dynamic);
        (collector, Roots { heap, stack, program, dynamic }, monitor)
    }

    fn is_sample_due(&self) -> bool {
        self.monitor.is_due(&self.collector, &self.context.heap, &self.stack)
    }

    /// Makes the collection that is due, if any is. Says whether that was a full one.
    fn collect(&mut self) -> Outcome<bool> {
        let (collector, mut roots, monitor) = self.roots();
        if !collector.wants_collection(roots.heap) {
            return Ok(false);
        }
        match collector.collect(&mut roots)? {
            Collection::Minor => Ok(false),
            Collection::Full => {
                self.operands.shrink_to(MAX_FUEL);
                Ok(true)
            }
            Collection::OverLimit => {
                monitor.survey_full_heap(&roots);
                self.sample_heap(true);
                Err(Fault::heap_limit())
            }
        }
    }

    /// Collects in full and takes a sample, unless the system refuses the memory for that. The
    /// machine must have stopped.
    pub fn collect_in_full(&mut self) -> bool {
        self.collect_witnessed(())
    }

    pub(crate) fn collect_witnessed(&mut self, witness: impl Witness) -> bool {
        self.read_allocation();
        self.show(Activity::Collector);
        let (collector, mut roots, _) = self.roots();
        collector.collect_in_full(&mut roots, witness).map(|()| self.sample_heap(true)).is_ok()
    }

    /// The top frame has found the heap full, and has done nothing. What fills the heap may be garbage,
    /// so the frame gets one more try, after a collection.
    #[cold]
    pub(super) fn collect_or_fail(&mut self) -> Next {
        if std::mem::replace(&mut self.has_made_room, true) {
            self.has_made_room = false;
            return self.stop(Event::Fault(Fault::heap_limit()));
        }
        self.collect_in_full();
        Next::RESUME
    }
}

#[cfg(test)]
mod tests {
    use super::Clock;

    #[test]
    fn polls_meet_every_step_of_a_loop() {
        for period in 2..=32 {
            let (mut clock, mut is_met) = (Clock::default(), vec![false; period]);
            for _ in 0..20 * period {
                clock.ticks += clock.uneven_quantum() as u64;
                is_met[clock.ticks as usize % period] = true;
            }
            assert!(!is_met.contains(&false), "a loop of {period} steps: {is_met:?}");
        }
    }
}
