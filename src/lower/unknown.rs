//! Calls of a procedure that is only found at run time. Operands are passed by the strategy, unless
//! the procedure turns out to want otherwise, or to force them first.

use reduce_runtime::code::{Operand, Operation, Passing, Position};

use super::{Goal, Lowering};
use crate::core::{Expression, Form};

/// The most nodes in an operand that is emitted both in line and as a thunk. Each level of a nest
/// of such calls would otherwise hold a copy of all the levels inside it.
const DOUBLED_SIZE: usize = 200;

impl Lowering<'_> {
    pub(super) fn unknown_call(
        &mut self,
        operator: &Expression,
        operands: &[Expression],
        goal: Goal,
    ) -> Operand {
        let mark = self.code.next;
        self.reject_cheap();
        let mut values = vec![self.expression(operator, Goal::Force)];
        let exceptions: Vec<Vec<Passing>> =
            operands.iter().map(|operand| self.exceptions(operand)).collect();
        let may_ask = self.asks_what_is_forced() && exceptions.iter().all(Vec::is_empty);
        let asked = if may_ask { self.count_worth_asking(operands) } else { 0 };
        let (count, is_forced) = (operands.len() as u32, goal.is_forced());
        let position = |index: usize| Position { index: index as u32, count, is_forced };
        values.extend(self.forced_or_delayed(&operands[..asked], position, values[0]));
        for (index, (operand, exceptions)) in
            operands.iter().zip(exceptions).enumerate().skip(asked)
        {
            values.push(if exceptions.is_empty() {
                self.operand(operand, self.rules().strategy)
            } else {
                self.as_it_is_wanted(operand, position(index), values[0], exceptions)
            });
        }
        self.transfer(Operation::Call(None), &values, mark, goal)
    }

    pub(super) fn asks_what_is_forced(&self) -> bool {
        let program = &*self.lookup.linker.program;
        program.rules.strategy == Passing::Need
            && program.rules.allows_ahead()
            && !program.has_name_thunks()
    }

    /// How many operands, from the left, could save a thunk by being forced first.
    fn count_worth_asking(&mut self, operands: &[Expression]) -> usize {
        let usage = &mut self.lookup.linker.program.usage;
        let is_small =
            |each: &&Expression| is_trivial(each) || usage.uses(each).size <= DOUBLED_SIZE;
        let small = operands.iter().take_while(is_small).count();
        operands[..small].iter().rposition(|each| !is_trivial(each)).map_or(0, |last| last + 1)
    }

    /// Forces the leading `operands` for as long as `procedure` says that it would, and delays the
    /// rest. Its answer changes when it is compiled, and delaying an operand can bring that about.
    /// So after one "no" it is not asked again, or the operands would be forced out of order.
    fn forced_or_delayed(
        &mut self,
        operands: &[Expression],
        position: impl Fn(usize) -> Position,
        procedure: Operand,
    ) -> Vec<Operand> {
        let (mut values, mut refusals) = (Vec::new(), Vec::new());
        for (index, operand) in operands.iter().enumerate() {
            if let Form::Constant(_) | Form::Lambda(_) = operand.form {
                values.push(None);
                continue;
            }
            let (register, refused) = (self.code.next, self.code.label());
            self.run(Operation::JumpIfLazy(position(index), refused), &[procedure]);
            let forced = self.in_place_of_thunk(operand, self.place.span, Goal::Force);
            values.push(Some(self.move_to(register, forced)));
            refusals.push((refused, operand, register));
        }
        if !refusals.is_empty() {
            let end = self.code.label();
            self.run(Operation::Jump(end), &[]);
            for (refused, operand, register) in refusals {
                self.code.bind(refused);
                self.code.next = register;
                let delayed = self.operand(operand, Passing::Need);
                self.move_to(register, delayed);
            }
            self.code.bind(end);
        }
        let complete = |(value, operand): (Option<Operand>, _)| {
            value.unwrap_or_else(|| self.expression(operand, Goal::Evaluate))
        };
        values.into_iter().zip(operands).map(complete).collect()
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
        let mut cases = vec![(self.rules().strategy, self.code.label())];
        for passing in exceptions {
            let label = self.code.label();
            self.run(Operation::JumpIfSame(label), &[answer, Operand::Constant(passing.value())]);
            cases.push((passing, label));
        }
        for (passing, label) in cases {
            self.code.bind(label);
            self.code.next = mark;
            let value = self.operand(operand, passing);
            self.move_to(mark, value);
            self.run(Operation::Jump(end), &[]);
        }
        self.code.bind(end);
        Operand::Register(mark)
    }

    /// The ways, other than the strategy's, in which an unknown procedure may want `operand`. A strict
    /// parameter needs none, because its procedure forces it on entry.
    fn exceptions(&mut self, operand: &Expression) -> Vec<Passing> {
        let (rules, features) = (self.rules(), self.program().features);
        if matches!(operand.form, Form::Constant(_) | Form::Unspecified | Form::Lambda(_)) {
            return Vec::new();
        }
        let is_bare = matches!(operand.form, Form::Local(_) | Form::Global(_));
        let shares_otherwise = rules.strategy != Passing::Need
            || (is_bare && (features.declares_name || self.lookup.can_change(operand)));
        let candidates = [
            (Passing::Name, features.declares_name),
            (Passing::Need, features.declares_need),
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
