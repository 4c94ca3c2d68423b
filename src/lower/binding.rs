//! Binding variables: `let`, internal definitions and `letrec`.

use reduce_runtime::code::{Operand, Operation, Passing};
use reduce_runtime::{Kind, Value};

use super::expression::UNSPECIFIED;
use super::operand::{Entry, Scope};
use super::{Goal, Lowering};
use crate::analyse::Receiver;
use crate::core::{Expression, Form, Parameter, Statement, Variable};
use crate::usage::Storage;

impl Lowering<'_> {
    /// Gives `variable` its first value. An assigned variable gets a box, whose site is `scope`.
    pub(super) fn bind(&mut self, variable: &Variable, mut value: Operand, scope: &Expression) {
        if variable.is_assigned() {
            value = self.allocate(Kind::Box, scope, &[value]);
        }
        self.name(variable, value);
    }

    pub(super) fn allocate(
        &mut self,
        kind: Kind,
        source: &Expression,
        fields: &[Operand],
    ) -> Operand {
        let site = self.lookup.linker.data_site(source, &self.origin);
        self.compute(Operation::Allocate(kind, site), fields)
    }

    pub(super) fn let_form(
        &mut self,
        bindings: &[(Parameter, Expression)],
        body: &Expression,
        goal: Goal,
    ) -> Operand {
        if let (Goal::Test(_), [(parameter, first)]) = (goal, bindings)
            && let Some(second) = self.other_alternative(parameter, body)
        {
            return self.either(first, second, goal);
        }
        let (parameters, operands): (Vec<_>, Vec<_>) = bindings.iter().map(|(a, b)| (a, b)).unzip();
        let (dialect, is_forced) = (self.origin.dialect, goal.is_forced());
        let receiver =
            Receiver { parameters, has_rest: false, dialect, body, is_forced, call: None };
        let values = self.operands_for(&receiver, (Scope::Shared, Entry::InLine), &operands);
        for (parameter, value) in receiver.parameters.iter().zip(values) {
            self.bind(&parameter.variable, value, body);
        }
        self.expression(body, goal)
    }

    /// The `second` of `(or first second)`, if that is what this `let` is.
    fn other_alternative<'e>(
        &mut self,
        parameter: &Parameter,
        body: &'e Expression,
    ) -> Option<&'e Expression> {
        let Form::If(test, yes, second) = &body.form else { return None };
        let is_variable = |each: &Expression| match &each.form {
            Form::Local(variable) => *variable == parameter.variable,
            _ => false,
        };
        let program = &mut *self.lookup.linker.program;
        let is_or = is_variable(test)
            && is_variable(yes)
            && program.rules.passing(parameter.declaration, self.origin.dialect) == Passing::Value
            && !program.usage.uses(second).variables.contains(&parameter.variable);
        is_or.then_some(second)
    }

    /// Tests `(or first second)` with jumps alone.
    fn either(&mut self, first: &Expression, second: &Expression, goal: Goal) -> Operand {
        let (otherwise, end) = (self.code.label(), self.code.label());
        self.expression(first, Goal::Test(otherwise));
        self.run(Operation::Jump(end), &[]);
        self.code.bind(otherwise);
        self.expression(second, goal);
        self.code.bind(end);
        UNSPECIFIED
    }

    pub(super) fn recursive(
        &mut self,
        form: &Expression,
        statements: &[Statement],
        body: &Expression,
        goal: Goal,
    ) -> Operand {
        self.lookup.linker.program.usage.plan(form, statements);
        for variable in statements.iter().filter_map(Statement::variable) {
            match self.program().usage.storage(variable) {
                Storage::Box => self.bind(variable, Operand::Constant(Value::UNBOUND), form),
                Storage::Placeholder => {
                    let name = Value::symbol(self.linker().heap().symbols.intern(variable.name()));
                    let placeholder =
                        self.allocate(Kind::Placeholder, form, &[Operand::Constant(name)]);
                    self.variables.insert(variable.clone(), placeholder);
                }
                Storage::Plain | Storage::Static => {}
            }
        }
        for group in Statement::groups(statements) {
            match &group[0] {
                first if first.procedure().is_some() => self.procedures(group),
                Statement::Define(variable, initialiser) => {
                    let value = self.expression(initialiser, Goal::Evaluate);
                    self.initialise(variable, value);
                }
                Statement::Bind(parameter, operand) => {
                    let passing = self.rules().passing(parameter.declaration, self.origin.dialect);
                    let value = self.operand(operand, passing);
                    self.initialise(&parameter.variable, value);
                }
                Statement::Run(expression) => self.statement(expression),
            }
        }
        self.expression(body, goal)
    }

    fn initialise(&mut self, variable: &Variable, value: Operand) {
        match self.program().usage.storage(variable) {
            // The box may have been assigned or read already, so this counts as a change to it.
            Storage::Box => return self.assign(variable, value),
            Storage::Placeholder => self.run(Operation::Fill, &[self.variables[variable], value]),
            Storage::Plain | Storage::Static => {}
        }
        self.name(variable, value);
    }

    /// Makes the closures of procedures that may capture one another. Each is allocated with a gap
    /// for every later one, and then the gaps are filled.
    fn procedures(&mut self, group: &[Statement]) {
        let usage = &self.lookup.linker.program.usage;
        let mut members: Vec<_> = group.iter().filter_map(Statement::procedure).collect();
        members.retain(|(variable, _)| usage.storage(variable) != Storage::Static);
        for (variable, _) in
            members.iter().filter(|(each, _)| usage.storage(each) == Storage::Plain)
        {
            self.variables.insert((*variable).clone(), UNSPECIFIED);
        }
        let mut made = Vec::new();
        for (variable, lambda) in members {
            let site = self.lookup.linker.procedure_site(lambda, &self.origin);
            let (captured, closure) = (self.captured(site), self.closure_of(site));
            self.initialise(variable, closure);
            made.push((site, captured, closure));
        }
        for (site, captured, closure) in made {
            for ((now, then), index) in self.captured(site).into_iter().zip(captured).zip(0..) {
                if now != then {
                    self.run(Operation::SetField(index), &[closure, now]);
                }
            }
        }
    }
}
