//! The interpreter: it runs one body's instructions, until control leaves the body.

use super::{Event, Machine, Next};
use crate::code::body::Step;
use crate::code::frame::Window;
use crate::code::profile::Seen;
use crate::code::{Fence, Operation, Position, Way};
use crate::fault::{Fault, FaultKind};
use crate::heap::{Kind, Site, Symbol, Value};
use crate::inspect::sampler::beacon;

impl Machine {
    #[inline(always)]
    pub(super) fn interpret<const SAMPLED: bool>(&mut self, first: Window) -> Next {
        let (mut step, registers) = (first.step(), self.stack.space.top);
        loop {
            if SAMPLED {
                beacon::show_step(step);
            }
            let instruction = &step.instruction;
            // SAFETY: the frame is that of `first`, and this loop has run it as far as `step`.
            let window = unsafe { Window::new(step, registers) };
            // SAFETY: each arm below jumps only to a label of its own instruction, or to the next.
            let jump = move |label| unsafe { step.successor(label) };
            let branch = move |way, label| {
                step.profile().note_way(way);
                jump(label)
            };
            let operand = |index| window.operand(index);
            let mut result = Value::UNSPECIFIED;
            match instruction.operation {
                Operation::Loop(_) if self.reports_turns => return Next::Turn(step),
                Operation::Tick | Operation::Loop(_) => {
                    if !self.take_fuel(step) {
                        return Next::Poll;
                    }
                }
                Operation::Unsettled(_) if !step.body().is_current() => {
                    return self.move_to_current_body(step);
                }
                Operation::Unsettled(obstacle) => {
                    if self.is_speculating() && !self.may_pass(Fence::unsettled(obstacle), None) {
                        return Next::Intercept(step);
                    }
                }
                Operation::Fence(fence) => match fence.fallback {
                    None if !self.is_speculating() => {}
                    _ if self.may_pass(fence, window.operands().next()) => {
                        step.profile().note_way(Way::Next)
                    }
                    None => return Next::Intercept(step),
                    Some(label) => {
                        step = branch(Way::Fallback, label);
                        continue;
                    }
                },
                Operation::Move => result = operand(0),
                // SAFETY: the compiler is trusted to give it such a node; see `code/validate.rs`.
                Operation::Field(index) => result = unsafe { operand(0).field(index) },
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
                        return self.fail_at(step, fault);
                    }
                }
                Operation::UnboxBound(name) => {
                    // SAFETY: as for `Field`.
                    result = unsafe { operand(0).field(0) };
                    if result == Value::UNBOUND {
                        return self.fail_too_early(name, step);
                    }
                }
                Operation::Filled(name) => {
                    result = self.context.heap.indirection(operand(0)).unwrap_or(operand(0));
                    if self.context.heap.fields(operand(0), Kind::Placeholder)
                        == Some(&[Value::symbol(name)])
                    {
                        return self.fail_too_early(name, step);
                    }
                }
                Operation::Fill => self.fill(operand(0), operand(1)),
                Operation::Allocate(kind, site) => result = self.build(kind, site, window),
                Operation::Delay(kind, site) => {
                    result = self.build(kind, site, window);
                    self.collector.counts.thunks_created += 1;
                    if self.program.entry(site).is_open.get() && kind.is_application() {
                        self.stack.wait(step);
                        return Next::Speculate(result);
                    }
                }
                Operation::Force => {
                    result = self.look_at(operand(0), step);
                    if result.is_thunk() || instruction.destination.is_none() {
                        self.stack.wait_unless_tail(step);
                        return Next::Force(result);
                    }
                }
                Operation::Peek(label) => {
                    result = self.look_at(operand(0), step);
                    if result.is_thunk() {
                        step = branch(Way::Fallback, label);
                        continue;
                    }
                    step.profile().note_way(Way::Next);
                }
                Operation::Primitive(ref call) => {
                    result = match (self.take_fast_path(call, window), call.fallback) {
                        (Some(value), _) => value,
                        (None, Some(label)) => {
                            step = branch(Way::Fallback, label);
                            continue;
                        }
                        (None, None) => match self.interpret_primitive(call, window) {
                            Ok(value) => value,
                            Err(next) => return next,
                        },
                    };
                    if let (Some(label), Value::FALSE) = (call.if_false, result) {
                        step = branch(Way::Jump, label);
                        continue;
                    }
                    step.profile().note_way(Way::Next);
                }
                Operation::Jump(label) => {
                    step = jump(label);
                    continue;
                }
                Operation::JumpIfSame(label) => {
                    if operand(0) == operand(1) {
                        step = branch(Way::Jump, label);
                        continue;
                    }
                    step.profile().note_way(Way::Next);
                }
                Operation::JumpIfInvalid(label) => {
                    if !step.body().is_current() {
                        step = jump(label);
                        continue;
                    }
                }
                Operation::JumpUnlessFrom(site, label) => {
                    if !operand(0).is_procedure()
                        || self.context.heap.site_of(operand(0)) != Some(site)
                    {
                        step = jump(label);
                        continue;
                    }
                }
                Operation::CountSpeculation => self.collector.counts.inlined_speculations += 1,
                Operation::Deoptimise(_) => return Next::Deoptimise(step),
                Operation::JumpIfLazy(position, label) => {
                    if !self.is_forced_first(operand(0), position) {
                        step = branch(Way::Jump, label);
                        continue;
                    }
                    step.profile().note_way(Way::Next);
                    self.note(step, Seen::OTHER);
                }
                Operation::Passing(Position { index, count, .. }) => {
                    result = self.passing(operand(0), index as usize, count as usize);
                }
                Operation::Call(_) => return self.interpret_call(window),
                Operation::Recur(label) => return self.recur(label, window),
                Operation::Control(control) => return self.control(control, window),
                Operation::Return => return Next::Return(operand(0)),
            }
            window.set_result(result);
            step = jump(step.index + 1);
        }
    }

    /// Pays for the `Tick` or `Loop` at `step`. If the fuel has run out, saves the frame for a poll.
    #[inline(always)]
    pub(crate) fn take_fuel(&mut self, step: &'static Step) -> bool {
        self.context.fuel -= i64::from(step.cost);
        let has_fuel = self.context.fuel >= 0;
        if !has_fuel {
            self.stack.save_before(step.next());
        }
        has_fuel
    }

    /// Whether what follows `fence` can be done early. `subject` is the node that it would touch.
    #[inline]
    fn may_pass(&self, fence: Fence, subject: Option<Value>) -> bool {
        let site = subject.and_then(|node| self.context.heap.site_of(node));
        self.program.is_lifted(fence.obstacle).get()
            || site.is_some_and(|site| self.program.is_unchanging(site, fence.needs))
    }

    /// A node whose fields are the operands of the running step.
    #[inline]
    fn build(&mut self, kind: Kind, site: Site, window: Window) -> Value {
        let node = self.context.heap.allocate(kind, window.operands().len(), site);
        for (index, field) in window.operands().enumerate() {
            // SAFETY: the node was just allocated with this many fields.
            unsafe { node.node().add(index + 1).write(field) };
        }
        node
    }

    /// Continues a frame of invalidated code in the clause's new body. All bodies of one clause begin
    /// with the same instructions, up to the `Tick`, so the frame fits.
    #[cold]
    fn move_to_current_body(&mut self, step: &'static Step) -> Next {
        let clause = step.body().clause;
        let Some(body) = clause.body.get() else {
            self.stack.save_before(step);
            return self.stop(Event::Compile(clause.site, clause.index));
        };
        Next::Run(&body.steps[step.index as usize])
    }

    /// If the machine carries on after the fault, it runs `step` again.
    #[cold]
    pub(super) fn fail_at(&mut self, step: &Step, fault: Box<Fault>) -> Next {
        self.stack.save_before(step);
        self.stop(Event::Fault(fault))
    }

    #[cold]
    fn fail_too_early(&mut self, name: Symbol, step: &Step) -> Next {
        self.stack.save_before(step);
        self.fail_for_missing_value(Some(name))
    }

    /// The variable `name` has no value yet; with no name, a thunk depends on its own value. In a
    /// speculation no handler is called, as the value may exist by the time that the thunk is demanded.
    #[cold]
    pub(super) fn fail_for_missing_value(&mut self, name: Option<Symbol>) -> Next {
        let fault = match name.map(|name| self.context.heap.symbols.name(name)) {
            _ if self.is_speculating() => Fault::new(FaultKind::Premature, "", &[]),
            Some(name) => {
                let text =
                    format!("unassigned variable `{name}`: it is used before its definition");
                Fault::error(text, &[])
            }
            None => Fault::error("this value depends on itself", &[]),
        };
        self.stop(Event::Fault(fault))
    }
}
