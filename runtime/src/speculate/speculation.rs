//! Running one thunk ahead (after Ennals and Peyton Jones 2003).
//!
//! An attempt is an ordinary force under an `Speculation` or `Pile` frame. It is given up at the first
//! effect, error, read of something that can change, or node under evaluation, and when its budget
//! runs out. Its thunks are then suspended, so no work is lost.

use rustc_hash::FxHashSet;

use super::AbortReason;
use crate::code::frame::{Frame, Marker, frames};
use crate::code::program::Eagerness;
use crate::code::{Fence, Obstacle};
use crate::heap::{Kind, Site, Value};
use crate::reducer::suspend::Cause;
use crate::reducer::{Machine, Next};

impl Machine {
    /// Whether what follows a guard can be done early. `subject` is the node that it would touch.
    #[inline]
    pub(crate) fn may_pass(&self, fence: Fence, subject: Option<Value>) -> bool {
        let site = subject.and_then(|node| self.context.heap.site_of(node));
        self.is_lifted(fence.obstacle)
            || site
                .is_some_and(|site| self.program.entry(site).unchanging.get().contains(fence.needs))
    }

    #[inline]
    pub(crate) fn is_lifted(&self, obstacle: Obstacle) -> bool {
        self.program.is_lifted(obstacle).get()
    }

    /// The frame on top is waiting for `thunk`, or for its value.
    pub(crate) fn speculation(&mut self, site: Site, thunk: Value) -> Next {
        let entry = self.program.entry(site);
        let helpers = self.ahead.helpers.filter(|_| entry.eagerness.get() == Eagerness::Deep);
        if helpers.is_some() && std::mem::replace(&mut self.ahead.is_following, true) {
            self.stack.push(Marker::Deliver, &[thunk]);
            return Next::RESUME;
        }
        self.begin_speculation(site, thunk);
        match helpers {
            Some(helpers) => Next::Force(self.wrap(helpers.follow_through, thunk)),
            None => Next::Force(thunk),
        }
    }

    pub(crate) fn begin_speculation(&mut self, site: Site, thunk: Value) {
        // A thunk that makes another of its own site would otherwise never end.
        self.program.entry(site).is_open.set(false);
        self.ahead.depth += 1;
        let clock = Value::fixnum(self.clock.ticks as i64);
        self.stack.push(Marker::Speculation, &[Value::fixnum(site.index() as i64), clock, thunk]);
    }

    /// A thunk of one of the `Helpers`.
    pub(crate) fn wrap(&mut self, helper: Site, value: Value) -> Value {
        self.collector.counts.thunks_created += 1;
        self.program.has_thunks = true;
        self.context.heap.make_at(helper, Kind::Thunk, &[value])
    }

    pub(crate) fn finish_speculation(&mut self, site: Value) {
        self.leave_speculation(Site(site.as_index() as u32));
        self.collector.counts.thunks_run_ahead += 1;
    }

    fn leave_speculation(&mut self, site: Site) {
        let entry = self.program.entry(site);
        entry.is_open.set(entry.eagerness.get() > Eagerness::Lazy);
        self.ahead.depth -= 1;
        self.ahead.is_following &=
            entry.eagerness.get() != Eagerness::Deep && self.ahead.nested() > 0;
    }

    /// The `Speculation` and `Pile` frames, innermost first.
    fn speculations(&self) -> impl Iterator<Item = Frame> {
        frames(self.stack.words()).filter(is_speculation).take(self.ahead.depth as usize)
    }

    /// The frames of the innermost attempt's own work, innermost first.
    pub(crate) fn frames_in_speculation(&self) -> impl Iterator<Item = Frame> {
        frames(self.stack.words()).take_while(|frame| !is_speculation(frame))
    }

    /// Gives up the innermost attempt. The machine must be at rest, and is so again afterwards.
    #[cold]
    pub(crate) fn abort(&mut self, abort_reason: AbortReason) -> Next {
        self.collector.counts.speculations_aborted += 1;
        let site = self.unwind_speculation();
        let pile = self.ahead.pile.as_mut().filter(|_| self.ahead.depth == 1);
        // The frame beneath the one that was just pushed.
        let is_on_pile = self.stack.peek(2) == Marker::Pile.word(2);
        let is_piled = pile.filter(|_| is_on_pile).and_then(|pile| pile.current.take()).is_some();
        self.ahead.policy.on_abort(site, abort_reason, is_piled, self.clock.ticks);
        self.adopt_policy()
    }

    /// Leaves a `Deliver` frame on top. Returns the site of the thunk that was being tried.
    fn unwind_speculation(&mut self) -> Site {
        let frame = self.speculations().next().expect("an attempt is in progress");
        self.context.dynamic = self.outer_dynamic();
        self.cut_stack(frame.end, Cause::Abort);
        if frame.descriptor.marker() == Some(Marker::Pile) {
            self.stack.push(Marker::Deliver, &[Value::UNBOUND]);
            return self.ahead.pile.as_ref().and_then(|pile| pile.current).unwrap_or_default();
        }
        let (site, thunk) = (Site(self.stack.peek(3).as_index() as u32), self.stack.peek(1));
        self.stack.truncate(frame.start);
        self.stack.push(Marker::Deliver, &[thunk]);
        self.leave_speculation(site);
        site
    }

    /// Drops all but the first `words` of the stack, and suspends the thunks that they were running.
    pub(crate) fn cut_stack(&mut self, words: usize, cause: Cause) {
        let above = self.stack.words()[words..].to_vec();
        self.suspend(&above, &FxHashSet::default(), cause);
        self.stack.truncate(words);
        self.context.note_stack_height(words);
    }

    /// Returns to the program's own work, and blames no site.
    pub(crate) fn abort_all(&mut self) {
        (0..self.ahead.nested()).for_each(|_| _ = self.unwind_speculation());
        if self.ahead.depth > 0 {
            self.unwind_speculation();
            self.stack.pop(1);
            self.leave_pile();
        }
    }

    /// How many attempts lie inside the innermost one that has used up its budget.
    fn inside_overrun(&self) -> Option<usize> {
        self.speculations().take(self.ahead.nested() as usize).position(|frame| {
            let [site, began] = [0, 1].map(|slot| self.stack.words()[frame.start + slot]);
            let budget = self.ahead.policy.budget(Site(site.as_index() as u32));
            self.clock.ticks - began.as_count() > budget
        })
    }

    pub(crate) fn is_overrun(&self) -> bool {
        self.ahead.depth > 0 && (self.is_pile_overrun() || self.inside_overrun().is_some())
    }

    /// An attempt around the costly one may not need its value, and so has until the next poll.
    pub(crate) fn cut_overrun(&mut self) -> Next {
        if self.is_pile_overrun() || self.ahead.nested() == 0 {
            return self.stop_costly_pile();
        }
        (0..self.inside_overrun().unwrap_or(0)).for_each(|_| _ = self.unwind_speculation());
        self.abort(AbortReason::Budget)
    }
}

fn is_speculation(frame: &Frame) -> bool {
    matches!(frame.descriptor.marker(), Some(Marker::Speculation | Marker::Pile))
}
