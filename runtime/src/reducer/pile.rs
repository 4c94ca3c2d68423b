//! Running a pile of thunks ahead, oldest first, so that each finds the one before it evaluated.
//!
//! The budget is in proportion to the memory that the pile holds, plus a credit so that one costly
//! step does not stop it. Each thunk that finishes earns some of the credit back.

use std::time::{Duration, Instant};

use super::{Machine, Next, Setback};
use crate::code::frame::Marker;
use crate::gc::piles::Piles;
use crate::heap::{Kind, Site, Value};

/// In ticks: a few hundredths of a second.
const FULL_CREDIT: u64 = 24 << 20;
/// What each thunk that finishes earns back.
const EARNED: u64 = 1500;
/// A tick may take a nanosecond or twenty, so a pile with full credit may also take this long.
const GRACE: Duration = Duration::from_millis(60);

/// Under `--gc-stress` every tick takes a collection.
const STRESS_BUDGET: u64 = 300;

pub(super) struct PileRun {
    deadline: u64,
    grace: Option<Instant>,
    /// The word operations that one primitive may take: about what is left of the budget.
    pub(super) work_limit: u64,
    /// The site of the thunk that is being run.
    pub(super) current: Option<Site>,
}

impl Machine {
    pub(super) fn start_pile(&mut self, found: &Piles) {
        let now = self.clock.ticks;
        // Credit that was spent in vain comes back as the program does its own work.
        let credit = self.ahead.overrun_at.map_or(FULL_CREDIT, |then| (now - then) / 4);
        let deadline = now + credit.max(now / 16) + found.bytes as u64 / 4;
        let grace = self.ahead.overrun_at.is_none().then(|| Instant::now() + GRACE);
        let (deadline, grace) =
            if self.collector.stress { (now + STRESS_BUDGET, None) } else { (deadline, grace) };
        self.ahead.pile = Some(PileRun { deadline, grace, work_limit: 0, current: None });
        self.ahead.depth += 1;
        let thunks = self.context.heap.make_at(Site::NONE, Kind::Vector, &found.oldest_first);
        self.stack.push(Marker::Pile, &[thunks, Value::fixnum(0)]);
    }

    /// Forces the next thunk of the `Pile` frame that is on top.
    pub(super) fn continue_pile(&mut self) -> Next {
        let next = self.take_from_pile();
        let pile = self.ahead.pile.as_mut().expect("a `Pile` frame has its run");
        if std::mem::replace(&mut pile.current, next.map(|(_, site)| site)).is_some() {
            self.collector.counts.thunks_run_ahead += 1;
            let earned = if self.collector.stress { 0 } else { EARNED };
            pile.deadline =
                pile.deadline.max((pile.deadline + earned).min(self.clock.ticks + FULL_CREDIT));
        }
        pile.work_limit = pile.deadline.saturating_sub(self.clock.ticks);
        if let Some((thunk, _)) = next {
            return Next::Force(thunk);
        }
        self.ahead.overrun_at = None;
        self.end_pile();
        Next::RESUME
    }

    /// The vector lets go of each thunk as it is taken.
    fn take_from_pile(&mut self) -> Option<(Value, Site)> {
        let (thunks, first) = (self.stack.peek(2), self.stack.peek(1).as_index());
        for index in first..self.context.heap.fields(thunks, Kind::Vector)?.len() {
            let heap = &mut self.context.heap;
            let thunk = heap.resolve(thunks.field(index as u32));
            heap.set_field(thunks, index, Value::NIL);
            let site = heap.site_of(thunk).filter(|_| thunk.is_thunk());
            if let Some(site) = site.filter(|&site| !self.is_blocked(site)) {
                self.stack.pop(2);
                self.stack.push(Marker::Pile, &[thunks, Value::fixnum(index as i64 + 1)]);
                return Some((thunk, site));
            }
        }
        None
    }

    /// The `Pile` frame must be on top. A collection at once shows what the pile achieved, before
    /// another can build up.
    pub(super) fn end_pile(&mut self) {
        self.stack.pop(2);
        self.ahead.depth -= 1;
        self.ahead.pile = None;
        self.collector.collect_in_full_soon(&mut self.context.heap);
        self.poll_soon();
    }

    pub(super) fn is_pile_overrun(&self) -> bool {
        self.ahead.pile.as_ref().is_some_and(|pile| {
            self.clock.ticks > pile.deadline && pile.grace.is_none_or(|end| Instant::now() > end)
        })
    }

    pub(super) fn stop_costly_pile(&mut self) {
        if let Some(site) = self.ahead.pile.as_ref().and_then(|pile| pile.current) {
            self.record_setback(site, Setback::Budget);
        }
        self.collector.counts.attempts_given_up += 1;
        self.give_up_all();
        self.back_off();
        self.ahead.overrun_at = Some(self.clock.ticks);
    }
}
