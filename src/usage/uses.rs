//! What an expression uses from outside itself. A thunk or closure keeps exactly that.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::Usage;
use crate::core::{Expression, Form, Global, Lambda, Namespace, Variable};

/// The uses of a large call are cached, so that nested operands are not walked again at each level. A
/// set of many names is not, since it would have to be copied.
const REMEMBERED_SIZE: usize = 32;
const REMEMBERED_NAMES: usize = 12;

#[derive(Clone, Default, Debug)]
pub struct Uses {
    pub variables: FxHashSet<Variable>,
    /// Built-in globals are left out, since they are never released or redefined.
    pub globals: FxHashSet<Global>,
    /// The number of nodes.
    pub size: usize,
}

impl Uses {
    fn names(&self) -> usize {
        self.variables.len() + self.globals.len()
    }

    pub(super) fn join(mut self, mut other: Uses) -> Uses {
        if self.names() < other.names() {
            std::mem::swap(&mut self, &mut other);
        }
        self.variables.extend(other.variables);
        self.globals.extend(other.globals);
        self.size += other.size;
        self
    }

    pub(super) fn without<'a>(mut self, bound: impl Iterator<Item = &'a Variable>) -> Uses {
        bound.for_each(|variable| _ = self.variables.remove(variable));
        self
    }
}

impl Usage {
    pub fn uses(&mut self, expression: &Expression) -> Rc<Uses> {
        if let Form::Lambda(lambda) = &expression.form {
            return self.lambda_uses(lambda);
        }
        if !self.uses.contains_key(&Rc::as_ptr(expression)) {
            let uses = Rc::new(self.gather(expression));
            self.uses.insert(Rc::as_ptr(expression), uses);
        }
        self.uses[&Rc::as_ptr(expression)].clone()
    }

    pub fn lambda_uses(&mut self, lambda: &Rc<Lambda>) -> Rc<Uses> {
        if let Some(uses) = self.lambda_uses.get(&Rc::as_ptr(lambda)) {
            return uses.clone();
        }
        let uses = lambda.clauses.iter().fold(Uses::default(), |uses, clause| {
            uses.join(self.gather(&clause.body).without(clause.variables()))
        });
        self.lambda_uses.entry(Rc::as_ptr(lambda)).or_insert(Rc::new(uses)).clone()
    }

    fn gather(&mut self, expression: &Expression) -> Uses {
        if let Some(uses) = self.uses.get(&Rc::as_ptr(expression)) {
            return Uses::clone(uses);
        }
        let mut uses = Uses { size: 1, ..Uses::default() };
        for child in expression.form.children() {
            uses = uses.join(self.gather(child));
        }
        match &expression.form {
            Form::Local(variable) | Form::SetLocal(variable, _) => {
                uses.variables.insert(variable.clone());
            }
            Form::Global(global) | Form::SetGlobal(global, _)
                if global.namespace != Namespace::BuiltIn =>
            {
                uses.globals.insert(global.clone());
            }
            Form::Lambda(lambda) => uses = uses.join(Uses::clone(&self.lambda_uses(lambda))),
            Form::Let(bindings, _) => {
                uses = uses.without(bindings.iter().map(|(parameter, _)| &parameter.variable));
            }
            Form::Recursive(statements, _) => {
                uses = uses.without(statements.iter().filter_map(|each| each.variable()));
            }
            Form::Call(..) if uses.size > REMEMBERED_SIZE && uses.names() <= REMEMBERED_NAMES => {
                self.uses.insert(Rc::as_ptr(expression), Rc::new(uses.clone()));
            }
            _ => {}
        }
        uses
    }
}
