//! Calls: of a procedure that is known, and of one that is small enough to emit in place.

use std::rc::Rc;

use reduce_runtime::reducer::{Operand, Operation, Register};
use reduce_runtime::{Kind, Site, Value};

use super::expression::UNSPECIFIED;
use super::operand::Scope;
use super::{Emitter, Goal};
use crate::analyse::Receiver;
use crate::core::{Expression, Form, Lambda};
use crate::world::{Callee, Code};

/// The most nodes in a procedure that is emitted in place of any call.
const SMALL: usize = 28;
/// The same for a procedure that calls itself, where one level pays: see `should_inline`.
const SMALL_RECURSIVE: usize = 64;
const INLINE_DEPTH: usize = 4;
/// A body this long takes no more procedures in line.
const LONG_BODY: usize = 200;

/// The library procedures that must be called in tail position, as R7RS asks.
const TAIL_CALLERS: &[&str] =
    &["apply", "call-with-current-continuation", "call-with-values", "eval", "force"];

impl Emitter<'_> {
    pub(super) fn call(
        &mut self,
        call: &Expression,
        operator: &Expression,
        operands: &[Expression],
        goal: Goal,
    ) -> Operand {
        let mark = self.code.next;
        let (lambda, index, site) = match self.lookup.callee(operator, operands.len()) {
            Callee::BuiltIn(built_in) => return self.built_in(built_in, call, operands, goal),
            Callee::Unknown => return self.unknown_call(operator, operands, goal),
            Callee::Procedure { lambda, clause, site } => (lambda, clause, site),
        };
        let is_literal = matches!(operator.form, Form::Lambda(_));
        let procedure =
            if is_literal { UNSPECIFIED } else { self.expression(operator, Goal::Force) };
        let is_inlined = is_literal || self.should_inline(&lambda, index, procedure, goal);
        if !is_inlined && self.trial.is_some() {
            self.spoil();
            return UNSPECIFIED;
        }
        let receiver = Receiver::of_clause(&lambda, index, goal.is_forced());
        let scope = if site.is_some() { Scope::Separate } else { Scope::Shared };
        let mut values = self.operands_for(&receiver, scope, &Vec::from_iter(operands));
        if lambda.clauses[index].rest.is_some() {
            let rest = values.split_off(receiver.parameters.len());
            values.push(self.list(call, &rest));
        }
        self.lookup.note_call(&lambda);
        let site = self.lookup.site_of(&lambda, site, &self.origin);
        if is_inlined {
            let closure = (!is_literal).then_some(procedure);
            return self.inline((&lambda, index, site), closure, values, goal);
        }
        values.insert(0, procedure);
        let operation = Operation::Call(Some((site, index as u32)));
        // The frame is kept so that an error in the library can be shown at the program's call.
        let name = lambda.name.as_deref().unwrap_or("%");
        let keeps_frame = lambda.built_in && self.place.span.is_visible() && self.is_in_program();
        if keeps_frame && !name.starts_with('%') && !TAIL_CALLERS.contains(&name) {
            self.code.next = mark;
            let result = self.compute(operation, &values);
            return self.deliver(result, goal);
        }
        self.transfer(operation, &values, mark, goal)
    }

    pub(super) fn list(&mut self, source: &Expression, elements: &[Operand]) -> Operand {
        let mark = self.code.next;
        elements.iter().rev().fold(Operand::Constant(Value::NIL), |rest, &element| {
            self.code.next = mark;
            self.allocate(Kind::Pair, source, &[element, rest])
        })
    }

    /// Emits an operation that can be a tail call. The registers from `mark` up are its operands.
    pub(super) fn transfer(
        &mut self,
        operation: Operation,
        operands: &[Operand],
        mark: Register,
        goal: Goal,
    ) -> Operand {
        if goal == Goal::Tail {
            self.run(operation, operands);
            return UNSPECIFIED;
        }
        self.code.next = mark;
        let result = self.compute(operation, operands);
        self.deliver(result, goal)
    }

    fn should_inline(
        &mut self,
        lambda: &Rc<Lambda>,
        index: usize,
        procedure: Operand,
        goal: Goal,
    ) -> bool {
        let world = &mut self.lookup.world;
        let has_room = self.inlining.len() < INLINE_DEPTH && self.code.len() < LONG_BODY;
        let is_static = matches!(procedure, Operand::Constant(_));
        if !has_room
            || !is_static
            || world.rules.traced
            || self.inlining.contains(&Rc::as_ptr(lambda))
        {
            return false;
        }
        let code = &world.sites[self.site.index()].code;
        let is_first = self.inlining.is_empty() && self.trial.is_none();
        let pays_once = match code {
            // Each cell of a stream is then made by one body.
            Code::Delayed(_) => goal == Goal::Tail,
            Code::Procedure(own) => Rc::ptr_eq(own, lambda) && goal != Goal::Tail,
            // It runs once.
            Code::TopLevel(_) | Code::None => return false,
        };
        let body = &lambda.clauses[index].body;
        let size = world.analysis.uses(body).size;
        if size > SMALL_RECURSIVE || (lambda.built_in && lambda.clauses[index].rest.is_some()) {
            return false;
        }
        let is_recursive = lambda.name.as_ref().is_some_and(|name| body.mentions(name));
        let would_hide_caller =
            lambda.built_in && goal == Goal::Tail && self.is_in_program() && is_recursive;
        (size <= SMALL && !is_recursive) || (is_first && pays_once && !would_hide_caller)
    }

    fn inline(
        &mut self,
        (lambda, index, site): (&Rc<Lambda>, usize, Site),
        closure: Option<Operand>,
        values: Vec<Operand>,
        goal: Goal,
    ) -> Operand {
        let clause = &lambda.clauses[index];
        let origin = self.lookup.world.sites[site.index()].origin.clone();
        let outer_origin = std::mem::replace(&mut self.origin, origin);
        // A procedure may be emitted inside itself, where its variables are bound already.
        let outer_variables = closure.map(|_| std::mem::take(&mut self.variables));
        self.variables.extend(self.lookup.world.analysis.own_name(lambda).cloned().zip(closure));
        let variables = clause.parameters.iter().map(|parameter| &parameter.variable);
        for (variable, value) in variables.chain(&clause.rest).zip(values) {
            self.bind(variable, value, &clause.body);
        }
        self.inlining.push(Rc::as_ptr(lambda));
        let result = self.expression(&clause.body, goal);
        self.inlining.pop();
        self.origin = outer_origin;
        if let Some(variables) = outer_variables {
            self.variables = variables;
        }
        result
    }
}
