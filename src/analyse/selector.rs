//! Whether an operand only selects a part of one variable's value, so that the collector may
//! make the selection (Wadler 1987).
//!
//! The operand is followed through the procedures that it calls, the library's and the program's
//! alike. So `(cadr r)`, a record's accessor and a program's own `(left-branch r)` all count.

use std::mem::replace;

use reduce_runtime::code::{Container, FastPath, Primitive, Selection};

use super::{Callee, Lookup};
use crate::core::{Clause, Expression, Form, Statement, Variable};
use crate::program::BuiltIn;

/// The most nodes that one question may visit.
const EFFORT: usize = 100;

/// How many selections lead from the variable to a value.
type Depth = usize;

/// The selections that `operand` makes from the one variable that it mentions.
pub fn selections(lookup: &mut Lookup, operand: &Expression) -> Option<Vec<Selection>> {
    let (Form::Call(_, operands), true) = (&operand.form, lookup.future.is_closed()) else {
        return None;
    };
    let [_] = operands[..] else { return None };
    Walk::new(lookup).path_of(operand)
}

/// Whether `clause` only selects a part of its one operand, or else fails.
pub fn only_selects(lookup: &mut Lookup, clause: &Clause) -> bool {
    clause.variables().count() == 1 && Walk::new(lookup).path_of(&clause.body).is_some()
}

struct Walk<'a, 'b> {
    lookup: &'a mut Lookup<'b>,
    effort: usize,
    whole: Option<Variable>,
    /// The variables that the body being followed has bound.
    bound: Vec<(Variable, Depth)>,
    /// That body is a callee's. Its free variables are its closure's, and may come from another run
    /// of the code that `whole` is in, so none of them is `whole`.
    is_in_callee: bool,
    path: Vec<Selection>,
    /// The values for which `pair?` was assumed to be true.
    pairs: Vec<Depth>,
}

impl<'a, 'b> Walk<'a, 'b> {
    fn new(lookup: &'a mut Lookup<'b>) -> Self {
        let (bound, path, pairs) = (vec![], vec![], vec![]);
        Walk { lookup, effort: EFFORT, whole: None, bound, is_in_callee: false, path, pairs }
    }

    fn path_of(mut self, expression: &Expression) -> Option<Vec<Selection>> {
        let depth = self.expression(expression)?;
        // Every other selection and test must lie on the path. Skipping one could hide an error.
        let is_pair = |&at: &Depth| {
            matches!(self.path.get(at), Some(Selection { container: Container::Pair, .. }))
        };
        (depth > 0 && depth == self.path.len() && self.pairs.iter().all(is_pair))
            .then_some(self.path)
    }

    fn expression(&mut self, expression: &Expression) -> Option<Depth> {
        self.effort = self.effort.checked_sub(1)?;
        match &expression.form {
            Form::Local(variable) => self.variable(variable),
            Form::Call(operator, operands) => self.call(operator, operands),
            Form::If(test, yes, no) => {
                let taken = if self.test(test)? { yes } else { no };
                self.expression(taken)
            }
            Form::Recursive(statements, body) => {
                for statement in statements {
                    let Statement::Define(variable, value) = statement else { return None };
                    let depth = self.expression(value)?;
                    self.bound.push((variable.clone(), depth));
                }
                self.expression(body)
            }
            Form::Let(bindings, body) if bindings.is_empty() => self.expression(body),
            _ => None,
        }
    }

    fn variable(&mut self, variable: &Variable) -> Option<Depth> {
        if variable.is_assigned() || self.lookup.linker.program.usage.procedure(variable).is_some()
        {
            return None;
        }
        let bound =
            self.bound.iter().rev().find(|(each, _)| each == variable).map(|&(_, depth)| depth);
        if bound.is_some() || self.is_in_callee {
            return bound;
        }
        (self.whole.get_or_insert_with(|| variable.clone()) == variable).then_some(0)
    }

    /// What `operator` calls, if its name will never mean anything else.
    fn callee(&mut self, operator: &Expression, count: usize) -> Option<Callee> {
        let Form::Global(global) = &operator.form else { return None };
        self.lookup.is_final(global).then(|| self.lookup.callee(operator, count))
    }

    fn test(&mut self, test: &Expression) -> Option<bool> {
        let Form::Call(operator, operands) = &test.form else { return None };
        match self.callee(operator, operands.len())? {
            Callee::BuiltIn(BuiltIn::HasOwnPairs) => {
                Some(self.lookup.linker.program.has_own_pairs())
            }
            Callee::BuiltIn(BuiltIn::Primitive(primitive))
                if primitive.fast_path(operands.len()) == Some(FastPath::IsPair) =>
            {
                let depth = self.expression(&operands[0])?;
                self.pairs.push(depth);
                Some(true)
            }
            _ => None,
        }
    }

    fn call(&mut self, operator: &Expression, operands: &[Expression]) -> Option<Depth> {
        let callee = self.callee(operator, operands.len())?;
        let depth = self.expression(operands.first()?)?;
        match callee {
            Callee::BuiltIn(BuiltIn::Force) => Some(depth),
            Callee::BuiltIn(BuiltIn::Primitive(primitive)) => {
                let selection = self.selection(primitive, operands)?;
                self.path.extend((depth == self.path.len()).then_some(selection));
                (self.path[depth] == selection).then_some(depth + 1)
            }
            Callee::Procedure(callee) => {
                let clause = callee.source();
                let ([parameter], [_], None) = (&clause.parameters[..], operands, &clause.rest)
                else {
                    return None;
                };
                let outer = replace(&mut self.bound, vec![(parameter.variable.clone(), depth)]);
                let was_in_callee = replace(&mut self.is_in_callee, true);
                let result = self.expression(&clause.body);
                (self.bound, self.is_in_callee) = (outer, was_in_callee);
                result
            }
            _ => None,
        }
    }

    fn selection(&mut self, primitive: &Primitive, operands: &[Expression]) -> Option<Selection> {
        let (container, field) = match primitive.fast_path(operands.len())? {
            FastPath::Half(half) => (Container::Pair, half),
            FastPath::RecordRef => {
                let Form::Global(record_type) = &operands[1].form else { return None };
                let index = self.lookup.linker.constant(&operands[2]).0.as_fixnum()?;
                let root = self
                    .lookup
                    .is_final(record_type)
                    .then(|| self.lookup.linker.root(record_type))?;
                (Container::Record(root), 1 + u32::try_from(index).ok()?)
            }
            _ => return None,
        };
        let needs = self.lookup.future.mutable(primitive.effects().reads);
        Some(Selection { container, field, needs })
    }
}
