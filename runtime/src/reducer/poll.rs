//! Polling. Each entry into a body takes fuel, and when that runs out the machine comes to rest
//! and looks at everything else: the heap, the stack, interrupts, budgets, finished native code.
//! So a call makes one check, and none for the stack; see "Note: the stack's margin".

use std::sync::atomic::Ordering;

use super::{AbortReason, Activity, AheadMode, Event, Machine, Next, Optimising};
use crate::code::body::Step;
use crate::code::frame::Window;
use crate::code::stack::MAX_FUEL;
use crate::fault::{Fault, FaultKind};
use crate::gc::recording::Witness;
use crate::gc::{Collection, Collector, Roots};
use crate::inspect::Monitor;
use crate::platform::signal::asks_to_stop;

/// Fuel between polls: a few microseconds, or a fraction of the nursery.
const QUANTUM: i64 = MAX_FUEL as i64;
const UNEVEN_BITS: u32 = 6;
const EAGER_QUANTUM: i64 = 128;
const OPTIMISING_QUANTUM: i64 = 23;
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
    /// With equal quanta, a loop whose period divides them is always met at the same step, and that may
    /// be one where the optimiser cannot take it over. The scatter depends on nothing but the ticks.
    fn uneven_quantum(&self) -> i64 {
        const SCATTER: u64 = 0x9e37_79b9_7f4a_7c15;
        QUANTUM - (self.ticks.wrapping_mul(SCATTER) >> (u64::BITS - UNEVEN_BITS)) as i64
    }
}

/// What a poll found that cannot be dealt with under native code.
pub(crate) enum Interruption {
    Fault(Box<Fault>),
    /// An attempt to run ahead has used up its budget.
    Overrun,
    /// The heap has grown enough to look for piles of thunks.
    Census,
    /// The pile that is running only grows the heap.
    Swelling,
    /// Some sites are to be more or less eager.
    NewPolicy,
    Sampled,
    Lingering,
    /// There is work for the optimiser: bodies, or the frames that are running.
    Hot,
    Absorb,
}

impl Machine {
    #[cold]
    pub(crate) fn poll_and_resume(&mut self) -> Next {
        match self.poll() {
            Some(interruption) => self.deal_with(interruption),
            None => Next::RESUME,
        }
    }

    /// The machine must be at rest.
    pub(crate) fn poll(&mut self) -> Option<Interruption> {
        if !self.stack.renew_margin() {
            return Some(Interruption::Fault(self.too_deep()));
        }
        self.refuel();
        if self.sampler.is_some() {
            self.sample_at_poll();
        }
        self.has_made_room = false;
        self.context.heap.stack_bytes = self.stack.space.bytes();
        self.receive_native();
        if let Some(interruption) = self.collect_or_sample() {
            return Some(interruption);
        }
        if let Err(fault) = self.check_outside_world() {
            return Some(Interruption::Fault(fault));
        }
        if self.is_overrun() { Some(Interruption::Overrun) } else { self.sample_for_optimiser() }
    }

    /// `step` has found the heap full, and done nothing. What fills it may be garbage.
    #[cold]
    pub(crate) fn make_room_or_fail(&mut self, step: &Step, window: Window) -> Next {
        self.stack.rest(window, step);
        self.collect_or_fail()
    }

    /// The same, for a machine that is at rest.
    #[cold]
    pub(crate) fn collect_or_fail(&mut self) -> Next {
        if std::mem::replace(&mut self.has_made_room, true) {
            self.has_made_room = false;
            return self.fail(Fault::heap_limit());
        }
        self.collect_in_full();
        Next::RESUME
    }

    /// Makes the next `Tick` poll, without moving the clock.
    pub(crate) fn poll_soon(&mut self) {
        self.clock.given -= self.context.fuel;
        self.context.fuel = 0;
    }

    fn refuel(&mut self) {
        self.clock.ticks += (self.clock.given - self.context.fuel) as u64;
        self.clock.given = match self.ahead.mode {
            _ if self.collector.stress || self.optimiser.is_scouting() => 0,
            _ if self.optimiser.mode == Optimising::All => OPTIMISING_QUANTUM,
            AheadMode::Always => EAGER_QUANTUM,
            _ => self.clock.uneven_quantum(),
        }
        .min(self.monitor.max_fuel());
        self.context.fuel = self.clock.given;
    }

    fn check_outside_world(&mut self) -> Result<(), Box<Fault>> {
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

    /// See "Note: measuring changes nothing".
    fn collect_or_sample(&mut self) -> Option<Interruption> {
        let (collector, roots, monitor) = self.roots();
        let wants_collection = collector.wants_collection(roots.heap);
        if !wants_collection && !monitor.is_due(collector, roots.heap, roots.stack) {
            return None;
        }
        if std::mem::take(&mut monitor.watch.hands_over) {
            return Some(Interruption::Sampled);
        }
        self.show(Activity::Collector);
        let (collector, mut roots, monitor) = self.roots();
        let mut review = None;
        match wants_collection.then(|| collector.collect(&mut roots)) {
            Some(Err(fault)) => return Some(Interruption::Fault(fault)),
            Some(Ok(Collection::OverLimit)) => {
                monitor.survey_full_heap(&roots);
                self.sample(true);
                return Some(Interruption::Fault(Fault::heap_limit()));
            }
            Some(Ok(Collection::Full)) => {
                self.sample(true);
                self.operands.shrink_to(MAX_FUEL);
                review = self.review_heap();
            }
            _ if monitor.is_due(collector, roots.heap, roots.stack) => self.sample(false),
            _ => return None,
        }
        review.or(self.monitor.watch.samples.then_some(Interruption::Sampled))
    }

    fn sample(&mut self, is_collected: bool) {
        let steps = self.steps();
        let (collector, mut roots, monitor) = self.roots();
        monitor.sample(collector, &mut roots, steps, is_collected);
    }

    /// Brings the statistics up to the present, with no collection. The machine must have stopped.
    pub fn take_sample(&mut self) {
        self.sample(false);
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
        collector.collect_in_full(&mut roots, witness).map(|()| self.sample(true)).is_ok()
    }

    /// The nodes and the stack after a full collection. The machine must have stopped.
    pub fn live_bytes(&mut self) -> usize {
        self.collect_in_full();
        // Only a poll looks for piles, so a program that asks often must not put its collections off.
        self.collector.collect_in_full_soon(&mut self.context.heap);
        self.context.heap.kept_bytes() + self.stack.space.bytes()
    }

    /// The fuel used so far. Under `Watch::steps`, it does not depend on which code is native.
    pub fn steps(&self) -> u64 {
        self.clock.ticks + (self.clock.given - self.context.fuel) as u64
    }

    pub(crate) fn deal_with(&mut self, interruption: Interruption) -> Next {
        match interruption {
            Interruption::Fault(fault) => self.fail(fault),
            Interruption::Overrun => self.cut_overrun(),
            Interruption::Census => self.take_census(),
            Interruption::Swelling => self.retreat(),
            Interruption::NewPolicy => self.adopt_policy(),
            Interruption::Sampled => self.stop(Event::Sampled),
            Interruption::Lingering if self.collect_in_full() => self.stop(Event::Lingering),
            Interruption::Lingering => Next::RESUME,
            Interruption::Absorb => self.absorb_or_clear(),
            Interruption::Hot => self.optimise_hot_code(),
        }
    }

    /// The machine must be at rest, where it can try again.
    #[cold]
    pub(crate) fn fail(&mut self, fault: Box<Fault>) -> Next {
        match fault.kind {
            _ if self.ahead.depth == 0 => {}
            FaultKind::Interrupted | FaultKind::PipeClosed => self.abort_all(),
            FaultKind::OverBudget if self.ahead.nested() == 0 => return self.cut_overrun(),
            FaultKind::OverBudget => return self.abort(AbortReason::Budget),
            FaultKind::EarlyDraw => return self.abort(AbortReason::Draw),
            FaultKind::HeapLimit | FaultKind::RecursionLimit => {
                self.calm();
                return self.retreat();
            }
            FaultKind::Unbound(_) => return self.abort(AbortReason::Error),
            _ if fault.can_be_handled() && self.has_own_handler() => {}
            _ => return self.abort(AbortReason::Error),
        }
        self.stop(Event::Fault(fault))
    }

    /// For a value that is not there yet. It may be by the time that the thunk is asked for, so no
    /// handler hears of this early.
    #[cold]
    pub(crate) fn fail_unless_ahead(&mut self, fault: Box<Fault>) -> Next {
        if self.ahead.depth > 0 { self.abort(AbortReason::Error) } else { self.fail(fault) }
    }

    pub(crate) fn too_deep(&self) -> Box<Fault> {
        Fault::new(FaultKind::RecursionLimit, "the recursion is too deep", &[])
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
