//! Running one thunk ahead (after Ennals and Peyton Jones 2003).
//!
//! An attempt is an ordinary force under an `Attempt` or `Pile` frame. It is given up at the first
//! effect, error, read of something that can change, or node under evaluation, and when its budget
//! runs out. Its thunks are then suspended, so no work is lost and none is repeated.

use rustc_hash::FxHashSet;

use super::suspend::Cause;
use super::{AheadMode, Machine, Next, Setback};
use crate::code::frame::{Frame, Marker, frames};
use crate::heap::{Site, Value};

/// The ticks that a thunk may take when it is tried as it is made.
const BUDGET: u64 = 6000;
const EAGER_BUDGET: u64 = 300;

impl Machine {
    /// The frame that made `thunk` is waiting for it, or for its value.
    pub(super) fn attempt(&mut self, site: Site, thunk: Value) -> Next {
        self.program.entry(site).open.set(false);
        self.ahead.depth += 1;
        let clock = Value::fixnum(self.clock.ticks as i64);
        self.stack.push(Marker::Attempt, &[Value::fixnum(site.index() as i64), clock, thunk]);
        Next::Force(thunk)
    }

    pub(super) fn finish_attempt(&mut self, site: Value) {
        self.leave_attempt(Site(site.as_index() as u32));
        self.collector.counts.thunks_run_ahead += 1;
    }

    fn leave_attempt(&mut self, site: Site) {
        let entry = self.program.entry(site);
        entry.open.set(entry.armed.get());
        self.ahead.depth -= 1;
    }

    /// The `Attempt` and `Pile` frames, innermost first.
    fn attempts(&self) -> impl Iterator<Item = Frame> {
        let is_attempt = |frame: &Frame| {
            matches!(frame.descriptor.marker(), Some(Marker::Attempt | Marker::Pile))
        };
        frames(self.stack.words()).filter(is_attempt).take(self.ahead.depth as usize)
    }

    /// Gives up the innermost attempt. The machine must be at rest, and is so again afterwards.
    #[cold]
    pub(super) fn give_up(&mut self, setback: Setback) -> Next {
        self.collector.counts.attempts_given_up += 1;
        let is_in_pile = self.ahead.nested() == 0;
        let site = self.unwind_attempt();
        self.record_setback(site, setback);
        if is_in_pile {
            self.record_failure_in_pile(site);
        }
        Next::RESUME
    }

    /// Returns the site of the thunk that was being tried.
    fn unwind_attempt(&mut self) -> Site {
        let frame = self.attempts().next().expect("an attempt is in progress");
        let above = self.stack.words()[frame.end..].to_vec();
        self.suspend(&above, &FxHashSet::default(), Cause::Setback);
        self.stack.truncate(frame.end);
        if frame.descriptor.marker() == Some(Marker::Pile) {
            self.stack.push(Marker::Deliver, &[Value::UNBOUND]);
            return self
                .ahead
                .pile
                .as_mut()
                .and_then(|pile| pile.current.take())
                .unwrap_or_default();
        }
        let (site, thunk) = (Site(self.stack.peek(3).as_index() as u32), self.stack.peek(1));
        self.stack.truncate(frame.start);
        self.stack.push(Marker::Deliver, &[thunk]);
        self.leave_attempt(site);
        site
    }

    /// Returns to the program's own work, and blames no site.
    pub(super) fn give_up_all(&mut self) {
        (0..self.ahead.nested()).for_each(|_| _ = self.unwind_attempt());
        if self.ahead.depth > 0 {
            self.unwind_attempt();
            self.stack.pop(1);
            self.end_pile();
        }
    }

    /// How many attempts lie inside the innermost one that has used up its budget.
    fn inside_overrun(&self) -> Option<usize> {
        let budget = if self.ahead.mode == AheadMode::Always || self.collector.stress {
            EAGER_BUDGET
        } else {
            BUDGET
        };
        self.attempts().take(self.ahead.nested() as usize).position(|frame| {
            let [site, began] =
                [0, 1].map(|slot| self.stack.words()[frame.start + slot].as_index());
            self.clock.ticks - began as u64 > budget * self.ahead.allowance(Site(site as u32))
        })
    }

    pub(super) fn is_overrun(&self) -> bool {
        self.ahead.depth > 0 && (self.is_pile_overrun() || self.inside_overrun().is_some())
    }

    /// An attempt around the costly one may not need its value, and so has until the next poll.
    pub(super) fn cut_overrun(&mut self) -> Next {
        if self.is_pile_overrun() {
            self.stop_costly_pile();
            return Next::RESUME;
        }
        (0..self.inside_overrun().unwrap_or(0)).for_each(|_| _ = self.unwind_attempt());
        self.give_up(Setback::Budget)
    }
}
