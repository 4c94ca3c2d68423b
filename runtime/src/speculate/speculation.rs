//! Running one thunk ahead (after Ennals and Peyton Jones 2003); see "Note: the rules of speculation".
//!
//! A speculation is an ordinary force under a `Speculation` or `Pile` frame. It is aborted at the first
//! effect, error, read of something that can change, or node under evaluation, and when its budget
//! runs out. Its thunks are then suspended, so no work is lost.

use rustc_hash::FxHashSet;

use super::rules::{FRAME_SLOTS, Plan, SpeculationFrame};
use super::{AbortReason, Ahead, escape};
use crate::code::frame::{Frame, Marker, frames};
use crate::code::program::Eagerness;
use crate::heap::{Kind, Site, Value};
use crate::reducer::suspend::Cause;
use crate::reducer::{Machine, Next};

impl Ahead {
    /// The frame on top is waiting for `thunk`, or for its value.
    pub(super) fn run_thunk(&mut self, machine: &mut Machine, site: Site, thunk: Value) -> Next {
        let eagerness = machine.program.entry(site).eagerness.get();
        let Plan::FollowThrough(helper) = Plan::of(Kind::Thunk, eagerness, self.helpers) else {
            begin_speculation(machine, site, thunk);
            return Next::Force(thunk);
        };
        if std::mem::replace(&mut self.is_following, true) {
            machine.stack.push(Marker::Deliver, &[thunk]);
            return Next::RESUME;
        }
        begin_speculation(machine, site, thunk);
        Next::Force(wrap(machine, helper, thunk))
    }

    /// The result is read from the thunk. What the frame was given may be the value of another thunk,
    /// if optimised code deoptimised while it was following this one through.
    pub(super) fn finish_speculation(&mut self, machine: &mut Machine) -> Next {
        let thunk = self.end_speculation(machine).thunk;
        machine.collector.counts.thunks_run_ahead += 1;
        Next::Return(machine.context.heap.resolve(thunk))
    }

    /// Pops the `Speculation` frame on top.
    #[inline]
    fn end_speculation(&mut self, machine: &mut Machine) -> SpeculationFrame<Value> {
        let frame = SpeculationFrame::of(&machine.stack.take::<FRAME_SLOTS>());
        let entry = machine.program.entry(frame.site());
        entry.is_open.set(entry.eagerness.get() > Eagerness::Lazy);
        machine.speculation_depth -= 1;
        self.is_following &= entry.eagerness.get() != Eagerness::Deep && self.nested(machine) > 0;
        frame
    }

    /// How many speculations are in progress, not counting a pile.
    pub(super) fn nested(&self, machine: &Machine) -> u64 {
        machine.speculation_depth - u64::from(self.pile.is_some())
    }

    /// Aborts the innermost speculation. The machine is at a safepoint, before and after.
    #[cold]
    pub(super) fn abort(&mut self, machine: &mut Machine, reason: AbortReason) -> Next {
        machine.collector.counts.speculations_aborted += 1;
        let site = self.unwind_speculation(machine);
        let pile = self.pile.as_mut().filter(|_| machine.speculation_depth == 1);
        // The frame beneath the `Deliver` that was just pushed.
        let is_on_pile = machine.stack.peek(2) == Marker::Pile.word(2);
        let is_piled = pile.filter(|_| is_on_pile).and_then(|pile| pile.current.take()).is_some();
        self.policy.on_abort(site, reason, is_piled, machine.clock.ticks);
        self.apply_policy(&mut machine.program);
        Next::RESUME
    }

    /// Leaves a `Deliver` frame on top. Returns the site of the thunk that was being run.
    fn unwind_speculation(&mut self, machine: &mut Machine) -> Site {
        let frame = frames(machine.stack.words()).find(is_speculation).expect("one is in progress");
        machine.context.dynamic = escape::outer_dynamic(machine);
        cut_stack(machine, frame.end, Cause::Abort);
        if frame.descriptor.marker() == Some(Marker::Pile) {
            machine.stack.push(Marker::Deliver, &[Value::UNBOUND]);
            return self.pile.as_ref().and_then(|pile| pile.current).unwrap_or_default();
        }
        let frame = self.end_speculation(machine);
        machine.stack.push(Marker::Deliver, &[frame.thunk]);
        frame.site()
    }

    /// Aborts every speculation and the pile, without counting that against any site.
    pub(crate) fn abort_all(&mut self, machine: &mut Machine) {
        (0..self.nested(machine)).for_each(|_| _ = self.unwind_speculation(machine));
        if machine.is_speculating() {
            self.unwind_speculation(machine);
            machine.stack.pop(1);
            self.leave_pile(machine);
        }
    }

    /// How many speculations lie inside the innermost one that has used up its budget. If none has, the
    /// error is the number of frames that were walked.
    fn inside_overrun(&self, machine: &Machine) -> Result<usize, u64> {
        let (words, mut walked) = (machine.stack.words(), 0);
        let speculations = frames(words).inspect(|_| walked += 1).filter(is_speculation);
        let inside = speculations.take(self.nested(machine) as usize).position(|frame| {
            let frame = SpeculationFrame::of(&words[frame.start..]);
            machine.clock.ticks - frame.began.as_count() > self.policy.budget(frame.site())
        });
        inside.ok_or(walked)
    }

    pub(super) fn is_overrun(&mut self, machine: &Machine) -> bool {
        machine.is_speculating() && (self.is_pile_overrun(machine) || self.finds_overrun(machine))
    }

    /// A look walks the stack, so the next waits a tick for each frame. A look at every poll would make a
    /// speculation that recurs deeply take quadratic time.
    fn finds_overrun(&mut self, machine: &Machine) -> bool {
        let now = machine.clock.ticks;
        if now < self.next_overrun_look {
            return false;
        }
        let Err(walked) = self.inside_overrun(machine) else { return true };
        self.next_overrun_look = now + walked;
        false
    }

    /// Aborts the innermost speculation that is over its budget. An outer one may be able to finish
    /// without that value, so it is given until the next poll.
    pub(super) fn cut_overrun(&mut self, machine: &mut Machine) {
        if self.is_pile_overrun(machine) || self.nested(machine) == 0 {
            return self.stop_costly_pile(machine);
        }
        let inside = self.inside_overrun(machine).unwrap_or(0);
        (0..inside).for_each(|_| _ = self.unwind_speculation(machine));
        self.abort(machine, AbortReason::Budget);
    }
}

pub(crate) fn begin_speculation(machine: &mut Machine, site: Site, thunk: Value) {
    machine.program.entry(site).is_open.set(false);
    machine.speculation_depth += 1;
    let [site, began] = [site.index() as i64, machine.clock.ticks as i64].map(Value::fixnum);
    machine.stack.push(Marker::Speculation, &SpeculationFrame { site, began, thunk }.slots());
}

/// A thunk of one of the `Helpers`.
pub(super) fn wrap(machine: &mut Machine, helper: Site, value: Value) -> Value {
    machine.collector.counts.thunks_created += 1;
    machine.program.has_thunks = true;
    machine.context.heap.make_at(helper, Kind::Thunk, &[value])
}

/// The frames of the innermost speculation's own work, innermost first.
pub(super) fn own_frames(machine: &Machine) -> impl Iterator<Item = Frame> {
    frames(machine.stack.words()).take_while(|frame| !is_speculation(frame))
}

/// Drops all but the first `words` of the stack, and suspends the thunks that they were running.
pub(super) fn cut_stack(machine: &mut Machine, words: usize, cause: Cause) {
    let above = machine.stack.words()[words..].to_vec();
    machine.suspend(&above, &FxHashSet::default(), cause);
    machine.stack.truncate(words);
    machine.context.note_stack_height(words);
}

fn is_speculation(frame: &Frame) -> bool {
    matches!(frame.descriptor.marker(), Some(Marker::Speculation | Marker::Pile))
}
