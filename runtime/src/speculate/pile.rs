//! Running a pile of thunks ahead, oldest first, so that each finds the one before it evaluated.

use super::Ahead;
use super::speculation::wrap;
use crate::code::frame::Marker;
use crate::code::program::Eagerness;
use crate::heap::{Kind, Site, Value};
use crate::reducer::{Machine, Next};

pub(super) struct PileRun {
    /// The site of the thunk that is being run.
    pub(super) current: Option<Site>,
    has_finished_any: bool,
}

impl Ahead {
    pub(super) fn start_pile(&mut self, machine: &mut Machine, oldest_first: &[Value]) {
        self.pile = Some(PileRun { current: None, has_finished_any: false });
        machine.speculation_depth += 1;
        machine.collector.limit_nursery(&mut machine.context.heap, self.policy.tuning.pile_nursery);
        let thunks = machine.context.heap.make_at(Site::NONE, Kind::Vector, oldest_first);
        machine.stack.push(Marker::Pile, &[thunks, Value::fixnum(0)]);
    }

    /// Runs the next thunk of the `Pile` frame that is on top.
    pub(super) fn continue_pile(&mut self, machine: &mut Machine) -> Next {
        let (next, now) = (self.take_from_pile(machine), machine.clock.ticks);
        let pile = self.pile.as_mut().expect("a `Pile` frame has its run");
        if let Some(site) = std::mem::replace(&mut pile.current, next.map(|(_, site)| site)) {
            pile.has_finished_any = true;
            machine.collector.counts.thunks_run_ahead += 1;
            self.policy.on_pile_progress(site, now);
        }
        // One primitive may take about what is left of the pile's time.
        let left = self.policy.deadline().unwrap_or(now).saturating_sub(now);
        machine.work_limits[1] = left.max(self.policy.tuning.primitive_work);
        match (next, self.helpers) {
            (Some((promise, _)), Some(helpers)) if !promise.is_thunk() => {
                Next::Force(wrap(machine, helpers.force_promise, promise))
            }
            // Following a value through may never end, so it gets the budget of one speculation.
            (Some((thunk, site)), _) if self.policy.eagerness(site) == Eagerness::Deep => {
                self.run_thunk(machine, site, thunk)
            }
            (Some((thunk, _)), _) => Next::Force(thunk),
            // Every thunk was refused, so there is nothing for a collection to show.
            (None, _) if !pile.has_finished_any && self.policy.on_pile_refused() => {
                self.drop_pile(machine);
                self.apply_policy(&mut machine.program);
                Next::RESUME
            }
            (None, _) => {
                self.policy.on_pile_end();
                self.leave_pile(machine);
                Next::RESUME
            }
        }
    }

    /// The next thunk of the pile that is still pending. Its slot is cleared, so that the pile does not
    /// keep the result alive.
    fn take_from_pile(&mut self, machine: &mut Machine) -> Option<(Value, Site)> {
        let (thunks, first) = (machine.stack.peek(2), machine.stack.peek(1).as_index());
        for index in first..machine.context.heap.fields(thunks, Kind::Vector)?.len() {
            let heap = &mut machine.context.heap;
            let thunk = heap.resolve(heap.fields(thunks, Kind::Vector)?[index]);
            heap.set_field(thunks, index, Value::NIL);
            if let Some(site) =
                heap.pending_site(thunk).filter(|&site| !self.policy.is_blocked(site))
            {
                machine.stack.pop(2);
                machine.stack.push(Marker::Pile, &[thunks, Value::fixnum(index as i64 + 1)]);
                return Some((thunk, site));
            }
        }
        None
    }

    /// The `Pile` frame must be on top. A collection at once shows what the pile achieved, before
    /// another can build up.
    pub(super) fn leave_pile(&mut self, machine: &mut Machine) {
        self.drop_pile(machine);
        machine.collector.collect_in_full_soon(&mut machine.context.heap);
        machine.poll_soon();
    }

    fn drop_pile(&mut self, machine: &mut Machine) {
        machine.stack.pop(2);
        machine.speculation_depth -= 1;
        self.pile = None;
        machine.work_limits[1] = self.policy.tuning.primitive_work;
        machine.collector.limit_nursery(&mut machine.context.heap, usize::MAX);
    }

    pub(super) fn is_pile_overrun(&self, machine: &Machine) -> bool {
        self.pile.is_some() && self.policy.deadline().is_none_or(|end| machine.clock.ticks > end)
    }

    pub(super) fn stop_costly_pile(&mut self, machine: &mut Machine) {
        let site = self.pile.as_ref().and_then(|pile| pile.current);
        machine.collector.counts.speculations_aborted += 1;
        self.abort_all(machine);
        self.policy.on_pile_overrun(site, machine.clock.ticks);
    }
}
