//! Calls of a procedure that is only found at run time. Operands are passed by the strategy, unless
//! the procedure turns out to want otherwise, or to force them first.

use reduce_runtime::code::{Operand, Operation, Passing, Position};

use super::{Goal, Lowering};
use crate::analyse::is_repeatable;
use crate::core::{Expression, Form};

/// The most nodes in an operand that is emitted both in line and as a thunk. Each level of a nest
/// of such calls would otherwise hold a copy of all the levels inside it.
const DOUBLED_SIZE: usize = 200;

/// Which `lazy` and `lazy-memo` parameters a call allows for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Declared {
    SoFar,
    /// Also those of text that arrives while the frame is waiting; see `stale.rs`.
    Ever,
}

impl Lowering<'_> {
    pub(super) fn unknown_call(
        &mut self,
        operator: &Expression,
        operands: &[Expression],
        goal: Goal,
    ) -> Operand {
        let mark = self.code.next;
        self.reject_cheap();
        let procedure = self.expression(operator, Goal::Force);
        let may_ask = self.asks_what_is_forced()
            && operands.iter().all(|each| self.exceptions(each, Declared::SoFar).is_empty());
        let asked = if may_ask { self.count_worth_asking(operands) } else { 0 };
        let (count, is_forced) = (operands.len() as u32, goal.is_forced());
        let position = |index: usize| Position { index: index as u32, count, is_forced };
        // A second return from an operand that is forced here must find the same thunks for the rest.
        let can_return_twice = operands[..asked].iter().any(|each| self.can_return_twice(each));
        let made_first = Vec::from_iter((asked..operands.len()).map(|index| {
            (can_return_twice && !is_repeatable(&mut self.lookup, &operands[index]))
                .then(|| self.operand_of_unknown(&operands[index], position(index), procedure))
        }));
        let mut values = vec![procedure];
        values.extend(self.forced_or_delayed(&operands[..asked], position, procedure));
        for (made, index) in made_first.into_iter().zip(asked..) {
            values.push(made.unwrap_or_else(|| {
                self.operand_of_unknown(&operands[index], position(index), procedure)
            }));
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
        let safe = self.count_evaluated_once(&operands[..small]);
        operands[..safe].iter().rposition(|each| !is_trivial(each)).map_or(0, |last| last + 1)
    }

    /// How many operands, from the left, can be evaluated in place although one of them may return
    /// twice. Whatever comes after that one is then evaluated again, and closures are made last.
    fn count_evaluated_once(&mut self, operands: &[Expression]) -> usize {
        let Some(first) = operands.iter().position(|each| self.can_return_twice(each)) else {
            return operands.len();
        };
        let is_safe = |(index, operand): &(usize, &Expression)| {
            let comes_later = *index > first || matches!(operand.form, Form::Lambda(_));
            !comes_later || is_repeatable(&mut self.lookup, operand)
        };
        operands.iter().enumerate().take_while(is_safe).count()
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
            refusals.push((refused, index, register));
        }
        if !refusals.is_empty() {
            let end = self.code.label();
            self.run(Operation::Jump(end), &[]);
            for (refused, index, register) in refusals {
                self.code.bind(refused);
                self.code.next = register;
                let delayed = self.operand_of_unknown(&operands[index], position(index), procedure);
                self.move_to(register, delayed);
            }
            self.code.bind(end);
        }
        let complete = |(value, operand): (Option<Operand>, _)| {
            value.unwrap_or_else(|| self.expression(operand, Goal::Evaluate))
        };
        values.into_iter().zip(operands).map(complete).collect()
    }

    /// Passes `operand` as `procedure` wants it, even if that procedure is newer than this code.
    fn operand_of_unknown(
        &mut self,
        operand: &Expression,
        position: Position,
        procedure: Operand,
    ) -> Operand {
        let pass = |this: &mut Self, declared| {
            let exceptions = this.exceptions(operand, declared);
            this.as_it_is_wanted(operand, position, procedure, exceptions)
        };
        let is_same_by_name = is_trivial(operand) && !self.lookup.can_change(operand);
        if is_same_by_name || !self.may_meet_new_declarations() {
            pass(self, Declared::SoFar)
        } else if self.rules().strategy == Passing::Value {
            // An operand by value is emitted in line, so a check would double each level of a nest.
            pass(self, Declared::Ever)
        } else {
            self.valid_or_else(
                Goal::Evaluate,
                |this| pass(this, Declared::SoFar),
                |this| pass(this, Declared::Ever),
            )
        }
    }

    fn as_it_is_wanted(
        &mut self,
        operand: &Expression,
        position: Position,
        procedure: Operand,
        exceptions: Vec<Passing>,
    ) -> Operand {
        if exceptions.is_empty() {
            return self.operand(operand, self.rules().strategy);
        }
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
    fn exceptions(&mut self, operand: &Expression, declared: Declared) -> Vec<Passing> {
        let (rules, features) = (self.rules(), self.program().features);
        if matches!(operand.form, Form::Constant(_) | Form::Unspecified | Form::Lambda(_)) {
            return Vec::new();
        }
        let is_bare = matches!(operand.form, Form::Local(_) | Form::Global(_));
        let shares_otherwise = rules.strategy != Passing::Need
            || (is_bare && (features.declares_name || self.lookup.can_change(operand)));
        let candidates = [
            (Passing::Name, features.declares_name || declared == Declared::Ever),
            (Passing::Need, features.declares_need || declared == Declared::Ever),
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
