//! Reads that are bound to a name which is never used. By value such a read skips some input. By need
//! it never happens, so the next read gets what it should have skipped:
//!
//! ```scheme
//! (let ((header (read-line port))) (read-line port))  ; The first line, and not the second.
//! ```

use std::rc::Rc;

use reduce_runtime::code::Passing;
use rustc_hash::{FxHashMap, FxHashSet};

use super::habit::{Habit, Receiver};
use super::parts;
use super::survey::{self, Survey};
use crate::analyse::Future;
use crate::core::{Expression, Form, Lambda, Name, Namespace, Parameter, Statement, Variable};
use crate::library;
use crate::program::{Dialect, Rules};

pub fn reads(survey: &Survey, rules: &Rules, future: &Future, forms: &[&Expression]) -> Vec<Habit> {
    if !survey.observes {
        return Vec::new();
    }
    let mut search =
        Search { survey, future, built_ins: FxHashMap::default(), used: FxHashMap::default() };
    let runnable = forms.iter().zip(survey::used(future, forms)).filter(|(_, is_used)| *is_used);
    let mut habits = Vec::new();
    for (form, _) in runnable {
        let used = variables_in(form);
        for (parameter, operand, procedure) in within(form).flat_map(|part| bindings(survey, part))
        {
            let name = parameter.variable.name().clone();
            let (is_used, receiver) = match procedure {
                Some(lambda) => {
                    (search.uses(lambda, &parameter.variable), Receiver::Parameter(name))
                }
                None => (used.contains(&parameter.variable), Receiver::Binding(name)),
            };
            let is_delayed =
                rules.passing(parameter.declaration, Dialect::Program) != Passing::Value;
            if is_delayed && !is_used && operand.span.is_visible() && search.takes_input(operand) {
                habits.push(Habit::UnusedRead { operand: operand.span, receiver });
            }
        }
    }
    habits
}

/// `expression` and all that is written in it.
fn within(expression: &Expression) -> impl Iterator<Item = &Expression> {
    let mut pending = vec![expression];
    std::iter::from_fn(move || pending.pop().inspect(|next| pending.extend(parts(next))))
}

fn variables_in(expression: &Expression) -> FxHashSet<&Variable> {
    let variables = within(expression).filter_map(|part| match &part.form {
        Form::Local(variable) => Some(variable),
        _ => None,
    });
    variables.collect()
}

/// The procedure of the program's that `operator` is known to be.
fn procedure<'a>(survey: &'a Survey, operator: &'a Expression) -> Option<&'a Rc<Lambda>> {
    let value = match &operator.form {
        Form::Local(variable) => return survey.procedures.get(variable),
        Form::Global(global) if !survey.assigned.contains(global) => {
            survey.definitions.get(global)?
        }
        _ => operator,
    };
    let Form::Lambda(lambda) = &value.form else { return None };
    Some(lambda).filter(|lambda| !lambda.built_in)
}

/// Each operand that `expression` itself binds, with its parameter, and the procedure if it is a call.
fn bindings<'a>(
    survey: &'a Survey,
    expression: &'a Expression,
) -> Vec<(&'a Parameter, &'a Expression, Option<&'a Rc<Lambda>>)> {
    match &expression.form {
        Form::Let(bindings, _) => {
            bindings.iter().map(|(each, value)| (each, value, None)).collect()
        }
        Form::Recursive(statements, _) => {
            Vec::from_iter(statements.iter().filter_map(|each| match each {
                Statement::Bind(parameter, value) => Some((parameter, value, None)),
                _ => None,
            }))
        }
        Form::Call(operator, operands) => {
            let lambda = procedure(survey, operator);
            let clause =
                lambda.and_then(|it| it.clauses.iter().find(|each| each.accepts(operands.len())));
            let parameters = clause.into_iter().flat_map(|clause| &clause.parameters);
            parameters.zip(operands).map(|(each, operand)| (each, operand, lambda)).collect()
        }
        _ => Vec::new(),
    }
}

struct Search<'a> {
    survey: &'a Survey,
    future: &'a Future,
    /// Whether each takes input.
    built_ins: FxHashMap<Name, bool>,
    /// The variables that each procedure uses.
    used: FxHashMap<*const Lambda, FxHashSet<&'a Variable>>,
}

impl<'a> Search<'a> {
    fn uses(&mut self, lambda: &'a Rc<Lambda>, variable: &Variable) -> bool {
        let all = || lambda.clauses.iter().flat_map(|clause| variables_in(&clause.body)).collect();
        self.used.entry(Rc::as_ptr(lambda)).or_insert_with(all).contains(variable)
    }

    /// Whether evaluating `operand` by value could call a built-in that takes input. Making a
    /// procedure or a promise calls nothing.
    fn takes_input(&mut self, operand: &'a Expression) -> bool {
        let (mut pending, mut entered) = (vec![operand], FxHashSet::default());
        while let Some(expression) = pending.pop() {
            match &expression.form {
                Form::Delay(_) | Form::DelayForce(_) => continue,
                Form::Call(operator, _) => match procedure(self.survey, operator) {
                    Some(lambda) if entered.insert(Rc::as_ptr(lambda)) => {
                        pending.extend(lambda.clauses.iter().map(|clause| &clause.body))
                    }
                    None if self.is_reader(operator) => return true,
                    _ => {}
                },
                _ => {}
            }
            pending.extend(expression.form.children());
        }
        false
    }

    fn is_reader(&mut self, operator: &Expression) -> bool {
        let Form::Global(global) = &operator.form else { return false };
        let is_built_in =
            global.namespace == Namespace::BuiltIn || !self.future.may_be_defined(global);
        let takes_input = || library::takes_input(&global.name);
        is_built_in && *self.built_ins.entry(global.name.clone()).or_insert_with(takes_input)
    }
}
