//! Expressions: variables, conditionals, sequences, and forcing.

use std::rc::Rc;

use reduce_runtime::code::{Label, Operand, Operation, Register};
use reduce_runtime::{Kind, Site, Value};

use super::{Goal, Lowering};
use crate::core::{Expression, Form, Global, Lambda, Variable};
use crate::program::{Code, Dialect, Hazard, Request};
use crate::usage::Storage;

pub(super) const UNSPECIFIED: Operand = Operand::Constant(Value::UNSPECIFIED);

impl Lowering<'_> {
    /// Emits `expression`, and says where its result is. A test or a tail has no result.
    pub(super) fn expression(&mut self, expression: &Expression, goal: Goal) -> Operand {
        if !self.code.is_reachable() || self.cheap.as_ref().is_some_and(|cheap| cheap.is_rejected) {
            return UNSPECIFIED;
        }
        if let Err(interruption) = self.program().files.budget.check(0) {
            self.linker().program.report(interruption);
            return UNSPECIFIED;
        }
        let mark = self.code.next;
        let result = self.at(expression.span, |this| {
            this.followed(expression, goal, |this, goal| this.checked_form(expression, goal))
        });
        self.code.release(mark, result);
        result
    }

    pub(super) fn form(&mut self, expression: &Expression, goal: Goal) -> Operand {
        let result = match &expression.form {
            Form::If(test, yes, no) => return self.conditional(test, [yes, no], goal),
            Form::Sequence(expressions) => return self.sequence(expressions, goal),
            Form::Call(operator, operands) => {
                return self.call(expression, operator, operands, goal);
            }
            Form::Let(bindings, body) => return self.let_form(bindings, body, goal),
            Form::Recursive(statements, body) => {
                return self.recursive(expression, statements, body, goal);
            }
            Form::Constant(_) => self.constant(expression),
            Form::Unspecified => UNSPECIFIED,
            Form::Local(variable) => {
                self.local(expression, variable, goal.is_forced() || self.is_thunk_result(goal))
            }
            Form::Global(global) => self.global(global),
            Form::SetLocal(variable, value) => self.set_local(expression, variable, value),
            Form::SetGlobal(global, value) => self.set_global(global, value),
            Form::Lambda(lambda) => self.closure(lambda),
            Form::Delay(body) | Form::DelayForce(body) => self.promise(expression, body),
            Form::Define(..) => unreachable!("a definition is a whole top-level form"),
        };
        self.deliver(result, goal)
    }

    /// Does with a result what `goal` asks.
    pub(super) fn deliver(&mut self, result: Operand, goal: Goal) -> Operand {
        match goal {
            Goal::Evaluate => return result,
            Goal::Force => return self.force(result),
            Goal::Tail => self.run(Operation::Return, &[result]),
            Goal::Test(if_false) => match self.force(result) {
                Operand::Constant(Value::FALSE) => self.run(Operation::Jump(if_false), &[]),
                Operand::Constant(_) => {}
                value => self.run(
                    Operation::JumpIfSame(if_false),
                    &[value, Operand::Constant(Value::FALSE)],
                ),
            },
        }
        UNSPECIFIED
    }

    pub(super) fn force(&mut self, operand: Operand) -> Operand {
        let may_be_thunk = self.program().has_thunks() || self.may_meet_new_declarations();
        if may_be_thunk { self.force_any(operand) } else { operand }
    }

    /// Forces even in a program with no implicit thunks: a promise or a library name may hold one.
    pub(super) fn force_any(&mut self, operand: Operand) -> Operand {
        let register = match operand {
            Operand::Register(register) if !self.code.is_evaluated(operand) => register,
            _ => return operand,
        };
        // A trace leaves out what the library forces for its own needs, but shows the built-in `force`.
        let is_force = self.rules().traced && self.origin.owner.as_deref() == Some("force");
        let is_traced = self.traces_primitives() || is_force;
        let operation =
            self.cheap.as_ref().map_or(Operation::Force, |cheap| Operation::Peek(cheap.fallback));
        // The value replaces the thunk in its register, unless a trace must show the thunk, or the
        // thunk is passed by name and must run again.
        if !is_traced && !self.program().has_name_thunks() {
            self.emit(operation, Some(register), &[operand]);
            return operand;
        }
        if is_traced {
            self.notify(Request::Needed, &[operand]);
        }
        self.compute(operation, &[operand])
    }

    fn constant(&mut self, expression: &Expression) -> Operand {
        match self.linker().constant(expression) {
            (value, None) => Operand::Constant(value),
            (_, Some(root)) => {
                let loaded = self.compute(Operation::LoadFinal(root), &[]);
                self.code.assume_evaluated(loaded);
                loaded
            }
        }
    }

    /// What stands for `variable` here, be it its value, its box or its placeholder.
    pub(super) fn location(&mut self, variable: &Variable) -> Operand {
        let usage = &self.lookup.linker.program.usage;
        match usage.procedure(variable).filter(|_| usage.storage(variable) == Storage::Static) {
            Some(lambda) => self.closure(&lambda),
            None => self.variables[variable],
        }
    }

    fn is_thunk_result(&self, goal: Goal) -> bool {
        goal == Goal::Tail
            && matches!(self.program().sites[self.site.index()].code, Code::Delayed(_))
    }

    fn local(&mut self, mention: &Expression, variable: &Variable, is_forced: bool) -> Operand {
        let location = self.location(variable);
        let program = &*self.lookup.linker.program;
        match program.usage.storage(variable) {
            Storage::Box => {
                self.fence_read(mention, variable);
                self.unbox(variable, location)
            }
            // A placeholder that is about to be forced needs no check: forcing an empty one fails too.
            Storage::Placeholder
                if !(self.code.is_evaluated(location) || (is_forced && program.has_thunks())) =>
            {
                let name = self.linker().heap().symbols.intern(variable.name());
                self.compute(Operation::Filled(name), &[location])
            }
            _ => location,
        }
    }

    /// Fences a read of an assigned variable. No analysis follows the library's own assignments, so
    /// a read in the library counts as an effect.
    pub(super) fn fence_read(&mut self, mention: &Expression, assigned: &Variable) {
        if self.is_private(mention) {
            return;
        }
        self.fence(match self.is_in_program() {
            true => Hazard::ReadsLocal(assigned.clone()),
            false => Hazard::Calls(self.origin.owner.clone().unwrap_or_default()),
        });
    }

    fn unbox(&mut self, variable: &Variable, location: Operand) -> Operand {
        if !self.program().usage.is_recursive(variable) {
            return self.compute(Operation::Field(0), &[location]);
        }
        let name = self.linker().heap().symbols.intern(variable.name());
        self.compute(Operation::UnboxBound(name), &[location])
    }

    fn global(&mut self, global: &Global) -> Operand {
        let known = self.lookup.known(global);
        // The thunk that a cheap operand stands for would read the name later, perhaps after a change.
        if self.cheap.is_some() && !self.lookup.is_final(global) {
            self.reject_cheap();
        }
        let can_embed = self.lookup.loads_as_known(global) || !self.may_be_stale();
        if let Some(value) = known.filter(|&it| can_embed && self.linker().heap().never_moves(it)) {
            return Operand::Constant(value);
        }
        if known.is_none() {
            self.fence(Hazard::ReadsGlobal(global.clone()));
        }
        let loaded = match known.is_some() && self.lookup.is_final(global) {
            true => {
                let root = self.linker().root(global);
                self.compute(Operation::LoadFinal(root), &[])
            }
            false => self.load_checked(global),
        };
        if known.is_some_and(|value| !value.is_thunk()) && self.lookup.loads_as_known(global) {
            self.code.assume_evaluated(loaded);
        }
        let is_stray_thunk =
            self.linker().entry(global).starts_delayed && !self.program().has_thunks();
        if is_stray_thunk { self.force_any(loaded) } else { loaded }
    }

    /// Loads `global`, and fails if it is unbound. One that is bound now needs no check, since it
    /// stays bound for as long as any code can read it.
    fn load_checked(&mut self, global: &Global) -> Operand {
        let root = self.linker().root(global);
        let is_bound = self.linker().value_of(global) != Value::UNBOUND;
        self.compute(if is_bound { Operation::Load(root) } else { Operation::LoadBound(root) }, &[])
    }

    fn set_local(&mut self, form: &Expression, variable: &Variable, value: &Expression) -> Operand {
        if !self.is_private(form) {
            self.fence(Hazard::Assigns(variable.name().clone()));
        }
        let value = self.expression(value, Goal::Evaluate);
        self.assign(variable, value);
        UNSPECIFIED
    }

    /// Stores into the box of `variable`, by an instruction that a forecast can find in a frame.
    pub(super) fn assign(&mut self, variable: &Variable, value: Operand) {
        let location = self.location(variable);
        if let Some(obstacle) = self.lookup.obstacle(Hazard::ReadsLocal(variable.clone())) {
            self.run(Operation::Assign(obstacle), &[location, value]);
        }
    }

    fn set_global(&mut self, global: &Global, value: &Expression) -> Operand {
        self.fence(Hazard::Assigns(global.name.clone()));
        let value = self.expression(value, Goal::Evaluate);
        // Assigning a name that has no definition is an error.
        if self.linker().value_of(global) == Value::UNBOUND {
            self.load_checked(global);
        }
        let root = self.linker().root(global);
        self.run(Operation::Store(root), &[value]);
        UNSPECIFIED
    }

    pub(super) fn closure(&mut self, lambda: &Rc<Lambda>) -> Operand {
        let site = self.lookup.linker.procedure_site(lambda, &self.origin);
        self.closure_of(site)
    }

    pub(super) fn closure_of(&mut self, site: Site) -> Operand {
        match &self.captured(site)[..] {
            [] => Operand::Constant(self.linker().static_closure(site)),
            captured => self.compute(Operation::Allocate(Kind::Closure, site), captured),
        }
    }

    pub(super) fn captured(&self, site: Site) -> Vec<Operand> {
        self.program().sites[site.index()]
            .captures
            .iter()
            .map(|each| self.variables[each])
            .collect()
    }

    fn conditional(
        &mut self,
        test: &Expression,
        [yes, no]: [&Expression; 2],
        goal: Goal,
    ) -> Operand {
        let (otherwise, end) = (self.code.label(), self.code.label());
        self.expression(test, Goal::Test(otherwise));
        if !self.code.is_used(otherwise) {
            return self.expression(yes, goal);
        }
        if !self.code.is_reachable() {
            self.code.bind(otherwise);
            return self.expression(no, goal);
        }
        let mark = self.code.next;
        let result = self.branch(yes, goal, end);
        self.code.next = mark;
        self.code.bind(otherwise);
        self.alternative(no, goal, end);
        self.code.bind(end);
        result
    }

    /// Emits the second branch of a conditional. In the library that branch mostly reports an error,
    /// so if it is not cheap, a cheap operand falls back to its thunk there and is not rejected.
    fn alternative(&mut self, expression: &Expression, goal: Goal, end: Label) {
        let can_fall_back = !self.is_in_program() && !matches!(goal, Goal::Test(_));
        let was_sound = self.cheap.as_ref().is_some_and(|cheap| !cheap.is_rejected);
        let checkpoint = self.code.checkpoint();
        self.branch(expression, goal, end);
        if let Some(cheap) =
            self.cheap.as_mut().filter(|cheap| can_fall_back && was_sound && cheap.is_rejected)
        {
            let (fallback, next) = (cheap.fallback, self.code.next);
            cheap.is_rejected = false;
            self.code.roll_back(checkpoint);
            self.run(Operation::Jump(fallback), &[]);
            self.code.next = next;
        }
    }

    /// Emits one branch of a conditional, with any result in the first free register.
    fn branch(&mut self, expression: &Expression, goal: Goal, end: Label) -> Operand {
        let mark = self.code.next;
        let result = self.expression(expression, goal);
        self.end_branch(result, mark, goal, end)
    }

    /// Goes to `end`, where all branches leave their result in the register `mark`.
    pub(super) fn end_branch(
        &mut self,
        mut result: Operand,
        mark: Register,
        goal: Goal,
        end: Label,
    ) -> Operand {
        if matches!(goal, Goal::Evaluate | Goal::Force) {
            result = self.move_to(mark, result);
        }
        self.run(Operation::Jump(end), &[]);
        result
    }

    fn sequence(&mut self, expressions: &[Expression], goal: Goal) -> Operand {
        let Some((last, others)) = expressions.split_last() else { return UNSPECIFIED };
        others.iter().for_each(|expression| self.statement(expression));
        self.expression(last, goal)
    }

    /// A non-final expression of a body.
    pub(super) fn statement(&mut self, expression: &Expression) {
        let mark = self.code.next;
        let is_forced = self.rules().forces_sequence(self.origin.dialect);
        self.expression(expression, if is_forced { Goal::Force } else { Goal::Evaluate });
        self.code.next = mark;
    }

    pub(super) fn is_in_program(&self) -> bool {
        self.origin.dialect == Dialect::Program
    }
}
