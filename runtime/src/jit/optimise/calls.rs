//! Calls and returns: which callees are inlined, and what is known of a procedure in a variable.

use super::middle::End;
use super::path::{Flow, Path};
use super::specialise::RestartReason;
use super::state::{Activity, Fact, Held, Outline, new_registers};
use crate::code::body::{Body, Step};
use crate::code::optimised::Reason;
use crate::code::profile::Seen;
use crate::code::program::Clause;
use crate::code::{Label, Operand, Operation, Position};
use crate::heap::{Kind, Site, Value};
use crate::jit::tuning::optimiser::MAX_REGISTERS;

impl Path<'_, '_> {
    pub(super) fn call(&mut self, mut operands: Vec<Held>) -> Flow {
        let step = self.state.step();
        let count = operands.len() - 1;
        let Some(clause) = step.callee.or_else(|| self.clause_for(operands[0], count)) else {
            return self.transfer(step.instruction.operation, &operands);
        };
        let Some(body) = clause.body.get() else {
            return Ok(Some(self.deoptimise(Reason::FailedCheck)));
        };
        if step.callee.is_none() && clause.signature.rest.is_some() {
            let mut list = Held::Constant(Value::NIL);
            for element in operands.split_off(1 + clause.signature.required.len()).into_iter().rev()
            {
                list = self.allocate(Kind::Pair, clause.site, &[element, list])?;
            }
            operands.push(list);
        }
        let outline = self.shared.outline(&self.state, &operands);
        let is_recursion = self.is_recursion(body, outline) && !self.leads_to_blackhole(&operands);
        if is_recursion && self.should_recur(body, &operands)? {
            return self.recur(body, operands);
        }
        if is_recursion || !self.should_inline(body, &operands, outline) {
            return self.transfer(Operation::Call(Some((clause.site, clause.index))), &operands);
        }
        let is_tail = step.instruction.destination.is_none();
        self.shared.savings += usize::from(!is_tail || !std::ptr::eq(body, step.body()));
        self.enter(body, &operands, outline, is_tail)?;
        self.begin_body(is_tail)
    }

    /// The operands of an `Apply` as those of a call, if the list is virtual and the clause is known.
    pub(super) fn spread(&self, operands: &[Held]) -> Option<Vec<Held>> {
        let (mut call, mut list) = (vec![operands[0]], operands[1]);
        while let Some(pair) = self.state.node(list).filter(|node| node.kind == Kind::Pair) {
            (call.len() < MAX_REGISTERS).then_some(())?;
            call.push(self.state.resolve(pair.fields[0]));
            list = pair.fields[1];
        }
        let clauses = self.shared.program.clauses(self.fact(operands[0]).procedure?);
        let is_accepted = clauses.iter().any(|clause| clause.signature.accepts(call.len() - 1));
        (is_accepted && self.state.resolve(list) == Held::Constant(Value::NIL)).then_some(call)
    }

    fn should_inline(&mut self, body: &'static Body, operands: &[Held], outline: Outline) -> bool {
        let step = self.state.step();
        let is_tail = step.instruction.destination.is_none();
        if is_tail && std::ptr::eq(body, step.body()) {
            return true;
        }
        let (summary, limits) = (body.summary, self.shared.limits);
        let is_promising = outline.nodes > 0
            || (outline.constants > 0 && summary.is_leaf)
            || operands[1..].iter().any(|&operand| self.fact(operand).procedure.is_some())
            || (summary.makes_nodes && self.shared.assumptions.can_delay);
        let is_small = summary.steps <= limits.other_steps;
        (is_promising || is_small) && self.has_room_for(body)
    }

    pub(super) fn has_room_for(&mut self, body: &Body) -> bool {
        let (limits, place) = (self.shared.limits, self.inline_stack());
        self.state.frames.len() < limits.frames
            && body.summary.steps <= limits.promising_steps
            && body.registers <= MAX_REGISTERS
            && self.shared.admits(place, body)
    }

    /// Pushes a frame for `body`, or puts it in place of the top one, and takes it past its `Tick`.
    pub(super) fn enter(
        &mut self,
        body: &'static Body,
        operands: &[Held],
        outline: Outline,
        is_tail: bool,
    ) -> Result<(), RestartReason> {
        let is_again = !self.shared.inlined.insert(body.clause.site);
        self.shared.lessons.has_unrolled |= is_again && outline.constants > 0;
        self.state.frames.truncate(self.state.frames.len() - usize::from(is_tail));
        if !is_tail {
            self.alone_from = self.alone_from.min(self.state.frames.len());
        }
        let (itself, registers) =
            (operands[0], new_registers(self.shared.arena, body.registers, operands));
        self.shared
            .push(&mut self.state, Activity::Code { step: &body.steps[0], registers, outline });
        loop {
            let step = self.state.step();
            if let Operation::Field(index) = step.instruction.operation {
                let captured = self.field(itself, index)?;
                self.set_result(captured);
            }
            self.state.move_to(step.index + 1);
            if matches!(step.instruction.operation, Operation::Tick) {
                return Ok(());
            }
        }
    }

    /// Every loop in baseline code is a tail call, so paths must meet at the head of any body that may
    /// be in one. Otherwise a loop would be unrolled for ever.
    pub(super) fn begin_body(&mut self, is_tail: bool) -> Flow {
        if is_tail {
            self.charge_speculations()?;
        }
        if is_tail || self.state.step().body().summary.has_tail_call {
            return self.meet(None);
        }
        self.go_to(self.state.step().index)
    }

    /// A loop that calls nothing else is unrolled over a small constant, by keeping its turns apart.
    /// So `(memq x '(a b c))` becomes three comparisons.
    pub(super) fn unrolled_turn(&self) -> usize {
        match self.state.frames.last().map(|frame| frame.activity) {
            Some(Activity::Code { step, outline, .. }) if step.body().summary.is_leaf => {
                outline.constants
            }
            _ => 0,
        }
    }

    /// Whether the receiver of the top frame's result will force it.
    pub(super) fn is_result_forced(&self) -> bool {
        match &self.state.frames[..] {
            [.., beneath, _] => matches!(beneath.activity, Activity::Update { .. }),
            _ => self.state.is_forced,
        }
    }

    /// Returns `result` from the top frame. A virtual update must not be given a thunk.
    pub(super) fn finish_tail(&mut self, mut result: Held) -> Flow {
        if self.state.frames.len() == 1 {
            let operands = self.materialise_all(&[result])?;
            return Ok(Some(End::Tail(self.statement(Operation::Return, operands))));
        }
        self.state.frames.pop();
        let is_alone = self.state.frames.len() >= self.alone_from;
        loop {
            match self.state.frames.last().map(|frame| &frame.activity) {
                Some(&Activity::Update { thunk: Held::Node(index), .. }) => {
                    self.state.nodes[index].successor = Some(result)
                }
                Some(&Activity::Speculation { thunk, eagerness, .. }) => {
                    result = thunk;
                    if let Some((next, body)) = self.next_in_speculation(thunk, eagerness)? {
                        return self.follow_through(next, body);
                    }
                    self.write(Operation::CountSpeculation, &[], None)?;
                }
                _ => break,
            }
            self.state.frames.pop();
        }
        if is_alone {
            return self.finish(result);
        }
        self.set_result(result);
        self.state.move_to(self.state.step().index + 1);
        self.meet(match self.state.resolve(result) {
            Held::Constant(value @ (Value::TRUE | Value::FALSE | Value::NIL)) => Some(value),
            _ => None,
        })
    }

    /// The clause that a call of `procedure` on `count` operands enters.
    fn clause_for(&mut self, procedure: Held, count: usize) -> Option<&'static Clause> {
        let site = self.fact(procedure).procedure.or_else(|| self.guess_procedure(procedure))?;
        self.shared.program.clauses(site).iter().find(|clause| clause.signature.accepts(count))
    }

    /// If the next call of `procedure` has only ever entered one clause, assumes that it always will,
    /// and emits a check that deoptimises otherwise.
    fn guess_procedure(&mut self, procedure: Held) -> Option<Site> {
        let (step, Held::Variable(variable)) = (self.state.step(), procedure) else { return None };
        let is_its_call = |each: &&Step| {
            matches!(each.instruction.operation, Operation::Call(None))
                && each.instruction.operands[0] == step.instruction.operands[0]
        };
        let call = step.body().steps[step.index as usize..].iter().find(is_its_call)?;
        let [Some(only), None] = call.profile().targets.get() else { return None };
        if call.profile().seen.get() & Seen::OTHER != 0 {
            return None;
        }
        let operation = Operation::JumpUnlessFrom(only.site, 0);
        let mut test = self.statement(operation, vec![Operand::Register(variable)]);
        test.branches.push(self.deoptimising(Reason::FailedCheck));
        self.add(test);
        self.state.facts[variable as usize] = Fact { procedure: Some(only.site), ..Fact::VALUE };
        Some(only.site)
    }

    pub(super) fn passing(&mut self, position: Position, procedure: Held) -> Flow {
        let clause = self.clause_for(procedure, position.count as usize);
        match clause.and_then(|clause| clause.signature.passing(position.index as usize)) {
            Some(passing) => self.finish(Held::Constant(passing.value())),
            None => self.keep(&[procedure], Fact::VALUE),
        }
    }

    pub(super) fn jump_if_lazy(
        &mut self,
        position: Position,
        procedure: Held,
        label: Label,
    ) -> Flow {
        let Some(clause) = self.clause_for(procedure, position.count as usize) else {
            return self.keep(&[procedure], Fact::VALUE);
        };
        self.shared.consulted.insert(clause.site);
        let is_first = self.shared.program.is_forced_first(clause.site, position);
        self.go_to(if is_first { self.state.step().index + 1 } else { label })
    }
}
