//! Calls of a procedure that is only found at run time. Operands are passed by the strategy, unless
//! the procedure turns out to want otherwise, or to force them first.

use reduce_runtime::reducer::{Label, Operand, Operation, Passing, Position, Register};

use super::{Emitter, Goal};
use crate::core::{Expression, Form};

impl Emitter<'_> {
    pub(super) fn unknown_call(
        &mut self,
        operator: &Expression,
        operands: &[Expression],
        goal: Goal,
    ) -> Operand {
        let mark = self.code.next;
        self.spoil();
        let mut values = vec![self.expression(operator, Goal::Force)];
        let exceptions: Vec<Vec<Passing>> =
            operands.iter().map(|operand| self.exceptions(operand)).collect();
        let may_ask = self.asks_what_is_forced() && exceptions.iter().all(Vec::is_empty);
        let last_call =
            operands.iter().rposition(|operand| !is_trivial(operand)).filter(|_| may_ask);
        for ((operand, exceptions), index) in operands.iter().zip(exceptions).zip(0..) {
            let position =
                Position { index, count: operands.len() as u32, is_forced: goal.is_forced() };
            let is_worth_asking = last_call.is_some_and(|last| index as usize <= last);
            values.push(match operand.form {
                Form::Constant(_) | Form::Lambda(_) => self.expression(operand, Goal::Evaluate),
                _ if is_worth_asking => self.forced_or_delayed(operand, position, values[0]),
                _ if exceptions.is_empty() => {
                    self.operand(operand, self.lookup.world.rules.strategy)
                }
                _ => self.as_it_is_wanted(operand, position, values[0], exceptions),
            });
        }
        self.transfer(Operation::Call(None), &values, mark, goal)
    }

    pub(super) fn asks_what_is_forced(&self) -> bool {
        let world = &self.lookup.world;
        world.rules.strategy == Passing::Need
            && world.rules.allows_ahead()
            && !world.has_name_thunks()
    }

    fn forced_or_delayed(
        &mut self,
        operand: &Expression,
        position: Position,
        procedure: Operand,
    ) -> Operand {
        let (mark, lazy, end) = (self.code.next, self.code.label(), self.code.label());
        self.run(Operation::JumpIfLazy(position, lazy), &[procedure]);
        let forced = self.in_place_of_thunk(operand, self.place.span);
        self.end_alternative(forced, mark, end);
        self.code.bind(lazy);
        let delayed = self.operand(operand, Passing::Need);
        self.end_alternative(delayed, mark, end);
        self.code.bind(end);
        Operand::Register(self.code.fresh())
    }

    fn as_it_is_wanted(
        &mut self,
        operand: &Expression,
        position: Position,
        procedure: Operand,
        exceptions: Vec<Passing>,
    ) -> Operand {
        let (mark, end) = (self.code.next, self.code.label());
        let answer = self.compute(Operation::Passing(position), &[procedure]);
        let mut cases = vec![(self.lookup.world.rules.strategy, self.code.label())];
        for passing in exceptions {
            let label = self.code.label();
            self.run(Operation::JumpIfSame(label), &[answer, Operand::Constant(passing.value())]);
            cases.push((passing, label));
        }
        self.code.next = mark;
        for (passing, label) in cases {
            self.code.bind(label);
            let value = self.operand(operand, passing);
            self.end_alternative(value, mark, end);
        }
        self.code.bind(end);
        Operand::Register(self.code.fresh())
    }

    /// Leaves `value` in the register `mark`, which is free again for the next alternative.
    fn end_alternative(&mut self, value: Operand, mark: Register, end: Label) {
        self.code.next = mark;
        if value != Operand::Register(mark) {
            self.emit(Operation::Move, Some(mark), &[value]);
        }
        self.run(Operation::Jump(end), &[]);
    }

    /// The other ways in which `operand` may have to be passed. A strict parameter is no exception,
    /// because its procedure forces it on entry.
    fn exceptions(&mut self, operand: &Expression) -> Vec<Passing> {
        let (rules, facts) = (self.lookup.world.rules, self.lookup.world.facts);
        if matches!(operand.form, Form::Constant(_) | Form::Unspecified | Form::Lambda(_)) {
            return Vec::new();
        }
        let is_bare = matches!(operand.form, Form::Local(_) | Form::Global(_));
        let shares_otherwise = rules.strategy != Passing::Need
            || (is_bare && (facts.declares_name || self.lookup.can_change(operand)));
        let candidates = [
            (Passing::Name, facts.declares_name),
            (Passing::Need, facts.declares_need),
            (Passing::Shared, rules.lazy_pairs && shares_otherwise),
        ];
        let is_exception =
            |&(passing, is_possible): &(Passing, bool)| is_possible && passing != rules.strategy;
        candidates.into_iter().filter(is_exception).map(|(passing, _)| passing).collect()
    }
}

/// Whether `operand` is usually passed with no thunk.
fn is_trivial(operand: &Expression) -> bool {
    matches!(
        operand.form,
        Form::Constant(_) | Form::Unspecified | Form::Lambda(_) | Form::Local(_) | Form::Global(_)
    )
}
