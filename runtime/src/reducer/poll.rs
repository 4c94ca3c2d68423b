//! Polling. Each entry into a body takes fuel, and when that runs out the machine comes to rest
//! and looks at everything else: the heap, the stack, interrupts, budgets, finished native code.
//! So running code makes one check, and none for the heap or the stack.

use std::sync::atomic::Ordering;

use super::{AheadMode, Event, Machine, Next, Setback};
use crate::fault::{Fault, FaultKind};
use crate::gc::{Roots, Survey, survey};

/// Fuel between polls: a few microseconds, or a fraction of the nursery.
const QUANTUM: i64 = 2048;
const EAGER_QUANTUM: i64 = 128;
const WATCHED_QUANTUM: i64 = 8;
/// Ticks between flushes, so that output appears while a program computes.
const FLUSH_INTERVAL: u64 = 1 << 23;

/// Time, as fuel used up to the last poll.
#[derive(Default)]
pub(crate) struct Clock {
    pub(crate) ticks: u64,
    given: i64,
    next_flush: u64,
}

/// What a poll found that cannot be dealt with under native code.
pub(crate) enum Interruption {
    Fault(Box<Fault>),
    /// An attempt to run ahead has used up its budget.
    Overrun,
    /// The heap has grown enough to look for piles of thunks.
    Growth,
    Sampled,
}

impl Machine {
    #[cold]
    pub(super) fn poll_and_resume(&mut self) -> Next {
        match self.poll() {
            Some(interruption) => self.deal_with(interruption),
            None => Next::RESUME,
        }
    }

    /// The machine must be at rest.
    pub(crate) fn poll(&mut self) -> Option<Interruption> {
        self.refuel();
        self.receive_native();
        if self.collector.is_due(&self.context.heap)
            && let Some(interruption) = self.collect()
        {
            return Some(interruption);
        }
        if let Err(fault) = self.check_outside_world() {
            return Some(Interruption::Fault(fault));
        }
        if self.is_overrun() {
            return Some(Interruption::Overrun);
        }
        let is_too_deep = self.stack.space.bytes() > self.stack.max_bytes;
        is_too_deep.then(|| Interruption::Fault(self.too_deep()))
    }

    /// Makes the next `Tick` poll, without moving the clock.
    pub(crate) fn poll_soon(&mut self) {
        self.clock.given -= self.context.fuel;
        self.context.fuel = 0;
    }

    fn refuel(&mut self) {
        self.clock.ticks += (self.clock.given - self.context.fuel) as u64;
        self.clock.given = match self.ahead.mode {
            _ if self.collector.stress => 0,
            _ if self.collector.is_watching_closely() => WATCHED_QUANTUM,
            AheadMode::Always => EAGER_QUANTUM,
            _ => QUANTUM,
        };
        self.context.fuel = self.clock.given;
    }

    fn check_outside_world(&mut self) -> Result<(), Box<Fault>> {
        if self.interrupt.load(Ordering::Relaxed) {
            self.interrupt.store(false, Ordering::Relaxed);
            return Err(Fault::new(FaultKind::Interrupted, "interrupted", &[]));
        }
        if self.clock.ticks >= self.clock.next_flush {
            self.clock.next_flush = self.clock.ticks + FLUSH_INTERVAL;
            self.context.ports.flush()?;
        }
        Ok(())
    }

    pub(super) fn roots(&mut self) -> (&mut crate::gc::Collector, Roots<'_>) {
        let Machine { collector, context, stack, program, .. } = self;
        (
            collector,
            Roots { heap: &mut context.heap, stack, program, dynamic: &mut context.dynamic },
        )
    }

    fn collect(&mut self) -> Option<Interruption> {
        let (collector, mut roots) = self.roots();
        let live = collector.collect(&mut roots)?;
        if collector.is_over_limit(&mut roots) {
            return Some(Interruption::Fault(Fault::heap_limit()));
        }
        if self.has_grown(live) {
            return Some(Interruption::Growth);
        }
        self.collector.watch.samples.then_some(Interruption::Sampled)
    }

    /// Collects in full and takes a sample. The machine must have stopped.
    pub fn collect_in_full(&mut self) {
        let (collector, mut roots) = self.roots();
        collector.collect_in_full(&mut roots);
    }

    /// What fills the heap now. The machine must have stopped.
    pub fn survey(&mut self) -> Survey {
        self.collect_in_full();
        survey::take(&self.roots().1)
    }

    pub(crate) fn deal_with(&mut self, interruption: Interruption) -> Next {
        match interruption {
            Interruption::Fault(fault) => self.fail(fault),
            Interruption::Overrun => self.cut_overrun(),
            Interruption::Growth => self.review_growth(),
            Interruption::Sampled => self.stop(Event::Sampled),
        }
    }

    /// The machine must be at rest, where it can try again.
    #[cold]
    pub(super) fn fail(&mut self, fault: Box<Fault>) -> Next {
        match fault.kind {
            _ if self.ahead.depth == 0 => {}
            FaultKind::Interrupted | FaultKind::PipeClosed => self.give_up_all(),
            FaultKind::OverBudget if self.ahead.nested() == 0 => {
                self.stop_costly_pile();
                return Next::RESUME;
            }
            FaultKind::OverBudget => return self.give_up(Setback::Budget),
            FaultKind::HeapLimit | FaultKind::RecursionLimit => {
                self.give_up_all();
                self.pause();
                self.back_off();
                return Next::RESUME;
            }
            _ => return self.give_up(Setback::Error),
        }
        self.stop(Event::Fault(fault))
    }

    pub(super) fn too_deep(&self) -> Box<Fault> {
        Fault::new(FaultKind::RecursionLimit, "the recursion is too deep", &[])
    }
}
