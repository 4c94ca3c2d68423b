//! Calling primitives, and noting for native code what their operands have been.

use super::{Event, Machine, Next};
use crate::code::Primitive;
use crate::code::body::Step;
use crate::code::frame::Window;
use crate::code::profile::Seen;
use crate::code::{FastPath, PrimitiveCall};
use crate::fault::{Fault, FaultKind, Outcome};
use crate::heap::{Kind, Site, Value};

/// How often a fast path may miss before native code is recompiled with a call of the primitive.
const TOLERATED_MISSES: u8 = 8;

impl Machine {
    #[inline(always)]
    pub(crate) fn take_fast_path(&mut self, call: &PrimitiveCall, window: Window) -> Option<Value> {
        let (fast_path, step) = (call.fast_path?, window.step());
        let operand = |index| window.operand(index);
        let result = fast_path.apply(&mut self.context.heap, operand)?;
        if fast_path.is_numeric() {
            let is_float = |index| operand(index).as_immediate_float().is_some();
            let seen = match (is_float(0), is_float(step.instruction.operands.len() - 1)) {
                (false, false) => Seen::PLAIN,
                (true, true) => Seen::FLOAT,
                _ => Seen::MIXED,
            };
            self.note(step, seen);
        }
        Some(result)
    }

    #[inline]
    pub(crate) fn note(&self, step: &'static Step, seen: u8) {
        let before = step.profile().seen.replace(step.profile().seen.get() | seen);
        // Native code assumes `Seen::PLAIN` at a step with an empty profile. Any other news outdates
        // it.
        if before & seen == 0 && before | seen != Seen::PLAIN {
            self.program.recompile(step.body());
        }
    }

    /// `Err` says how to go on when there is no result.
    #[inline(never)]
    pub(crate) fn interpret_primitive(
        &mut self,
        call: &PrimitiveCall,
        window: Window,
    ) -> Result<Value, Next> {
        let step = window.step();
        if self.context.heap.is_due() {
            self.stack.save_before(step);
            return Err(Next::Poll);
        }
        match step.profile().misses.get() {
            _ if call.fast_path.is_none() => {}
            TOLERATED_MISSES => self.note(step, Seen::OTHER),
            misses => step.profile().misses.set(misses + 1),
        }
        self.gather(window);
        if call.fast_path.is_some_and(FastPath::takes_floats) {
            self.note_floats(step);
        }
        let operands = std::mem::take(&mut self.operands);
        let outcome = self.call_primitive(call.primitive, call.site, &operands);
        self.operands = operands;
        outcome.map_err(|fault| self.fail_in(call.primitive, step, fault))
    }

    /// Records float operands after a miss. The fast path refuses boxed floats, but native code has
    /// them in line.
    fn note_floats(&self, step: &'static Step) {
        let (heap, operands) = (&self.context.heap, &self.operands);
        let floats = operands.iter().filter(|&&each| heap.float(each).is_some()).count();
        if floats > 0 {
            self.note(step, if floats == operands.len() { Seen::FLOAT } else { Seen::MIXED });
        }
        if operands.iter().any(|&each| heap.is(each, Kind::Float)) {
            self.note(step, Seen::BOXED);
        }
    }

    #[cold]
    pub(crate) fn fail_in(
        &mut self,
        primitive: &Primitive,
        step: &Step,
        fault: Box<Fault>,
    ) -> Next {
        self.stack.save_before(step);
        match fault.kind == FaultKind::HeapLimit && primitive.can_try_again() {
            true => self.collect_or_fail(),
            false => self.stop(Event::Fault(fault)),
        }
    }

    #[inline]
    pub(crate) fn prepare_primitive(&mut self, site: Site) {
        self.context.heap.site = site;
        self.context.work_limit = self.work_limits[self.speculation_depth.min(2) as usize];
    }

    #[inline]
    pub(crate) fn call_primitive(
        &mut self,
        primitive: &Primitive,
        site: Site,
        operands: &[Value],
    ) -> Outcome {
        self.prepare_primitive(site);
        self.context.can_try_again = primitive.can_try_again();
        (primitive.function)(&mut self.context, operands).map_err(|fault| blamed(primitive, fault))
    }
}

#[cold]
fn blamed(primitive: &Primitive, mut fault: Box<Fault>) -> Box<Fault> {
    if !primitive.name.starts_with('%') && !fault.message.is_empty() {
        fault.message = format!("{}: {}", primitive.name, fault.message);
    }
    fault
}
