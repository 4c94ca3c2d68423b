//! Calls: of a procedure that is known, and of one that is small enough to inline.

use std::rc::Rc;

use reduce_runtime::code::{Operand, Operation, Register};
use reduce_runtime::{Kind, Site, Value};

use super::expression::UNSPECIFIED;
use super::operand::{Entry, Scope};
use super::{Goal, Lowering};
use crate::analyse::{Callee, KnownClause};
use crate::analyse::{Receiver, only_selects};
use crate::core::{Expression, Form, Lambda};
use crate::program::Code;

/// The most nodes in a procedure that is inlined at any call.
const SMALL: usize = 28;
/// The most nodes in a recursive procedure that is inlined into itself once.
const SMALL_RECURSIVE: usize = 64;
const INLINE_DEPTH: usize = 4;
/// A body of this many instructions inlines no more procedures.
const LONG_BODY: usize = 200;

/// The library procedures that must be called in tail position, as R7RS asks.
const TAIL_CALLERS: &[&str] =
    &["apply", "call-with-current-continuation", "call-with-values", "eval", "force"];

impl Lowering<'_> {
    pub(super) fn call(
        &mut self,
        call: &Expression,
        operator: &Expression,
        operands: &[Expression],
        goal: Goal,
    ) -> Operand {
        let callee = match self.lookup.callee(operator, operands.len()) {
            Callee::BuiltIn(built_in) => return self.built_in(built_in, call, operands, goal),
            Callee::Unknown => return self.unknown_call(operator, operands, goal),
            Callee::Procedure(callee) => callee,
        };
        match self.lookup.future.privacy().loan(call) {
            Some(loan) => self.lending(loan, operands, goal, |this| {
                this.known_call(&callee, call, operator, operands, Goal::Evaluate)
            }),
            None => self.known_call(&callee, call, operator, operands, goal),
        }
    }

    fn known_call(
        &mut self,
        callee: &KnownClause,
        call: &Expression,
        operator: &Expression,
        operands: &[Expression],
        goal: Goal,
    ) -> Operand {
        let mark = self.code.next;
        // A lambda that is applied where it is written needs no closure.
        let is_literal = matches!(operator.form, Form::Lambda(_));
        let closure = (!is_literal).then(|| self.expression(operator, Goal::Force));
        // A direct call trusts the closure's site, so a closure that could change must be embedded.
        if let Form::Global(global) = &operator.form {
            let is_embedded = matches!(closure, Some(Operand::Constant(_)));
            assert!(is_embedded || self.lookup.loads_as_known(global));
        }
        let called = closure.filter(|&closure| !self.should_inline(callee, closure, goal));
        if called.is_some() && self.cheap.is_some() {
            self.reject_cheap();
            return UNSPECIFIED;
        }
        let entry = if called.is_some() { Entry::Called } else { Entry::InLine };
        let mut values = self.parameters_for(callee, call, operands, goal, entry);
        if let Some(loan) = self.lookup.future.privacy().loan(call) {
            self.change_owner("%own", loan, &operands[loan.index], values[loan.index]);
        }
        let original = self.lookup.site_of(callee, &self.origin);
        let copy = match closure {
            Some(Operand::Constant(_)) => {
                self.lookup.linker.copy_for_call(original, call.span, &self.origin)
            }
            _ => None,
        };
        let site = copy.unwrap_or(original);
        let Some(closure) = called else { return self.inline(callee, site, closure, values, goal) };
        values.insert(0, copy.map_or(closure, |copy| self.closure_of(copy)));
        let operation = Operation::Call(Some((site, callee.clause as u32)));
        if self.keeps_frame(&callee.lambda) {
            let result = self.transfer(operation, &values, mark, Goal::Evaluate);
            return self.deliver(result, goal);
        }
        self.transfer(operation, &values, mark, goal)
    }

    /// A value for each parameter of `callee`, its rest list included.
    fn parameters_for(
        &mut self,
        callee: &KnownClause,
        call: &Expression,
        operands: &[Expression],
        goal: Goal,
        entry: Entry,
    ) -> Vec<Operand> {
        let receiver = Receiver::of_call(callee, call, goal.is_forced());
        let scope = if callee.global_site.is_some() { Scope::Separate } else { Scope::Shared };
        let mut values = self.operands_for(&receiver, (scope, entry), &Vec::from_iter(operands));
        if callee.source().rest.is_some() {
            let rest = values.split_off(receiver.parameters.len());
            values.push(self.list(call, &rest));
        }
        values
    }

    /// Whether a tail call of `lambda` keeps the caller's frame. The program's calls of the library
    /// do, so that an error inside the library can be shown at the call.
    fn keeps_frame(&self, lambda: &Lambda) -> bool {
        let is_ordinary = |name: &str| !name.starts_with('%') && !TAIL_CALLERS.contains(&name);
        lambda.built_in
            && self.place.span.is_visible()
            && self.is_in_program()
            && lambda.name.as_deref().is_some_and(is_ordinary)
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

    /// Only a closure that captures nothing is inlined. Such a closure is a constant operand.
    fn should_inline(&mut self, callee: &KnownClause, closure: Operand, goal: Goal) -> bool {
        let lambda = &callee.lambda;
        let program = &mut *self.lookup.linker.program;
        let has_room = self.inlining.len() < INLINE_DEPTH && self.code.len() < LONG_BODY;
        let is_static = matches!(closure, Operand::Constant(_));
        if !has_room
            || !is_static
            || program.rules.traced
            || self.inlining.contains(&Rc::as_ptr(lambda))
        {
            return false;
        }
        let code = &program.sites[self.site.index()].code;
        let is_first = self.inlining.is_empty() && self.cheap.is_none();
        let is_unrolled = match code {
            Code::Delayed(_) => false,
            // One level of a recursion is unrolled.
            Code::Procedure(own) => Rc::ptr_eq(own, lambda) && goal != Goal::Tail,
            // A top-level form runs once, so inlining would save nothing.
            Code::TopLevel(_) | Code::None => return false,
        };
        let body = &callee.source().body;
        let size = program.usage.uses(body).size;
        // `cadr` and its kin look large, but most of their text is compiled away or only reports errors.
        if lambda.built_in && size > SMALL && only_selects(&mut self.lookup, callee.source()) {
            return true;
        }
        if size > SMALL_RECURSIVE || (lambda.built_in && callee.source().rest.is_some()) {
            return false;
        }
        let is_recursive = lambda.name.as_ref().is_some_and(|name| body.mentions(name));
        (size <= SMALL && !is_recursive) || (is_first && is_unrolled)
    }

    /// With no `closure`, the callee is written at the call and sees the caller's variables.
    fn inline(
        &mut self,
        callee: &KnownClause,
        site: Site,
        closure: Option<Operand>,
        values: Vec<Operand>,
        goal: Goal,
    ) -> Operand {
        let (lambda, clause) = (&callee.lambda, callee.source());
        let mut origin = self.program().sites[site.index()].origin.clone();
        // A lambda that is applied where it is written calls the closures of this copy of the code.
        origin.call = if closure.is_some() { origin.call } else { self.origin.call };
        let outer_origin = std::mem::replace(&mut self.origin, origin);
        // A procedure may be inlined into itself, where its variables are bound already.
        let outer_variables = closure.map(|_| std::mem::take(&mut self.variables));
        self.variables
            .extend(self.lookup.linker.program.usage.own_name(lambda).cloned().zip(closure));
        for (variable, value) in clause.variables().zip(values) {
            self.bind(variable, value, &clause.body);
        }
        self.inlining.push(Rc::as_ptr(lambda));
        let outer_caller = self.place.caller;
        if goal != Goal::Tail && !lambda.built_in {
            self.place.caller = Some(self.numbered_place());
        }
        let result = self.expression(&clause.body, goal);
        self.place.caller = outer_caller;
        self.inlining.pop();
        self.origin = outer_origin;
        if let Some(variables) = outer_variables {
            self.variables = variables;
        }
        result
    }
}
