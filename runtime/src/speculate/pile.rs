//! Running a pile of thunks ahead, oldest first, so that each finds the one before it evaluated.

use crate::code::frame::Marker;
use crate::code::program::Eagerness;
use crate::heap::{Kind, Site, Value};
use crate::reducer::{Machine, Next};

pub(super) struct PileRun {
    /// The site of the thunk that is being run.
    pub(super) current: Option<Site>,
}

impl Machine {
    pub(super) fn start_pile(&mut self, oldest_first: &[Value]) {
        self.ahead.pile = Some(PileRun { current: None });
        self.ahead.depth += 1;
        self.collector.limit_nursery(&mut self.context.heap, self.ahead.policy.tuning.pile_nursery);
        let thunks = self.context.heap.make_at(Site::NONE, Kind::Vector, oldest_first);
        self.stack.push(Marker::Pile, &[thunks, Value::fixnum(0)]);
    }

    /// Runs the next thunk of the `Pile` frame that is on top.
    pub(crate) fn continue_pile(&mut self) -> Next {
        let (next, now) = (self.take_from_pile(), self.clock.ticks);
        let pile = self.ahead.pile.as_mut().expect("a `Pile` frame has its run");
        if let Some(site) = std::mem::replace(&mut pile.current, next.map(|(_, site)| site)) {
            self.collector.counts.thunks_run_ahead += 1;
            self.ahead.policy.on_pile_progress(site, now);
        }
        // One primitive may take about what is left of the pile's time.
        let left = self.ahead.policy.deadline().unwrap_or(now).saturating_sub(now);
        self.ahead.work_limits[1] = left.max(self.ahead.policy.tuning.primitive_work);
        match (next, self.ahead.helpers) {
            (Some((promise, _)), Some(helpers)) if !promise.is_thunk() => {
                Next::Force(self.wrap(helpers.force_promise, promise))
            }
            // Its result may have no end, so it gets the budget of one attempt.
            (Some((thunk, site)), _) if self.ahead.policy.eagerness(site) == Eagerness::Deep => {
                self.speculation(site, thunk)
            }
            (Some((thunk, _)), _) => Next::Force(thunk),
            (None, _) => {
                self.ahead.policy.on_pile_end();
                self.leave_pile();
                Next::RESUME
            }
        }
    }

    /// The vector lets go of each thunk as it is taken.
    fn take_from_pile(&mut self) -> Option<(Value, Site)> {
        let (thunks, first) = (self.stack.peek(2), self.stack.peek(1).as_index());
        for index in first..self.context.heap.fields(thunks, Kind::Vector)?.len() {
            let heap = &mut self.context.heap;
            let thunk = heap.resolve(thunks.field(index as u32));
            heap.set_field(thunks, index, Value::NIL);
            if let Some(site) =
                heap.pending_site(thunk).filter(|&site| !self.ahead.policy.is_blocked(site))
            {
                self.stack.pop(2);
                self.stack.push(Marker::Pile, &[thunks, Value::fixnum(index as i64 + 1)]);
                return Some((thunk, site));
            }
        }
        None
    }

    /// The `Pile` frame must be on top. A collection at once shows what the pile achieved, before
    /// another can build up.
    pub(super) fn leave_pile(&mut self) {
        self.stack.pop(2);
        self.ahead.depth -= 1;
        self.ahead.pile = None;
        self.ahead.work_limits[1] = self.ahead.policy.tuning.primitive_work;
        self.collector.limit_nursery(&mut self.context.heap, usize::MAX);
        self.collector.collect_in_full_soon(&mut self.context.heap);
        self.poll_soon();
    }

    pub(super) fn is_pile_overrun(&self) -> bool {
        self.ahead.pile.is_some()
            && self.ahead.policy.deadline().is_none_or(|end| self.clock.ticks > end)
    }

    pub(super) fn stop_costly_pile(&mut self) -> Next {
        let site = self.ahead.pile.as_ref().and_then(|pile| pile.current);
        self.collector.counts.speculations_aborted += 1;
        self.abort_all();
        self.ahead.policy.on_pile_overrun(site, self.clock.ticks);
        self.adopt_policy()
    }
}
