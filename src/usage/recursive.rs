//! How the variables of internal definitions and `letrec` are stored.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::Usage;
use crate::core::{Expression, Form, Lambda, Statement, Variable};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Storage {
    /// It has its value before anything can mention it.
    Plain,
    /// It is assigned.
    Box,
    /// It is mentioned before it has a value, so it starts as a placeholder node.
    Placeholder,
    /// A procedure that captures nothing, so nothing need capture it.
    Static,
}

pub(super) struct Binding {
    storage: Storage,
    lambda: Option<Rc<Lambda>>,
}

impl Statement {
    /// The procedure that this defines, if the variable will never hold anything else.
    pub fn procedure(&self) -> Option<(&Variable, &Rc<Lambda>)> {
        match (self.variable(), &self.expression().form) {
            (Some(variable), Form::Lambda(lambda)) if !variable.is_assigned() => {
                Some((variable, lambda))
            }
            _ => None,
        }
    }

    /// Splits statements into runs of procedures, which are made together, and single others.
    pub fn groups(statements: &[Statement]) -> impl Iterator<Item = &[Statement]> {
        statements.chunk_by(|one, next| one.procedure().is_some() && next.procedure().is_some())
    }
}

impl Usage {
    pub fn storage(&self, variable: &Variable) -> Storage {
        match self.bindings.get(variable) {
            _ if variable.is_assigned() => Storage::Box,
            Some(binding) => binding.storage,
            None => Storage::Plain,
        }
    }

    /// Whether the variable can be in scope with no value yet.
    pub fn is_recursive(&self, variable: &Variable) -> bool {
        self.bindings.contains_key(variable)
    }

    /// The procedure that `variable` always names.
    pub fn procedure(&self, variable: &Variable) -> Option<Rc<Lambda>> {
        self.bindings.get(variable)?.lambda.clone()
    }

    pub fn own_name(&self, lambda: &Rc<Lambda>) -> Option<&Variable> {
        self.own_names.get(&Rc::as_ptr(lambda))
    }

    /// Decides the storage of what `statements` bind. Enclosing forms have been planned already.
    pub fn plan(&mut self, form: &Expression, statements: &[Statement]) {
        if !self.planned.insert(Rc::as_ptr(form)) {
            return;
        }
        let mut mentioned = FxHashSet::default();
        for group in Statement::groups(statements) {
            // Procedures that are made together can mention one another with no placeholder.
            let are_procedures = group[0].procedure().is_some();
            if are_procedures {
                self.plan_group(group, &mentioned);
            }
            for statement in group {
                mentioned.extend(self.uses(statement.expression()).variables.iter().cloned());
            }
            if !are_procedures {
                self.plan_group(group, &mentioned);
            }
        }
        self.find_static(statements);
    }

    fn plan_group(&mut self, group: &[Statement], mentioned: &FxHashSet<Variable>) {
        for statement in group {
            let Some(variable) = statement.variable() else { continue };
            let storage =
                if mentioned.contains(variable) { Storage::Placeholder } else { Storage::Plain };
            let lambda = statement.procedure().map(|(_, lambda)| lambda.clone());
            if let Some(lambda) = &lambda {
                self.own_names.insert(Rc::as_ptr(lambda), variable.clone());
            }
            self.bindings.insert(variable.clone(), Binding { storage, lambda });
        }
    }

    /// Supposes that every procedure is static, and withdraws that until it is true.
    fn find_static(&mut self, statements: &[Statement]) {
        let mut candidates: Vec<_> = statements.iter().filter_map(Statement::procedure).collect();
        candidates.retain(|(variable, _)| self.storage(variable) == Storage::Plain);
        candidates.iter().for_each(|(variable, _)| self.set_storage(variable, Storage::Static));
        loop {
            let count = candidates.len();
            candidates.retain(|(variable, lambda)| {
                let uses = self.lambda_uses(lambda);
                let is_static =
                    uses.variables.iter().all(|used| self.storage(used) == Storage::Static);
                if !is_static {
                    self.set_storage(variable, Storage::Plain);
                }
                is_static
            });
            if candidates.len() == count {
                return;
            }
        }
    }

    fn set_storage(&mut self, variable: &Variable, storage: Storage) {
        self.bindings.entry(variable.clone()).and_modify(|binding| binding.storage = storage);
    }
}
