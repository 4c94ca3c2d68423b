//! The interpreter: it runs one body's instructions, until control leaves the body.

use super::{AbortReason, Event, Machine, Next};
use crate::code::body::Step;
use crate::code::frame::Window;
use crate::code::profile::Seen;
use crate::code::{Obstacle, Operation, Position, Way};
use crate::fault::{Fault, FaultKind};
use crate::heap::{Kind, Site, Symbol, Value};
use crate::inspect::sampler::beacon;

impl Machine {
    #[inline(always)]
    pub(crate) fn interpret<const SAMPLED: bool>(
        &mut self,
        mut step: &'static Step,
        window: Window,
    ) -> Next {
        loop {
            if SAMPLED {
                beacon::show_step(step);
            }
            let instruction = &step.instruction;
            let operand = |index: usize| window.get(instruction.operands[index]);
            let mut result = Value::UNSPECIFIED;
            match instruction.operation {
                Operation::Loop(number)
                    if self.tiers.has_compiler() && self.warm_loop(number, step, window) =>
                {
                    return self.enter_loop(number, step, window);
                }
                Operation::Tick | Operation::Loop(_) => {
                    self.context.fuel -= i64::from(step.cost);
                    if self.context.fuel < 0 {
                        self.stack.rest(window, step.next());
                        return self.poll_and_resume();
                    }
                }
                Operation::Unsettled(_) if !step.body().is_current() => {
                    return self.move_to_current_body(step, window);
                }
                Operation::Unsettled(obstacle) => {
                    if self.ahead.depth > 0 && !self.is_lifted(obstacle) {
                        return self.stop_at(obstacle, step, window);
                    }
                }
                Operation::Fence(fence) => {
                    let subject = instruction.operands.first().map(|&each| window.get(each));
                    match fence.fallback {
                        None if self.ahead.depth == 0 => {}
                        _ if self.may_pass(fence, subject) => step.profile().note_way(Way::Next),
                        None => return self.stop_at(fence.obstacle, step, window),
                        Some(label) => {
                            step = step.go(Way::Fallback, label);
                            continue;
                        }
                    }
                }
                Operation::Move => result = operand(0),
                Operation::Field(index) => result = operand(0).field(index),
                Operation::SetField(index) => {
                    self.context.heap.set_field(operand(0), index as usize, operand(1))
                }
                Operation::Assign(_) => self.context.heap.set_field(operand(0), 0, operand(1)),
                Operation::Load(root) | Operation::LoadFinal(root) => {
                    result = self.context.heap.root(root)
                }
                Operation::Store(root) => self.context.heap.set_root(root, operand(0)),
                Operation::LoadBound(root) => {
                    result = self.context.heap.root(root);
                    if result == Value::UNBOUND {
                        let fault = Fault::new(FaultKind::Unbound(root), "unbound variable", &[]);
                        return self.fail_at(step, window, fault);
                    }
                }
                Operation::UnboxBound(name) => {
                    result = operand(0).field(0);
                    if result == Value::UNBOUND {
                        return self.fail_too_early(name, step, window);
                    }
                }
                Operation::Filled(name) => {
                    result = self.context.heap.indirection(operand(0)).unwrap_or(operand(0));
                    if self.context.heap.fields(operand(0), Kind::Placeholder)
                        == Some(&[Value::symbol(name)])
                    {
                        return self.fail_too_early(name, step, window);
                    }
                }
                Operation::Fill => self.fill(operand(0), operand(1)),
                Operation::Allocate(kind, site) => result = self.build(kind, site, step, window),
                Operation::Delay(kind, site) => {
                    result = self.build(kind, site, step, window);
                    self.collector.counts.thunks_created += 1;
                    if self.program.entry(site).is_open.get() && kind.is_application() {
                        self.stack.wait(window, step);
                        return self.speculation(site, result);
                    }
                }
                Operation::Force => {
                    result = self.look_at(operand(0), step);
                    if result.is_thunk() || instruction.destination.is_none() {
                        self.stack.leave(window, step);
                        return Next::Force(result);
                    }
                }
                Operation::Peek(label) => {
                    result = self.look_at(operand(0), step);
                    if result.is_thunk() {
                        step = step.go(Way::Fallback, label);
                        continue;
                    }
                    step.profile().note_way(Way::Next);
                }
                Operation::Primitive(ref call) => {
                    result = match (self.take_fast_path(call, step, operand), call.fallback) {
                        (Some(value), _) => value,
                        (None, Some(label)) => {
                            step = step.go(Way::Fallback, label);
                            continue;
                        }
                        (None, None) => match self.interpret_primitive(call, step, window) {
                            Ok(value) => value,
                            Err(next) => return next,
                        },
                    };
                    if let (Some(label), Value::FALSE) = (call.if_false, result) {
                        step = step.go(Way::Jump, label);
                        continue;
                    }
                    step.profile().note_way(Way::Next);
                }
                Operation::Jump(label) => {
                    step = step.at(label);
                    continue;
                }
                Operation::JumpIfSame(label) => {
                    if operand(0) == operand(1) {
                        step = step.go(Way::Jump, label);
                        continue;
                    }
                    step.profile().note_way(Way::Next);
                }
                Operation::JumpIfInvalid(label) => {
                    if !step.body().is_current() {
                        step = step.at(label);
                        continue;
                    }
                }
                Operation::JumpUnlessFrom(site, label) => {
                    if !operand(0).is_procedure()
                        || self.context.heap.site_of(operand(0)) != Some(site)
                    {
                        step = step.at(label);
                        continue;
                    }
                }
                Operation::CountSpeculation => self.ahead.inlined_speculations += 1,
                Operation::Deoptimise(_) => return self.deoptimise(step, window),
                Operation::JumpIfLazy(position, label) => {
                    if !self.is_forced_first(operand(0), position) {
                        step = step.go(Way::Jump, label);
                        continue;
                    }
                    step.profile().note_way(Way::Next);
                    self.note(step, Seen::OTHER);
                }
                Operation::Passing(Position { index, count, .. }) => {
                    result = self.passing(operand(0), index as usize, count as usize);
                }
                Operation::Call(_) => return self.interpret_call(step, window),
                Operation::Recur(label) => return self.recur(label, step, window),
                Operation::Control(control) => return self.control(control, step, window),
                Operation::Return => {
                    self.stack.space.top = window.0;
                    return Next::Return(operand(0));
                }
            }
            if let Some(destination) = instruction.destination {
                window.set(destination, result);
            }
            step = step.next();
        }
    }

    /// A node whose fields are the operands of `step`.
    #[inline]
    fn build(&mut self, kind: Kind, site: Site, step: &Step, window: Window) -> Value {
        let operands = &step.instruction.operands;
        let node = self.context.heap.allocate(kind, operands.len(), site);
        for (index, &operand) in operands.iter().enumerate() {
            // SAFETY: the node was just allocated with this many fields.
            unsafe { node.node().add(index + 1).write(window.get(operand)) };
        }
        node
    }

    /// Every body of one clause begins alike, up to its `Tick`.
    #[cold]
    fn move_to_current_body(&mut self, step: &'static Step, window: Window) -> Next {
        let clause = step.body().clause;
        let Some(body) = clause.body.get() else {
            self.stack.rest(window, step);
            return self.stop(Event::Compile(clause.site, clause.index));
        };
        self.stack.space.top = window.0;
        Next::Run(&body.steps[step.index as usize])
    }

    #[cold]
    pub(crate) fn fail_at(&mut self, step: &Step, window: Window, fault: Box<Fault>) -> Next {
        self.stack.rest(window, step);
        self.fail(fault)
    }

    #[cold]
    fn stop_at(&mut self, obstacle: Obstacle, step: &Step, window: Window) -> Next {
        self.stack.rest(window, step);
        self.abort(AbortReason::Effect(obstacle, step.instruction.place))
    }

    #[cold]
    fn fail_too_early(&mut self, name: Symbol, step: &Step, window: Window) -> Next {
        self.stack.rest(window, step);
        self.fail_unless_ahead(self.used_too_early(name))
    }

    pub(crate) fn unfilled(&self, placeholder: Value) -> Box<Fault> {
        self.used_too_early(placeholder.field(0).as_symbol().expect("a placeholder holds a name"))
    }

    fn used_too_early(&self, name: Symbol) -> Box<Fault> {
        let name = self.context.heap.symbols.name(name);
        Fault::error(format!("unassigned variable `{name}`: it is used before its definition"), &[])
    }
}
