//! What tiering sees of the machine at a poll: above all, which bodies a sample is credited to.
//!
//! The body to optimise is the one that sets a pipeline up, and it is seldom near the top of the stack.
//! In `(define (total n) (sum (map square (range 1 n))))`, `total` has left no frame at all by its
//! tail call. So a sample also credits the bodies that are known to call a running one in tail position.

use super::tiering::Observation;
use super::tuning::Tuning;
use super::tuning::osr::MAX_FRAMES;
use super::{Assumptions, osr};
use crate::code::body::{Body, Step};
use crate::code::frame::{Descriptor, Frame, Marker, frames};
use crate::code::program::Program;
use crate::reducer::Machine;

pub(super) struct Observed<'a> {
    pub(super) machine: &'a Machine,
    pub(super) assumptions: Assumptions,
    pub(super) tuning: &'static Tuning,
}

pub(super) fn record_tail_calls(program: &mut Program, body: &'static Body, tuning: &Tuning) {
    let last_steps = body.steps.iter().filter(|step| step.instruction.destination.is_none());
    for callee in last_steps.filter_map(|step| step.callee) {
        let callers = &mut program.sites[callee.site.index()].tail_callers;
        callers.retain(|&caller| !std::ptr::eq(caller.clause, body.clause));
        callers.insert(0, body);
        callers.truncate(tuning.max_tail_callers);
    }
}

impl Observation for Observed<'_> {
    fn now(&self) -> u64 {
        self.machine.clock.ticks
    }

    fn heap_bytes(&self) -> u64 {
        self.machine.context.heap.kept_bytes() as u64
    }

    fn is_speculating(&self) -> bool {
        self.machine.is_speculating()
    }

    fn can_delay(&self) -> bool {
        self.assumptions.can_delay
    }

    fn stack_words(&self) -> usize {
        self.machine.stack.words().len()
    }

    fn depth(&self) -> usize {
        frames(self.machine.stack.words()).take(2 * MAX_FRAMES).count()
    }

    fn for_each_body(&self, most: usize, mut visit: impl FnMut(usize, usize)) {
        for (depth, frame) in frames(self.machine.stack.words()).take(most).enumerate() {
            let Some(body) = self.body_of(frame) else { continue };
            self.for_each_uncredited(body, 0, &mut |body| visit(depth, body.number));
        }
    }

    /// A body that has been entered only once may never be entered again.
    fn can_optimise(&self, body: usize) -> bool {
        let body = self.machine.program.body(body);
        (body.profile.heat.get() > 1 || body.profile.version.get() > 0)
            && body.is_current()
            && body.clause.optimised.get().is_none()
    }

    fn has_become_hot(&self, optimised: usize) -> Option<bool> {
        let body = self.machine.program.body(optimised);
        let profile = &body.profile;
        body.is_current().then(|| profile.is_requested.get() || profile.version.get() > 0)
    }

    fn can_replace_frames(&self) -> bool {
        !self.is_speculating() && osr::replaceable_frames(self.machine, self.assumptions).is_some()
    }

    fn is_obstructed(&self) -> bool {
        !osr::obstructions(self.machine).is_empty()
    }
}

impl Observed<'_> {
    /// Visits the baseline bodies that may have led to `body` by tail calls, and then `body` itself.
    fn for_each_uncredited(&self, body: &Body, tail_calls: usize, visit: &mut impl FnMut(&Body)) {
        if body.profile.sampled_at.replace(self.now()) == self.now() {
            return;
        }
        let callers = &self.machine.program.sites[body.clause.site.index()].tail_callers;
        for caller in callers.iter().filter(|_| tail_calls < self.tuning.max_tail_calls) {
            if !std::ptr::eq(caller.clause, body.clause) {
                self.for_each_uncredited(caller, tail_calls + 1, visit);
            }
        }
        if body.optimised.is_none() && (tail_calls == 0 || may_build_operands(body)) {
            visit(body);
        }
    }

    /// The body that `frame` is running. An update counts for its thunk, which may have made a tail call.
    fn body_of(&self, frame: Frame) -> Option<&'static Body> {
        let Machine { context, stack, program, .. } = self.machine;
        match frame.descriptor {
            Descriptor::Marker(Marker::Update, _) => {
                let site = context.heap.site_of(stack.words()[frame.start])?;
                program.clauses(site).first()?.body.get()
            }
            descriptor => descriptor.step().map(Step::body),
        }
    }
}

/// A body that only passes its operands on gains nothing from having its callee in line.
fn may_build_operands(body: &Body) -> bool {
    body.summary.makes_nodes || body.summary.has_inner_call
}
