//! Passing operands. This is where SICP's `delay-it` is decided. No thunk is made where the
//! difference cannot be seen:
//!
//! - for a constant, a lambda, or a variable that never changes;
//! - for an operand that the callee forces before anything else (`analyse/forced.rs`);
//! - for arithmetic and selection on values that are already there (`cheap.rs`).

use std::rc::Rc;

use reduce_runtime::code::{FastPath, Label, Operand, Operation, Passing};
use reduce_runtime::{Kind, Site, Value};

use super::{Goal, Lowering};
use crate::analyse::Callee;
use crate::analyse::{
    FirstForced, Receiver, forced_first, is_repeatable, only_half, runs_no_code, selections,
};
use crate::core::{Expression, Form, Variable};
use crate::program::{BuiltIn, Dialect, EarlyOperand, Hazard};
use crate::source::Span;

/// Where the free variables of a procedure or a `let` come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    /// They are the caller's own variables, so what the caller has forced counts.
    Shared,
    /// They are a closure's, and may come from another run of the very code that is calling it.
    Separate,
}

/// Where the body of a receiver is emitted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Entry {
    InLine,
    /// In a body of its own, which forces each operand that it needs, whatever its callers have done.
    Called,
}

/// An operand that is evaluated before the body of its receiver.
#[derive(Clone, Copy)]
enum Early {
    /// The operand is passed by value, or is a variable that is shared as it stands.
    ByRule(usize),
    InPlaceOfThunk(FirstForced),
}

impl Early {
    fn index(self) -> usize {
        let (Early::ByRule(index) | Early::InPlaceOfThunk(FirstForced { index, .. })) = self;
        index
    }

    /// Whether the plain rules make the thunk for operand `other` before they evaluate this one.
    fn follows_delay_of(self, other: usize) -> bool {
        !matches!(self, Early::ByRule(index) if index < other)
    }
}

impl Lowering<'_> {
    /// The operands for `receiver`. Any beyond its parameters are for a rest list.
    pub(super) fn operands_for(
        &mut self,
        receiver: &Receiver,
        (scope, entry): (Scope, Entry),
        operands: &[&Expression],
    ) -> Vec<Operand> {
        let rules = self.rules();
        let passing = |index: usize| receiver.passing(index, &rules);
        let mut values = vec![None; operands.len()];
        let early = self.early_operands(receiver, scope, operands);
        let last = early.last().copied().filter(|_| entry == Entry::Called);
        let left =
            last.filter(|&last| self.is_left_to_callee(last, receiver, operands)).map(Early::index);
        let mut delayed = Vec::from_iter(0..operands.len());
        delayed.retain(|&index| early.iter().all(|each| each.index() != index));
        for each in early {
            let (index, operand) = (each.index(), operands[each.index()]);
            if !delayed.is_empty() && self.can_return_twice(operand) {
                for &other in delayed.iter().filter(|&&other| each.follows_delay_of(other)) {
                    if values[other].is_none() && !is_repeatable(&mut self.lookup, operands[other])
                    {
                        values[other] = Some(self.operand(operands[other], passing(other)));
                    }
                }
            }
            let goal = if left == Some(index) { Goal::Evaluate } else { Goal::Force };
            values[index] = Some(match each {
                Early::ByRule(_) if goal == Goal::Evaluate => self.expression(operand, goal),
                Early::ByRule(_) => self.operand(operand, passing(index)),
                // After a new definition the receiver may no longer force this operand.
                Early::InPlaceOfThunk(first) if self.may_be_stale() => self.valid_or_else(
                    goal,
                    |this| this.in_place_of_thunk(operand, first.span, goal),
                    |this| this.operand(operand, passing(index)),
                ),
                Early::InPlaceOfThunk(first) => self.in_place_of_thunk(operand, first.span, goal),
            });
        }
        if receiver.dialect == Dialect::Program && self.is_in_program() {
            self.note_receivers(receiver, operands, &delayed);
        }
        // Making these thunks does nothing that can be seen, so it comes last and uses what was forced.
        let values = values.into_iter().enumerate();
        values
            .map(|(index, value)| {
                value.unwrap_or_else(|| self.operand(operands[index], passing(index)))
            })
            .collect()
    }

    /// Whether the callee had better force its `last` early operand itself, as in `(walk (cdr items))`.
    /// The loop then forces its list in one place, so the optimiser inlines the code that makes the
    /// list once, and not once for each caller.
    fn is_left_to_callee(
        &mut self,
        last: Early,
        receiver: &Receiver,
        operands: &[&Expression],
    ) -> bool {
        let (program, index) = (self.program(), last.index());
        let is_walked = matches!(last, Early::InPlaceOfThunk(first) if first.is_walked);
        let can_choose =
            program.rules.allows_ahead() && program.has_thunks() && !program.has_name_thunks();
        if !can_choose || is_walked || index >= receiver.parameters.len() {
            return false;
        }
        match &operands[index].form {
            // Another operand that mentions the variable may become cheap if it is forced here.
            Form::Local(variable) => {
                let usage = &mut self.lookup.linker.program.usage;
                let users =
                    operands.iter().filter(|each| usage.uses(each).variables.contains(variable));
                !variable.is_assigned() && users.count() == 1
            }
            Form::Call(operator, parts) => match self.lookup.callee(operator, parts.len()) {
                Callee::BuiltIn(BuiltIn::Primitive(primitive)) => {
                    primitive.fast_path(parts.len()).is_some_and(FastPath::selects)
                }
                _ => false,
            },
            _ => false,
        }
    }

    /// Records the parameter that each delayed operand is for. If its thunks pile up, the advice
    /// is to declare that parameter strict.
    fn note_receivers(&mut self, receiver: &Receiver, operands: &[&Expression], delayed: &[usize]) {
        for &index in delayed {
            let operand = operands[index];
            if let Some(parameter) = receiver.parameters.get(index)
                && !operand.form.children().is_empty()
            {
                self.lookup
                    .linker
                    .program
                    .receivers
                    .insert(Rc::as_ptr(operand), parameter.variable.name().clone());
            }
        }
    }

    /// The operands that are evaluated before the call, in the order in which that happens.
    fn early_operands(
        &mut self,
        receiver: &Receiver,
        scope: Scope,
        operands: &[&Expression],
    ) -> Vec<Early> {
        let rules = self.rules();
        let is_by_rule = Vec::from_iter(operands.iter().enumerate().map(|(index, operand)| {
            match receiver.passing(index, &rules) {
                Passing::Shared => self.lookup.can_change(operand),
                passing => passing == Passing::Value,
            }
        }));
        let by_rule = (0..operands.len()).filter(|&index| is_by_rule[index]).map(Early::ByRule);
        let mut early = Vec::from_iter(by_rule);
        if !rules.allows_ahead() || early.len() == operands.len() {
            return early;
        }
        let (variables, code) = (&self.variables, &self.code);
        let is_evaluated = |variable: &Variable| {
            scope == Scope::Shared
                && variables.get(variable).is_some_and(|&each| code.is_evaluated(each))
        };
        let first = forced_first(&mut self.lookup, receiver, &is_evaluated);
        // A shared variable is forced by the callee, as often as the callee uses it.
        let may_be_shared =
            receiver.dialect == Dialect::Library && self.program().has_name_thunks();
        let is_next = |&FirstForced { index, .. }: &FirstForced| {
            let is_bare = matches!(operands[index].form, Form::Local(_) | Form::Global(_));
            !(is_by_rule[index] || (is_bare && may_be_shared))
        };
        for each in first.into_iter().take_while(is_next) {
            if !self.can_replace_thunk(each, &early, operands) {
                break;
            }
            early.push(Early::InPlaceOfThunk(each));
        }
        early
    }

    /// Whether no unknown code could tell that `first` is evaluated in place, after the operands
    /// `before` it. If one of those returned twice, `first` would be evaluated again.
    fn can_replace_thunk(
        &mut self,
        first: FirstForced,
        before: &[Early],
        operands: &[&Expression],
    ) -> bool {
        let operand = operands[first.index];
        let mut before = before.iter().filter(|each| each.follows_delay_of(first.index));
        let can_repeat = before.any(|each| self.can_return_twice(operands[each.index()]));
        (!can_repeat || is_repeatable(&mut self.lookup, operand))
            && (!first.is_fragile || self.runs_no_code(operand))
    }

    /// Whether forcing `operand` here can return twice; see `analyse/reentry.rs`.
    pub(super) fn can_return_twice(&mut self, operand: &Expression) -> bool {
        self.lookup.future.can_return_twice() && !self.runs_no_code(operand)
    }

    fn runs_no_code(&mut self, operand: &Expression) -> bool {
        let (variables, code) = (&self.variables, &self.code);
        let is_evaluated =
            |variable: &Variable| variables.get(variable).is_some_and(|&it| code.is_evaluated(it));
        runs_no_code(&mut self.lookup, operand, &is_evaluated)
    }

    /// An operand that the plain rules would delay, and force at `forced`.
    pub(super) fn in_place_of_thunk(
        &mut self,
        operand: &Expression,
        forced: Span,
        goal: Goal,
    ) -> Operand {
        let outer = self.place.operand;
        if operand.span.is_visible() && forced.is_visible() {
            self.place.operand = Some(EarlyOperand { written: operand.span, forced });
        }
        let value = self.expression(operand, goal);
        self.place.operand = outer;
        value
    }

    /// What the parameter gets: a value, a thunk, or whichever of them a variable holds.
    pub(super) fn operand(&mut self, operand: &Expression, passing: Passing) -> Operand {
        self.followed(operand, Goal::Evaluate, |this, _| this.pass(operand, passing))
    }

    fn pass(&mut self, operand: &Expression, passing: Passing) -> Operand {
        let can_change = passing != Passing::Value && self.lookup.can_change(operand);
        let mark = self.code.next;
        let result = match (&operand.form, passing) {
            (_, Passing::Value) => self.expression(operand, Goal::Force),
            (Form::Constant(_) | Form::Unspecified | Form::Lambda(_), _) => {
                self.expression(operand, Goal::Evaluate)
            }
            (_, Passing::Shared) if can_change => self.share(operand),
            (Form::Local(variable), _) if !can_change => {
                let location = self.location(variable);
                self.pass_unchanging(operand, location, passing)
            }
            (Form::Global(_), _) if !can_change => {
                let value = self.expression(operand, Goal::Evaluate);
                self.pass_unchanging(operand, value, passing)
            }
            (_, Passing::Name) => self.delay(operand, Kind::NameThunk),
            // If this part is not cheap, the whole of the cheap operand becomes one thunk.
            _ if self.cheap.is_some() => self.expression(operand, Goal::Evaluate),
            _ => self.delay_unless_cheap(operand),
        };
        self.code.release(mark, result);
        result
    }

    /// A variable is passed as it is, unless it may hold a thunk that does not remember its value.
    fn pass_unchanging(
        &mut self,
        variable: &Expression,
        value: Operand,
        passing: Passing,
    ) -> Operand {
        if passing != Passing::Need
            || !self.program().has_name_thunks()
            || self.code.is_evaluated(value)
        {
            return value;
        }
        let pending = self.code.label();
        let result = self.compute(Operation::Peek(pending), &[value]);
        self.or_else_delay(result, pending, variable)
    }

    /// The present value of a variable that can change, or a thunk if it has none yet, or if it is
    /// being tied to itself again; see `Program::begin_definition`.
    fn share(&mut self, variable: &Expression) -> Operand {
        let content = match &variable.form {
            _ if self.program().knots.contains(&Rc::as_ptr(variable)) => {
                return self.delay(variable, Kind::Thunk);
            }
            Form::Local(local) => {
                self.fence_read(variable, local);
                let location = self.location(local);
                self.compute(Operation::Field(0), &[location])
            }
            Form::Global(global) if self.linker().value_of(global) == Value::UNBOUND => {
                // Once it is defined, this is compiled again and may have no effect.
                self.lookup.known(global);
                self.fence(Hazard::ReadsGlobal(global.clone()));
                let root = self.linker().root(global);
                self.compute(Operation::Load(root), &[])
            }
            _ => return self.expression(variable, Goal::Evaluate),
        };
        let unbound = self.code.label();
        self.run(Operation::JumpIfSame(unbound), &[content, Operand::Constant(Value::UNBOUND)]);
        self.or_else_delay(content, unbound, variable)
    }

    /// Makes `otherwise` lead to a thunk for `operand` in `result`, the topmost register.
    pub(super) fn or_else_delay(
        &mut self,
        result: Operand,
        otherwise: Label,
        operand: &Expression,
    ) -> Operand {
        let end = self.code.label();
        self.run(Operation::Jump(end), &[]);
        self.code.bind(otherwise);
        self.code.next -= 1;
        let kind = self.thunk_kind(operand);
        let thunk = self.delay(operand, kind);
        debug_assert_eq!(thunk, result);
        self.code.bind(end);
        result
    }

    pub(super) fn delay(&mut self, operand: &Expression, kind: Kind) -> Operand {
        let site = self.lookup.linker.delayed_site(operand, &self.origin);
        // A thunk may hold just one half of a pair if no store can change that half. The library
        // fills in pairs of its own, which `Future` does not count, so its thunks hold the pair.
        if kind == Kind::Thunk && self.is_in_program() {
            let captures = self.program().sites[site.index()].captures.clone();
            let halves = captures.iter().map(|each| only_half(&mut self.lookup, operand, each));
            let halves = halves.collect();
            self.linker().machine.set_halves(site, halves);
        }
        self.at(operand.span, |this| this.thunk_of(site, kind))
    }

    pub(super) fn thunk_of(&mut self, site: Site, kind: Kind) -> Operand {
        let captured = self.captured(site);
        let thunk = self.compute(Operation::Delay(kind, site), &captured);
        self.trace_delay(thunk)
    }

    /// `Kind::Selector` if `operand` only picks a part of a variable's value, as `(cadr r)` does. The
    /// collector can replace such a thunk by that part.
    pub(super) fn thunk_kind(&mut self, operand: &Expression) -> Kind {
        let is_wanted = !self.program().has_name_thunks();
        let Some(path) = is_wanted.then(|| selections(&mut self.lookup, operand)).flatten() else {
            return Kind::Thunk;
        };
        let site = self.lookup.linker.delayed_site(operand, &self.origin);
        if self.program().sites[site.index()].captures.len() != 1 {
            return Kind::Thunk;
        }
        self.linker().machine.set_selector(site, path);
        Kind::Selector
    }
}
