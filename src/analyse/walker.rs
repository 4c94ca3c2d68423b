//! A *walker* is a loop that only counts until it forces one of its parameters. It may force that
//! parameter as it goes, so that no pile of thunks forms. SICP's `list-ref` is one:
//!
//! ```scheme
//! (define (list-ref items n)
//!   (if (= n 0) (car items) (list-ref (cdr items) (- n 1))))
//! ```
//!
//! Under the plain rules it piles up `n` thunks of `(cdr items)`, and then `car` forces them, oldest
//! first. Nothing that can be seen happens before that. So the recursive call may evaluate
//! `(cdr items)` itself: the same things happen, in the same order.
//!
//! Counting is *quiet*, which means that it cannot be seen, because adding and comparing numbers
//! cannot fail. The counter `n` is known to be a number because `(= n 0)` has accepted it.

use std::rc::Rc;

use reduce_runtime::code::{Arithmetic, FastPath, Passing};

use super::forced::{FirstForced, Receiver, first_variable};
use super::{Callee, KnownClause, Lookup};
use crate::core::{Expression, Form, Parameter, Variable};
use crate::program::{BuiltIn, Dialect};
use crate::source::Span;
use crate::usage::Storage;

/// The most nodes that one question may visit.
const EFFORT: usize = 300;

/// What is known of forcing a variable.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// Forcing it cannot be seen, and gives a number.
    Number,
    /// Forcing it cannot be seen.
    Quiet,
    /// Forcing it forces the walked parameter before anything can be seen.
    Leading,
    Unknown,
}

/// The operand that `callee` walks, if `call` is its own recursive tail call. The operands that
/// `callee` forces `first` will have been evaluated already.
pub(super) fn walked_operand(
    lookup: &mut Lookup,
    callee: &KnownClause,
    call: &Expression,
    first: &[FirstForced],
) -> Option<FirstForced> {
    let Form::Call(operator, operands) = &call.form else { return None };
    let clause = callee.source();
    // A call that returns twice could come back into the pile, where a thunk keeps its first
    // value, and an `eval` in the list could change how the walker counts.
    let can_reorder = !lookup.linker.program.has_name_thunks() && !lookup.future.can_return_twice();
    if !can_reorder || callee.lambda.built_in || clause.rest.is_some() {
        return None;
    }
    let mut walk = Walk { lookup, callee, effort: EFFORT, roles: vec![], end: None };
    walk.tests_before(call, &clause.body)?.into_iter().for_each(|test| walk.learn_from(test));
    let is_number = |(index, operand)| {
        walk.quiet(operand) == Some(Role::Number)
            || (first.iter().any(|each| each.index == index) && walk.is_sum(operand))
    };
    let counters = Vec::from_iter(operands.iter().enumerate().map(is_number));
    // A global may hold another closure of the same code, whose free variables are not these.
    if !matches!(operator.form, Form::Local(_)) {
        walk.roles.clear();
    }
    let outer = walk.roles.len();
    (0..operands.len()).find_map(|index| {
        let is_step = !counters[index] && first.iter().all(|each| each.index != index);
        (is_step && walk.passing(&clause.parameters[index]) == Passing::Need).then_some(())?;
        walk.roles.truncate(outer);
        for (position, parameter) in clause.parameters.iter().enumerate() {
            let other = if counters[position] { Role::Number } else { Role::Unknown };
            walk.bind(&parameter.variable, if position == index { Role::Leading } else { other });
        }
        walk.end = None;
        walk.loop_leads(&clause.body, index, &counters).then_some(())?;
        Some(FirstForced { index, span: walk.end?, is_walked: true, is_fragile: false })
    })
}

struct Walk<'a, 'b> {
    lookup: &'a mut Lookup<'b>,
    callee: &'a KnownClause,
    effort: usize,
    /// A later entry hides an earlier one.
    roles: Vec<(Variable, Role)>,
    /// Where a path that leaves the loop forces what was walked.
    end: Option<Span>,
}

impl Walk<'_, '_> {
    fn spend(&mut self) -> Option<()> {
        self.effort.checked_sub(1).map(|left| self.effort = left)
    }

    fn passing(&self, parameter: &Parameter) -> Passing {
        self.lookup.linker.program.rules.passing(parameter.declaration, Dialect::Program)
    }

    fn bind(&mut self, variable: &Variable, role: Role) {
        let is_plain = self.lookup.linker.program.usage.storage(variable) == Storage::Plain;
        self.roles.push((variable.clone(), if is_plain { role } else { Role::Unknown }));
    }

    fn role(&self, variable: &Variable) -> Role {
        let known = self.roles.iter().rev().find(|(each, _)| each == variable);
        known.map_or(Role::Unknown, |&(_, role)| role)
    }

    /// The tests on the way to `call`, if that is a tail call in `body`.
    fn tests_before<'e>(
        &mut self,
        call: &Expression,
        body: &'e Expression,
    ) -> Option<Vec<&'e Expression>> {
        self.spend()?;
        match &body.form {
            Form::If(test, yes, no) => {
                let mut tests = [yes, no].iter().find_map(|each| self.tests_before(call, each))?;
                tests.push(test);
                Some(tests)
            }
            Form::Let(_, body) => self.tests_before(call, body),
            _ => Rc::ptr_eq(call, body).then(Vec::new),
        }
    }

    /// Notes the variables that must be numbers, now that `forced` has given a value.
    fn learn_from(&mut self, forced: &Expression) {
        match &forced.form {
            Form::If(test, ..) => self.learn_from(test),
            Form::Call(_, operands) if self.spend().is_some() => {
                let Some(fast_path) = self.fast_path(forced) else { return };
                for operand in operands {
                    match (&operand.form, counting(fast_path)) {
                        (Form::Local(variable), Some(_)) => self.bind(variable, Role::Number),
                        _ => self.learn_from(operand),
                    }
                }
            }
            _ => {}
        }
    }

    /// The fast path of the primitive that `call` calls, if it calls one.
    fn fast_path(&mut self, call: &Expression) -> Option<FastPath> {
        let Form::Call(operator, operands) = &call.form else { return None };
        match self.lookup.callee(operator, operands.len()) {
            Callee::BuiltIn(BuiltIn::Primitive(primitive)) => primitive.fast_path(operands.len()),
            _ => None,
        }
    }

    /// Whether `operand` gives a number, if it gives anything.
    fn is_sum(&mut self, operand: &Expression) -> bool {
        let Form::Call(operator, operands) = &operand.form else { return false };
        match self.lookup.callee(operator, operands.len()) {
            Callee::Procedure(callee) => {
                self.spend().is_some() && self.is_sum(&callee.source().body)
            }
            _ => self.fast_path(operand).and_then(counting) == Some(Role::Number),
        }
    }

    /// What forcing `expression` gives, if that ends and cannot be seen.
    fn quiet(&mut self, expression: &Expression) -> Option<Role> {
        self.spend()?;
        let value = match &expression.form {
            Form::Constant(_) => self.lookup.linker.constant(expression).0,
            Form::Global(global) => self.lookup.known(global).filter(|each| !each.is_thunk())?,
            Form::Local(variable) => {
                return Some(self.role(variable))
                    .filter(|role| matches!(role, Role::Number | Role::Quiet));
            }
            Form::If(test, yes, no) => {
                self.quiet(test)?;
                let roles = [self.quiet(yes)?, self.quiet(no)?];
                return Some(if roles == [Role::Number; 2] { Role::Number } else { Role::Quiet });
            }
            Form::Let(bindings, body) => {
                let bindings = bindings.iter().map(|(parameter, operand)| (parameter, operand));
                return self.within(bindings, |walk| walk.quiet(body))?;
            }
            Form::Call(operator, operands) => {
                return self.quiet_call(expression, operator, operands);
            }
            _ => return None,
        };
        Some(if self.lookup.linker.heap().is_number(value) { Role::Number } else { Role::Quiet })
    }

    fn quiet_call(
        &mut self,
        call: &Expression,
        operator: &Expression,
        operands: &[Expression],
    ) -> Option<Role> {
        let roles: Vec<Role> =
            operands.iter().map(|each| self.quiet(each)).collect::<Option<_>>()?;
        if let Callee::Procedure(callee) = self.lookup.callee(operator, operands.len()) {
            let clause = callee.source();
            // The callee's free variables are unknown here, even if they have the names of the walker's.
            callee.global_site.filter(|_| clause.rest.is_none())?;
            let outer = std::mem::take(&mut self.roles);
            clause.variables().zip(roles).for_each(|(variable, role)| self.bind(variable, role));
            let result = self.quiet(&clause.body);
            self.roles = outer;
            return result;
        }
        let (fast_path, are_numbers) =
            (self.fast_path(call)?, roles.iter().all(|&role| role == Role::Number));
        match fast_path {
            FastPath::Equal if are_numbers => Some(Role::Quiet),
            _ if fast_path.is_total() => Some(Role::Quiet),
            _ => counting(fast_path).filter(|_| are_numbers),
        }
    }

    /// Asks `question` in the scope of `bindings`, unless making those can be seen.
    fn within<'e, Answer>(
        &mut self,
        bindings: impl Iterator<Item = (&'e Parameter, &'e Expression)>,
        question: impl FnOnce(&mut Self) -> Answer,
    ) -> Option<Answer> {
        let role = |(parameter, operand): (&'e Parameter, _)| {
            let role = match self.quiet(operand) {
                Some(role) => role,
                None if self.passing(parameter) != Passing::Need => return None,
                None if self.leads(operand, true).is_some() => Role::Leading,
                None => Role::Unknown,
            };
            Some((&parameter.variable, role))
        };
        let (roles, outer): (Vec<_>, _) =
            (bindings.map(role).collect::<Option<_>>()?, self.roles.len());
        roles.into_iter().for_each(|(variable, role)| self.bind(variable, role));
        let answer = question(self);
        self.roles.truncate(outer);
        Some(answer)
    }

    /// Where `expression` forces the walked parameter, if it does so before anything can be seen.
    fn leads(&mut self, expression: &Expression, is_forced: bool) -> Option<Span> {
        self.spend()?;
        if let Form::Call(_, operands) = &expression.form
            && self.fast_path(expression).is_some()
        {
            let first = operands.iter().find(|each| self.quiet(each).is_none())?;
            return self.leads(first, true);
        }
        let (variable, span) = first_variable(self.lookup, expression, is_forced)?;
        (self.role(&variable) == Role::Leading).then_some(span)
    }

    /// Whether `tail`, a tail of the walker's body, forces the walked parameter before anything can
    /// be seen, given that the next turn of the loop does.
    fn loop_leads(&mut self, tail: &Expression, walked: usize, counters: &[bool]) -> bool {
        match &tail.form {
            Form::If(test, yes, no) if self.quiet(test).is_some() => {
                self.loop_leads(yes, walked, counters) && self.loop_leads(no, walked, counters)
            }
            Form::Let(bindings, body) => {
                let bindings = bindings.iter().map(|(parameter, operand)| (parameter, operand));
                self.within(bindings, |walk| walk.loop_leads(body, walked, counters)) == Some(true)
            }
            Form::Call(operator, operands) if self.is_walker(operator, operands.len()) => {
                let receiver = Receiver::of_clause(&self.callee.lambda, self.callee.clause, false);
                operands.iter().enumerate().all(|(index, operand)| match index {
                    _ if index == walked => self.leads(operand, true).is_some(),
                    _ if counters[index] => self.quiet(operand) == Some(Role::Number),
                    _ => {
                        receiver.passing(index, &self.lookup.linker.program.rules) == Passing::Need
                            || self.quiet(operand).is_some()
                    }
                })
            }
            _ => self.leads(tail, false).map(|span| self.end = Some(span)).is_some(),
        }
    }

    /// Whether a call of `operator` enters the walker, with the free variables that it has now.
    fn is_walker(&mut self, operator: &Expression, count: usize) -> bool {
        let KnownClause { lambda, clause, global_site } = self.callee;
        matches!(self.lookup.callee(operator, count), Callee::Procedure(other)
            if Rc::ptr_eq(&other.lambda, lambda)
                && (other.clause, other.global_site) == (*clause, *global_site))
    }
}

/// What a primitive gives, if it takes numbers alone and fails on none.
fn counting(fast_path: FastPath) -> Option<Role> {
    match fast_path {
        FastPath::Arithmetic(Arithmetic::Add | Arithmetic::Subtract) => Some(Role::Number),
        FastPath::Compare(_) | FastPath::Sign(_) => Some(Role::Quiet),
        _ => None,
    }
}
