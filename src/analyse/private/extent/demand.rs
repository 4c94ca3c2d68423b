//! Delayed operands that are sure to be forced before the place is next written. Whenever such a thunk
//! is run, it reads the same, and no write finds it pending:
//!
//! ```scheme
//! (let ((x (vector-ref w 0))) (vector-set! w 0 (* x x)))  ; `*` forces `x` before the write.
//! (let ((x (vector-ref w 0))) (vector-set! w 0 1) x)      ; This `x` is 1.
//! ```
//!
//! Unlike `analyse/forced.rs`, this allows anything else to happen first, since nothing is moved.

use std::ops::ControlFlow::{self, Break, Continue};

use reduce_runtime::code::Passing;

use super::{Step, Timing, Walk, passed};
use crate::analyse::private::survey::Meaning;
use crate::core::{Clause, Expression, Form, Parameter, Statement, Variable};
use crate::program::Dialect;

/// The most nodes that one question may visit.
const EFFORT: usize = 200;

/// `Break(true)` if the variable is forced first, and `Break(false)` if a write may come first.
type Outcome = ControlFlow<bool>;

impl Walk<'_> {
    /// How `operands` reach the `parameters` of `body`.
    pub(super) fn operand_steps<'e>(
        &mut self,
        parameters: &[&Parameter],
        operands: &[&'e Expression],
        body: &Expression,
    ) -> Vec<Step<'e>> {
        // A continuation could go back to a write, and an operand that is passed by value could make one.
        let can_wait = !self.future.can_return_twice() && self.are_by_need(parameters);
        let steps = parameters.iter().zip(operands).map(|(parameter, &operand)| {
            let mut demand = Demand { walk: self, effort: EFFORT };
            match can_wait && demand.forces(body, &parameter.variable) {
                true => (operand, Timing::BeforeNextWrite),
                false => passed(operand, self.passing(parameter)),
            }
        });
        steps.collect()
    }

    fn passing(&self, parameter: &Parameter) -> Passing {
        self.linker.program.rules.passing(parameter.declaration, Dialect::Program)
    }

    fn are_by_need(&self, parameters: &[&Parameter]) -> bool {
        parameters.iter().all(|each| self.passing(each) == Passing::Need)
    }
}

struct Demand<'a, 'b> {
    walk: &'a mut Walk<'b>,
    effort: usize,
}

impl Demand<'_, '_> {
    fn forces(&mut self, body: &Expression, variable: &Variable) -> bool {
        !variable.is_assigned() && self.evaluate(body, variable, false) == Break(true)
    }

    /// Goes through `expression` in the order of evaluation. Until the handover no thunk can write
    /// the place, so what else is forced does not matter.
    fn evaluate(&mut self, expression: &Expression, wanted: &Variable, is_forced: bool) -> Outcome {
        if self.effort == 0 || !self.walk.spend() {
            return Break(false);
        }
        self.effort -= 1;
        match &expression.form {
            Form::Local(variable) if is_forced && variable == wanted => Break(true),
            Form::SetLocal(_, value) | Form::SetGlobal(_, value) => {
                self.evaluate(value, wanted, false)?;
                Break(false)
            }
            Form::If(test, yes, no) => {
                self.evaluate(test, wanted, true)?;
                match [yes, no].map(|branch| self.evaluate(branch, wanted, is_forced)) {
                    [Break(true), Break(true)] => Break(true),
                    outcomes if outcomes.contains(&Break(false)) => Break(false),
                    _ => Continue(()),
                }
            }
            Form::Sequence(all) => all.iter().enumerate().try_for_each(|(index, each)| {
                self.evaluate(each, wanted, is_forced && index + 1 == all.len())
            }),
            Form::Let(bindings, body) => {
                let (parameters, operands): (Vec<_>, Vec<_>) =
                    bindings.iter().map(|(parameter, operand)| (parameter, operand)).unzip();
                self.operands(&parameters, &operands, body, wanted)?;
                self.evaluate(body, wanted, is_forced)
            }
            Form::Recursive(statements, body) => {
                statements.iter().try_for_each(|statement| match statement {
                    Statement::Bind(..) => Break(false),
                    _ => self.evaluate(statement.expression(), wanted, false),
                })?;
                self.evaluate(body, wanted, is_forced)
            }
            Form::Call(operator, operands) => self.call(operator, operands, wanted),
            _ => Continue(()),
        }
    }

    /// Looks for `wanted` in the operands that are passed by value, and in those that `body` forces.
    fn operands(
        &mut self,
        parameters: &[&Parameter],
        operands: &[&Expression],
        body: &Expression,
        wanted: &Variable,
    ) -> Outcome {
        let are_by_need = self.walk.are_by_need(parameters);
        for (parameter, operand) in parameters.iter().zip(operands) {
            if self.walk.passing(parameter) == Passing::Value {
                self.evaluate(operand, wanted, true)?;
            } else if are_by_need
                && self.evaluate(operand, wanted, true) == Break(true)
                && self.forces(body, &parameter.variable)
            {
                return Break(true);
            }
        }
        Continue(())
    }

    fn call(
        &mut self,
        operator: &Expression,
        operands: &[Expression],
        wanted: &Variable,
    ) -> Outcome {
        let is_harmless = if let Form::Global(global) = &operator.form
            && self.walk.meaning(global) == Meaning::BuiltIn
        {
            let passings = self.walk.passings(&global.name, operands.len());
            let mut strict = operands.iter().zip(passings).filter(|it| it.1 == Passing::Value);
            strict.try_for_each(|(operand, _)| self.evaluate(operand, wanted, true))?;
            self.walk.linker.program.effects_of(&global.name).writes.is_empty()
                && !operands.iter().any(|each| self.may_be_procedure(each))
        } else if let Some(callee) = self.walk.known(operator, operands.len())
            && !operands.iter().any(|each| self.walk.node_operand(each).is_some())
        {
            let Clause { parameters, body, .. } = callee.clause();
            self.operands(&Vec::from_iter(parameters), &Vec::from_iter(operands), body, wanted)?;
            // A global procedure can reach the place only through its operands.
            matches!(operator.form, Form::Global(_))
        } else {
            false
        };
        if is_harmless { Continue(()) } else { Break(false) }
    }

    fn may_be_procedure(&self, operand: &Expression) -> bool {
        match &operand.form {
            Form::Local(variable) => self.walk.survey.procedures.contains_key(variable),
            form => matches!(form, Form::Lambda(_)),
        }
    }
}
