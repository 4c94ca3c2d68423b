//! Which parameters a body forces before anything else can be seen.
//!
//! Their operands can be evaluated by the caller, in the same order, and never become thunks. The
//! walk follows the order of evaluation, and stops at the first thing that could print, fail,
//! loop or force something else.

use reduce_runtime::reducer::Passing;

use super::Storage;
use crate::core::{Expression, Form, Parameter, Statement, Variable};
use crate::source::Span;
use crate::world::{Callee, Dialect, Lookup};

/// The most nodes that one question may visit.
const EFFORT: usize = 80;

/// A parameter, by its position, and where it is forced.
#[derive(Clone, Copy, Debug)]
pub struct FirstForced {
    pub index: usize,
    pub span: Span,
}

/// `is_forced` says that the value of `body` will be, and `is_evaluated` knows of outer variables.
pub fn forced_first(
    lookup: &mut Lookup,
    (parameters, dialect): (&[&Parameter], Dialect),
    (body, is_forced): (&Expression, bool),
    is_evaluated: &dyn Fn(&Variable) -> bool,
) -> Vec<FirstForced> {
    Walk { lookup, effort: EFFORT, dialect, forced: Vec::new() }
        .parameters(parameters, body, is_forced, is_evaluated)
        .0
}

struct Walk<'a, 'b> {
    lookup: &'a mut Lookup<'b>,
    effort: usize,
    dialect: Dialect,
    forced: Vec<(Variable, Span)>,
}

impl Walk<'_, '_> {
    /// The parameters that `body` forces first, and whether it does nothing else.
    fn parameters(
        &mut self,
        parameters: &[&Parameter],
        body: &Expression,
        is_forced: bool,
        is_evaluated: &dyn Fn(&Variable) -> bool,
    ) -> (Vec<FirstForced>, bool) {
        let outer = std::mem::take(&mut self.forced);
        let is_quiet = self.expression(body, is_forced);
        let mut first = Vec::new();
        for (variable, span) in std::mem::replace(&mut self.forced, outer) {
            let index = parameters.iter().position(|parameter| parameter.variable == variable);
            match index.map(|index| (index, self.passing(parameters[index]))) {
                Some((_, Passing::Value)) => {}
                Some((index, Passing::Need | Passing::Shared)) => {
                    first.push(FirstForced { index, span })
                }
                None if is_evaluated(&variable) => {}
                _ => return (first, false),
            }
        }
        (first, is_quiet)
    }

    fn passing(&self, parameter: &Parameter) -> Passing {
        self.lookup.world.rules.passing(parameter.declaration, self.dialect)
    }

    /// Records what `expression` forces, and says whether that is all it can be seen to do.
    fn expression(&mut self, expression: &Expression, is_forced: bool) -> bool {
        if self.effort == 0 {
            return false;
        }
        self.effort -= 1;
        match &expression.form {
            Form::Constant(_) | Form::Unspecified | Form::Lambda(_) => true,
            Form::Local(variable) => self.local(variable, expression.span, is_forced),
            Form::Global(global) => {
                self.lookup.known(global).is_some_and(|value| !value.is_thunk())
            }
            Form::If(test, yes, no) => {
                self.expression(test, true) && self.branches(yes, no, is_forced)
            }
            Form::Sequence(expressions) => {
                let is_strict = self.lookup.world.rules.forces_sequence(self.dialect);
                let last = expressions.len() - 1;
                let mut each = expressions.iter().enumerate();
                each.all(|(at, each)| {
                    self.expression(each, if at == last { is_forced } else { is_strict })
                })
            }
            Form::Call(operator, operands) => self.call(operator, operands, is_forced),
            Form::Let(bindings, body) => {
                let (parameters, operands): (Vec<_>, Vec<_>) =
                    bindings.iter().map(|(a, b)| (a, b)).unzip();
                self.application((&parameters, self.dialect), &operands, body, is_forced);
                false
            }
            Form::Recursive(statements, body) => {
                self.lookup.world.analysis.plan(expression, statements);
                let is_definition = |each: &Statement| {
                    matches!(each, Statement::Define(..)) || each.procedure().is_some()
                };
                statements
                    .iter()
                    .all(|each| is_definition(each) && self.expression(each.expression(), false))
                    && self.expression(body, is_forced)
            }
            _ => false,
        }
    }

    fn local(&mut self, variable: &Variable, span: Span, is_forced: bool) -> bool {
        let analysis = &self.lookup.world.analysis;
        if !matches!(analysis.storage(variable), Storage::Plain | Storage::Static) {
            return false;
        }
        let is_new = self.forced.iter().all(|(forced, _)| forced != variable);
        if !is_new && self.lookup.world.has_name_thunks() {
            return false;
        }
        if is_forced && is_new && analysis.procedure(variable).is_none() {
            self.forced.push((variable.clone(), span));
        }
        true
    }

    /// Keeps what both branches force first.
    fn branches(&mut self, yes: &Expression, no: &Expression, is_forced: bool) -> bool {
        let before = self.forced.len();
        let is_yes_quiet = self.expression(yes, is_forced);
        let by_yes = self.forced.split_off(before);
        let is_no_quiet = self.expression(no, is_forced);
        let by_no = &self.forced[before..];
        let common = by_yes.iter().zip(by_no).take_while(|(one, other)| one.0 == other.0).count();
        let are_same = common == by_yes.len() && common == by_no.len();
        self.forced.truncate(before + common);
        is_yes_quiet && is_no_quiet && are_same
    }

    fn call(&mut self, operator: &Expression, operands: &[Expression], is_forced: bool) -> bool {
        match self.lookup.callee(operator, operands.len()) {
            Callee::BuiltIn(built_in) => {
                let is_strict = built_in.is_strict(&self.lookup.world.rules);
                is_strict
                    && operands.iter().all(|operand| self.expression(operand, true))
                    && built_in.is_total(operands.len())
            }
            Callee::Procedure { lambda, clause, .. } => {
                let dialect = Dialect::of(&lambda);
                let clause = &lambda.clauses[clause];
                let parameters: Vec<&Parameter> = clause.parameters.iter().collect();
                let operands: Vec<&Expression> = operands.iter().collect();
                clause.rest.is_none()
                    && self.expression(operator, true)
                    && self.application((&parameters, dialect), &operands, &clause.body, is_forced)
            }
            Callee::Unknown => {
                self.expression(operator, true);
                false
            }
        }
    }

    /// Strict operands come first, from the left; then those that the body forces first.
    fn application(
        &mut self,
        (parameters, dialect): (&[&Parameter], Dialect),
        operands: &[&Expression],
        body: &Expression,
        is_forced: bool,
    ) -> bool {
        for (parameter, operand) in parameters.iter().zip(operands) {
            let passing = self.lookup.world.rules.passing(parameter.declaration, dialect);
            let is_quiet = match passing {
                Passing::Value => self.expression(operand, true),
                // It is read now, and what is forced later may change it.
                Passing::Shared => !self.lookup.can_change(operand),
                _ => true,
            };
            if !is_quiet {
                return false;
            }
        }
        let outer = std::mem::replace(&mut self.dialect, dialect);
        let (first, is_quiet) = self.parameters(parameters, body, is_forced, &|_| false);
        self.dialect = outer;
        first.iter().all(|first| self.expression(operands[first.index], true)) && is_quiet
    }
}
