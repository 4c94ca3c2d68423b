//! What one reading of each form finds: its procedures, how often each name is mentioned, and the
//! expressions that may bind a private place.

use std::rc::Rc;

use reduce_runtime::code::Stores;
use rustc_hash::FxHashMap;

use super::roles;
use crate::analyse::Future;
use crate::core::{Expression, Form, Global, Lambda, Namespace, Statement, Variable};
use crate::program::Program;

/// A name that may always mean one procedure.
#[derive(Default)]
pub(super) struct Name {
    pub(super) lambda: Option<Rc<Lambda>>,
    pub(super) mentions: usize,
    /// Its definitions and assignments.
    changes: usize,
}

/// What a global means in all the code so far.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning {
    BuiltIn,
    Procedure,
    Unknown,
}

#[derive(Default)]
pub(super) struct Survey {
    pub(super) nodes: usize,
    pub(super) binders: Vec<Expression>,
    pub(super) procedures: FxHashMap<Variable, Name>,
    pub(super) globals: FxHashMap<Global, Name>,
    /// The globals whose built-in namesakes write, and what they write.
    writers: Vec<(Global, Stores)>,
}

impl Survey {
    pub(super) fn add(&mut self, program: &mut Program, form: &Expression) {
        let mut pending = vec![form];
        while let Some(expression) = pending.pop() {
            pending.extend(expression.form.children());
            if let Form::Lambda(lambda) = &expression.form {
                pending.extend(lambda.clauses.iter().map(|clause| &clause.body));
            }
            self.nodes += 1;
            self.count_names(program, expression);
            self.binders.extend(may_bind_place(expression).then(|| expression.clone()));
        }
    }

    fn count_names(&mut self, program: &mut Program, expression: &Expression) {
        match &expression.form {
            Form::Global(global) => self.global(program, global).mentions += 1,
            Form::Define(global, _) | Form::SetGlobal(global, _) => {
                let is_built_in = program.files.has_built_in(&global.name);
                let name = self.global(program, global);
                name.changes += 1;
                // Until its definition has run, the namesake of a built-in means the built-in.
                let lambda = expression.defined_lambda().filter(|_| !is_built_in);
                name.lambda = lambda.filter(|_| name.changes == 1).map(|(_, it)| it.clone());
            }
            Form::Local(variable) => {
                self.procedures.get_mut(variable).into_iter().for_each(|name| name.mentions += 1)
            }
            Form::Recursive(statements, _) => {
                for (variable, lambda) in statements.iter().filter_map(Statement::procedure) {
                    let name = Name { lambda: Some(lambda.clone()), ..Name::default() };
                    self.procedures.insert(variable.clone(), name);
                }
            }
            _ => {}
        }
    }

    fn global(&mut self, program: &mut Program, global: &Global) -> &mut Name {
        self.globals.entry(global.clone()).or_insert_with(|| {
            let writes = program.effects_of(&global.name).writes;
            if !writes.is_empty() && !matches!(global.namespace, Namespace::Private(_)) {
                self.writers.push((global.clone(), writes));
            }
            Name::default()
        })
    }

    /// A host can call any global with operands of its own, so under a host none is a known procedure.
    pub(super) fn meaning(&self, future: &Future, global: &Global) -> Meaning {
        match self.globals.get(global) {
            _ if future.must_be_built_in(global) => Meaning::BuiltIn,
            Some(Name { lambda: Some(_), .. }) if !future.has_host() => Meaning::Procedure,
            _ => Meaning::Unknown,
        }
    }

    /// The stores for which `calls`, counted by built-in, are all the mentions of their writers.
    pub(super) fn stores_written_only_by(&self, calls: &FxHashMap<Global, usize>) -> Stores {
        let (mut by_calls, mut otherwise) = (Stores::empty(), Stores::empty());
        for (global, writes) in &self.writers {
            match calls.get(global) == Some(&self.globals[global].mentions) {
                true => by_calls |= *writes,
                false => otherwise |= *writes,
            }
        }
        by_calls - otherwise
    }
}

/// Judged by names alone, since what they mean can change.
fn may_bind_place(expression: &Expression) -> bool {
    let called = |each: &Expression| roles::called_global(each).map(|global| global.name.clone());
    let may_be_new = |each: &Expression| called(each).is_some_and(|it| roles::made(&it).is_some());
    match &expression.form {
        Form::Let(bindings, _) => {
            bindings.iter().any(|(each, value)| each.variable.is_assigned() || may_be_new(value))
        }
        Form::Recursive(statements, _) => statements.iter().any(|each| {
            each.variable().is_some_and(|it| it.is_assigned() || may_be_new(each.expression()))
        }),
        Form::Lambda(lambda) => {
            lambda.clauses.iter().flat_map(|clause| clause.variables()).any(Variable::is_assigned)
        }
        Form::Call(_, operands) => {
            operands.iter().any(may_be_new)
                || called(expression).as_deref() == Some(roles::PORT_LENDER)
        }
        _ => false,
    }
}
