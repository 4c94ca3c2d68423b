//! Strictness analysis: which parameters a body forces before anything else can be seen.
//!
//! The caller can evaluate those operands itself, in the same order, and make no thunks for them.
//! The analysis follows the order of evaluation, and stops at the first thing that could print, fail,
//! loop or force something else:
//!
//! ```scheme
//! (define (f a b c) (if (< b a) c 0))  ; Forces `b` and then `a`. Then `<` could fail.
//! ```

use reduce_runtime::code::Passing;

use super::walker::walked_operand;
use super::{Callee, KnownClause, Lookup, Walker, is_repeatable};
use crate::core::{Clause, Expression, Form, Global, Lambda, Parameter, Statement, Variable};
use crate::program::{BuiltIn, Dialect, Rules};
use crate::source::Span;
use crate::usage::Storage;

/// The most nodes that one question may visit.
const EFFORT: usize = 80;

/// A parameter, by its position, and where it is forced.
#[derive(Clone, Copy, Debug)]
pub struct FirstForced {
    pub index: usize,
    pub span: Span,
    /// The receiver forces it only when its loop ends; see `walker.rs`.
    pub is_walked: bool,
    /// Before it forces the parameter, the receiver does something that must not be put off until
    /// after unknown code; see `reentry.rs`. So only an operand that runs none may be evaluated early.
    pub is_fragile: bool,
}

/// What takes the operands of a call or a `let`.
pub struct Receiver<'a> {
    pub parameters: Vec<&'a Parameter>,
    pub has_rest: bool,
    pub dialect: Dialect,
    pub body: &'a Expression,
    /// Whether the value of the body will be forced at once.
    pub is_forced: bool,
    /// The procedure and the call of it, if the question is about just one.
    pub call: Option<(&'a KnownClause, &'a Expression)>,
}

impl<'a> Receiver<'a> {
    pub fn of_clause(lambda: &'a Lambda, clause: usize, is_forced: bool) -> Receiver<'a> {
        let Clause { parameters, rest, body } = &lambda.clauses[clause];
        let (parameters, has_rest) = (parameters.iter().collect(), rest.is_some());
        let dialect = Dialect::of(lambda);
        Receiver { parameters, has_rest, dialect, body, is_forced, call: None }
    }

    pub fn of_call(callee: &'a KnownClause, call: &'a Expression, is_forced: bool) -> Receiver<'a> {
        let receiver = Receiver::of_clause(&callee.lambda, callee.clause, is_forced);
        Receiver { call: Some((callee, call)), ..receiver }
    }

    /// How the operand at `index` is passed. Past the parameters, it is part of a rest list.
    pub fn passing(&self, index: usize, rules: &Rules) -> Passing {
        rules.passing(self.parameters.get(index).and_then(|each| each.declaration), self.dialect)
    }
}

/// The parameters that `receiver` forces first, in order. `is_evaluated` says which of the variables
/// that are bound outside the receiver are known to hold values.
pub fn forced_first(
    lookup: &mut Lookup,
    receiver: &Receiver,
    is_evaluated: &dyn Fn(&Variable) -> bool,
) -> Vec<FirstForced> {
    let consulted = lookup.consulted.len();
    let mut first = Walk::new(lookup, receiver.dialect).parameters(receiver, is_evaluated).0;
    let Some((callee, call)) = receiver.call else { return first };
    let relied_on = lookup.unsettled.len();
    let Some(walked) = walked_operand(lookup, callee, call, &first) else {
        lookup.unsettled.truncate(relied_on);
        return first;
    };
    if !lookup.future.is_closed() {
        // No call in a walker returns twice, and a change to one of these globals gets a note.
        first.iter_mut().for_each(|each| each.is_fragile = false);
        let globals = lookup.consulted.split_off(consulted);
        lookup.walkers.push(Walker { span: callee.lambda.span, globals });
    }
    first.push(walked);
    first
}

/// The variable that the program's `expression` forces before anything can be seen, and where. This
/// is for walkers, which may look globals up late; see `future/surprise.rs`.
pub(super) fn first_variable(
    lookup: &mut Lookup,
    expression: &Expression,
    is_forced: bool,
) -> Option<(Variable, Span)> {
    let mut walk = Walk::new(lookup, Dialect::Program);
    walk.expression(expression, is_forced);
    walk.forced.into_iter().next().map(|first| (first.variable, first.span))
}

struct Forcing {
    variable: Variable,
    span: Span,
    is_fragile: bool,
}

struct Walk<'a, 'b> {
    lookup: &'a mut Lookup<'b>,
    effort: usize,
    dialect: Dialect,
    forced: Vec<Forcing>,
    /// As in `FirstForced`, for whatever is forced from here on.
    is_fragile: bool,
    /// The internal definitions met so far. `is_evaluated` must not be asked about them: in a
    /// recursive call it would answer for the caller's variables of the same name.
    defined: Vec<Variable>,
}

impl<'a, 'b> Walk<'a, 'b> {
    fn new(lookup: &'a mut Lookup<'b>, dialect: Dialect) -> Self {
        Walk { lookup, effort: EFFORT, dialect, forced: vec![], is_fragile: false, defined: vec![] }
    }

    fn look_up(&mut self, global: &Global) {
        self.is_fragile |= !self.lookup.future.can_look_up_late(global);
    }

    /// Notes a new box or node, if `allocates`. A second return would make another.
    fn allocate_if(&mut self, allocates: bool) {
        self.is_fragile |= allocates && self.lookup.future.can_return_twice();
    }

    /// Notes the making of a thunk or a closure for `operand`.
    fn delay(&mut self, operand: &Expression) {
        self.is_fragile |=
            self.lookup.future.can_return_twice() && !is_repeatable(self.lookup, operand);
    }

    /// The parameters that the receiver's body forces first, and whether it does nothing else.
    fn parameters(
        &mut self,
        receiver: &Receiver,
        is_evaluated: &dyn Fn(&Variable) -> bool,
    ) -> (Vec<FirstForced>, bool) {
        let outer = std::mem::take(&mut self.forced);
        let outer_dialect = std::mem::replace(&mut self.dialect, receiver.dialect);
        let has_box = receiver.parameters.iter().any(|each| each.variable.is_assigned());
        self.allocate_if(has_box || receiver.has_rest);
        let is_quiet = self.expression(receiver.body, receiver.is_forced);
        self.dialect = outer_dialect;
        let mut first = Vec::new();
        for Forcing { variable, span, is_fragile } in std::mem::replace(&mut self.forced, outer) {
            let index = receiver.parameters.iter().position(|each| each.variable == variable);
            match index
                .map(|index| (index, receiver.passing(index, &self.lookup.linker.program.rules)))
            {
                Some((_, Passing::Value)) => {}
                Some((index, Passing::Need | Passing::Shared)) => {
                    first.push(FirstForced { index, span, is_walked: false, is_fragile })
                }
                // Any other variable might do anything when it is forced.
                None if is_evaluated(&variable) && !self.defined.contains(&variable) => {}
                _ => return (first, false),
            }
        }
        (first, is_quiet)
    }

    /// Records what `expression` forces, and says whether that is all it can be seen to do.
    fn expression(&mut self, expression: &Expression, is_forced: bool) -> bool {
        if self.effort == 0 {
            return false;
        }
        self.effort -= 1;
        match &expression.form {
            Form::Constant(_) | Form::Unspecified => true,
            Form::Lambda(_) => {
                self.delay(expression);
                true
            }
            Form::Local(variable) => self.local(variable, expression.span, is_forced),
            Form::Global(global) => {
                self.look_up(global);
                self.lookup.known(global).is_some_and(|value| !value.is_thunk())
            }
            Form::If(test, yes, no) => {
                self.expression(test, true) && self.branches(yes, no, is_forced)
            }
            Form::Sequence(expressions) => {
                let is_strict = self.lookup.linker.program.rules.forces_sequence(self.dialect);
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
                let dialect = self.dialect;
                let receiver =
                    Receiver { parameters, has_rest: false, dialect, body, is_forced, call: None };
                self.application(&receiver, &operands);
                false
            }
            Form::Recursive(statements, body) => {
                self.lookup.linker.program.usage.plan(expression, statements);
                for variable in statements.iter().filter_map(Statement::variable) {
                    let storage = self.lookup.linker.program.usage.storage(variable);
                    self.allocate_if(matches!(storage, Storage::Box | Storage::Placeholder));
                    self.defined.push(variable.clone());
                }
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
        let usage = &self.lookup.linker.program.usage;
        if !matches!(usage.storage(variable), Storage::Plain | Storage::Static) {
            return false;
        }
        // A thunk that is passed by name runs again each time that it is forced.
        let is_new = self.forced.iter().all(|each| each.variable != *variable);
        if !is_new && self.lookup.linker.program.has_name_thunks() {
            return false;
        }
        if is_forced && is_new && usage.procedure(variable).is_none() {
            self.forced.push(Forcing {
                variable: variable.clone(),
                span,
                is_fragile: self.is_fragile,
            });
        }
        true
    }

    /// Records only what both branches force first, in the same order.
    fn branches(&mut self, yes: &Expression, no: &Expression, is_forced: bool) -> bool {
        let before = self.forced.len();
        let is_yes_quiet = self.expression(yes, is_forced);
        let by_yes = self.forced.split_off(before);
        let is_no_quiet = self.expression(no, is_forced);
        let by_no = &self.forced[before..];
        let common = by_yes
            .iter()
            .zip(by_no)
            .take_while(|(one, other)| one.variable == other.variable)
            .count();
        let are_same = common == by_yes.len() && common == by_no.len();
        self.forced.truncate(before + common);
        is_yes_quiet && is_no_quiet && are_same
    }

    fn call(&mut self, operator: &Expression, operands: &[Expression], is_forced: bool) -> bool {
        if let Form::Global(global) = &operator.form {
            self.look_up(global);
        }
        match self.lookup.callee(operator, operands.len()) {
            Callee::BuiltIn(built_in) => {
                let is_strict = built_in.is_strict(&self.lookup.linker.program.rules);
                let is_quiet =
                    is_strict && operands.iter().all(|operand| self.expression(operand, true));
                self.allocate_if(matches!(
                    built_in,
                    BuiltIn::Cons | BuiltIn::List | BuiltIn::MakeRecord
                ));
                is_quiet && built_in.is_total(operands.len())
            }
            Callee::Procedure(callee) => {
                let operands: Vec<&Expression> = operands.iter().collect();
                let receiver = Receiver::of_clause(&callee.lambda, callee.clause, is_forced);
                callee.source().rest.is_none()
                    && self.expression(operator, true)
                    && self.application(&receiver, &operands)
            }
            Callee::Unknown => {
                self.expression(operator, true);
                false
            }
        }
    }

    /// Strict operands come first, from the left; then those that the body forces first.
    fn application(&mut self, receiver: &Receiver, operands: &[&Expression]) -> bool {
        for (index, operand) in operands.iter().enumerate() {
            let is_quiet = match receiver.passing(index, &self.lookup.linker.program.rules) {
                Passing::Value => {
                    operands[..index].iter().for_each(|earlier| self.delay(earlier));
                    self.expression(operand, true)
                }
                // A shared variable is read at the call, and an operand that is forced first may change it.
                Passing::Shared => !self.lookup.can_change(operand),
                _ => true,
            };
            if !is_quiet {
                return false;
            }
        }
        let was_fragile = self.is_fragile;
        let (first, is_quiet) = self.parameters(receiver, &|_| false);
        let ends_fragile = std::mem::replace(&mut self.is_fragile, was_fragile);
        // Every thunk is made before the first of them is forced.
        let leader = first.first().map(|each| each.index);
        let others = operands.iter().enumerate().filter(|&(index, _)| Some(index) != leader);
        others.for_each(|(_, operand)| self.delay(operand));
        let are_quiet = first.iter().all(|first| {
            self.is_fragile |= first.is_fragile;
            self.expression(operands[first.index], true)
        });
        self.is_fragile |= ends_fragile;
        are_quiet && is_quiet
    }
}
