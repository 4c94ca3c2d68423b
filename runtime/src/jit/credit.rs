//! Which bodies a sample of the stack is credited to.
//!
//! The body that sets a pipeline up is the one to optimise, and it is seldom near the top of the stack.
//! It may lie under a deep recursion, or have left no frame at all by making a tail call.

use crate::code::body::{Body, Step};
use crate::code::frame::{Descriptor, Frame, Marker, frames};
use crate::reducer::Machine;

/// Every sample visits so many frames, and earns a visit to so many words of the whole stack.
const INNER_FRAMES: usize = 24;
const WORDS_PER_SAMPLE: usize = 128;
const MAX_TAIL_CALLERS: usize = 8;
const MAX_TAIL_CALLS: usize = 3;
const MAX_SAMPLES: u32 = 1 << 20;

/// A body that only passes its operands on gains nothing from having its callee in line.
fn may_build_operands(body: &Body) -> bool {
    let waits = |step: &Step| step.callee.is_some() && step.instruction.destination.is_some();
    body.makes_nodes() || body.steps.iter().any(waits)
}

impl Machine {
    #[cold]
    pub(crate) fn note_tail_calls(&mut self, body: &'static Body) {
        let last_steps = body.steps.iter().filter(|step| step.instruction.destination.is_none());
        for callee in last_steps.filter_map(|step| step.callee).filter(|_| body.optimised.is_none())
        {
            let callers = &mut self.program.sites[callee.site.index()].tail_callers;
            callers.retain(|&caller| !std::ptr::eq(caller.clause, body.clause));
            callers.insert(0, body);
            callers.truncate(MAX_TAIL_CALLERS);
        }
    }

    /// Says whether any body is hot. The frames under a deep recursion are visited less often, and are
    /// then credited with the samples that they have missed.
    pub(crate) fn credit_frames(&mut self) -> bool {
        let (mut is_any_hot, due) = (false, self.optimiser.shallow_samples.saturating_add(1));
        let is_whole = self.stack.words().len() <= due as usize * WORDS_PER_SAMPLE;
        self.optimiser.shallow_samples = if is_whole { 0 } else { due };
        let max_frames = if is_whole { usize::MAX } else { INNER_FRAMES };
        let mut sampled = std::mem::take(&mut self.optimiser.sampled);
        for (depth, frame) in frames(self.stack.words()).take(max_frames).enumerate() {
            let Some(body) = self.body_of(frame) else { continue };
            let samples = if depth < INNER_FRAMES { 1 } else { due };
            self.for_each_uncredited(body, 0, &mut |body| {
                let earlier = body.profile.samples.get();
                body.profile.samples.set(earlier.saturating_add(samples).min(MAX_SAMPLES));
                sampled.extend((earlier == 0).then_some(body));
                is_any_hot |= self.optimiser.is_hot(body, 1);
            });
        }
        self.optimiser.sampled = sampled;
        is_any_hot
    }

    /// Visits the plain bodies that may have led to `body` by tail calls, and then itself.
    fn for_each_uncredited(
        &self,
        body: &'static Body,
        tail_calls: usize,
        visit: &mut impl FnMut(&'static Body),
    ) {
        if body.profile.sampled_at.replace(self.clock.ticks) == self.clock.ticks {
            return;
        }
        let callers = &self.program.sites[body.clause.site.index()].tail_callers;
        for caller in callers.iter().filter(|_| tail_calls < MAX_TAIL_CALLS) {
            if !std::ptr::eq(caller.clause, body.clause) {
                self.for_each_uncredited(caller, tail_calls + 1, visit);
            }
        }
        if body.optimised.is_none() && (tail_calls == 0 || may_build_operands(body)) {
            visit(body);
        }
    }

    /// The body that `frame` is running, or began as the thunk of.
    fn body_of(&self, frame: Frame) -> Option<&'static Body> {
        match frame.descriptor {
            Descriptor::Waiting(step) | Descriptor::Before(step) => Some(step.body()),
            Descriptor::Marker(Marker::Update, _) => {
                let site = self.context.heap.site_of(self.stack.words()[frame.start])?;
                self.program.clauses(site).first()?.body.get()
            }
            Descriptor::Marker(..) => None,
        }
    }
}
