//! How the variables of internal definitions and `letrec` are stored.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Usage, Uses};
use crate::core::{Expression, Global, Lambda, Statement, Variable};

/// In a body with more static procedures than this, each is taken to call all the others. Following
/// their calls afresh from every site would take quadratic time.
const MAX_SEPARATE_PROCEDURES: usize = 128;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Storage {
    /// The variable has its value before anything can mention it.
    Plain,
    /// The variable is assigned.
    Box,
    /// The variable is mentioned before it has a value, as in `(define ones (cons 1 ones))`. It starts
    /// as a placeholder node.
    Placeholder,
    /// A procedure that captures nothing, so nothing need capture it.
    Static,
}

pub(super) struct Binding {
    storage: Storage,
    lambda: Option<Rc<Lambda>>,
    /// For a static procedure, what a call of it may use.
    static_uses: Option<Rc<Uses>>,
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
            self.bindings.insert(variable.clone(), Binding { storage, lambda, static_uses: None });
        }
    }

    /// A greatest fixed point: every procedure starts as static, and stops being so if it uses a
    /// variable that is not. So two procedures that only call each other stay static.
    fn find_static(&mut self, statements: &[Statement]) {
        let procedures = statements.iter().filter_map(Statement::procedure);
        let plain =
            Vec::from_iter(procedures.filter(|(each, _)| self.storage(each) == Storage::Plain));
        let uses = Vec::from_iter(plain.iter().map(|(_, lambda)| self.lambda_uses(lambda)));
        let mut candidates = FxHashMap::from_iter(plain.iter().map(|&(each, _)| each).zip(&uses));
        let mut users: FxHashMap<&Variable, Vec<&Variable>> = FxHashMap::default();
        for (&user, uses) in &candidates {
            uses.variables.iter().for_each(|used| users.entry(used).or_default().push(user));
        }
        let is_captured = |used: &&Variable| {
            !candidates.contains_key(used) && self.storage(used) != Storage::Static
        };
        let mut captured = Vec::from_iter(users.keys().copied().filter(is_captured));
        while let Some(variable) = captured.pop() {
            let users = users.remove(variable).into_iter().flatten();
            captured.extend(users.filter(|user| candidates.remove(user).is_some()));
        }
        let shared = (candidates.len() > MAX_SEPARATE_PROCEDURES).then(|| {
            let all =
                candidates.values().fold(Uses::default(), |all, uses| all.join(Uses::clone(uses)));
            Rc::new(all.without(candidates.keys().copied()))
        });
        for (variable, uses) in candidates {
            let binding = self.bindings.get_mut(variable).expect("its group has been planned");
            binding.storage = Storage::Static;
            binding.static_uses = Some(shared.as_ref().unwrap_or(uses).clone());
        }
    }

    /// The globals that code with these `uses` can reach. No closure or thunk points at a static
    /// procedure that its code calls, so the globals of those procedures count as its own.
    pub fn reached_globals(&self, uses: &Uses) -> Vec<Global> {
        let (mut globals, mut pending, mut seen) = (Vec::new(), vec![uses], FxHashSet::default());
        while let Some(uses) = pending.pop() {
            globals.extend(uses.globals.iter().cloned());
            let callees = uses.variables.iter().filter_map(|each| self.bindings.get(each));
            let callees = callees.filter_map(|binding| binding.static_uses.as_deref());
            pending.extend(callees.filter(|&uses| seen.insert(std::ptr::from_ref(uses))));
        }
        globals
    }
}
