//! What one pass over the text tells: whether abstract interpretation could find anything, which
//! procedures can be called at all, and which names stand for procedures.

use std::rc::Rc;

use reduce_runtime::code::{Acts, Effects, Stores};
use rustc_hash::{FxHashMap, FxHashSet};

use super::parts;
use crate::analyse::Future;
use crate::core::{Expression, Form, Global, Lambda, Name, Namespace, Variable};
use crate::program::Program;
use crate::usage::{Mention, for_each_mention};

#[derive(Default)]
pub struct Survey {
    /// The program assigns a variable or changes data.
    pub mutates: bool,
    /// It reads the clock, the input or something else that changes by itself.
    pub observes: bool,
    /// It has an effect besides printing by a whole top-level form, which is never delayed.
    pub has_inner_effects: bool,
    pub assigned: FxHashSet<Global>,
    /// The definitions in force, and those to come of names that have none.
    pub definitions: FxHashMap<Global, Expression>,
    /// The local variables that always hold a procedure of this text.
    pub procedures: FxHashMap<Variable, Rc<Lambda>>,
    /// For each symbol, the one closure that compares a variable with it, if there is only one. It
    /// is what an object that takes that message must be (SICP 3.1.1).
    pub dispatchers: FxHashMap<Name, Option<Rc<Lambda>>>,
    seen: FxHashMap<Global, Effects>,
}

impl Survey {
    /// Takes account of a top-level form, and returns its size.
    pub fn read(&mut self, program: &mut Program, future: &Future, form: &Expression) -> usize {
        let (mut pending, mut size) = (vec![(form, None)], 0);
        if let Form::Call(operator, operands) = &form.form
            && let Form::Global(global) = &operator.form
            && !changes_data(self.effects(program, future, global))
        {
            pending = operands.iter().map(|operand| (operand, None)).collect();
        }
        let defined = form.defined_lambda().map(|(_, lambda)| Rc::as_ptr(lambda));
        while let Some((expression, mut closure)) = pending.pop() {
            if let Form::Lambda(lambda) = &expression.form {
                closure = Some(lambda).filter(|&lambda| Some(Rc::as_ptr(lambda)) != defined);
            }
            pending.extend(parts(expression).into_iter().map(|part| (part, closure)));
            self.note(program, future, expression);
            if let Some((closure, message)) = closure.zip(compared_symbol(expression)) {
                let known =
                    self.dispatchers.entry(message.clone()).or_insert(Some(closure.clone()));
                known.take_if(|other| !Rc::ptr_eq(other, closure));
            }
            size += 1;
        }
        self.has_inner_effects |= self.mutates;
        size + 1
    }

    pub fn define(&mut self, form: &Expression) {
        if let Form::Define(global, value) = &form.form {
            self.definitions.insert(global.clone(), value.clone());
        }
    }

    fn note(&mut self, program: &mut Program, future: &Future, expression: &Expression) {
        match &expression.form {
            Form::Global(global) => {
                let effects = self.effects(program, future, global);
                self.mutates |= changes_data(effects);
                self.observes |=
                    effects.reads.contains(Stores::PORTS) || effects.acts.contains(Acts::VARIES);
                self.has_inner_effects |= effects.is_visible();
            }
            Form::SetLocal(..) => self.mutates = true,
            Form::SetGlobal(global, _) => {
                self.mutates = true;
                self.assigned.insert(global.clone());
            }
            Form::Define(global, value) => {
                self.definitions.entry(global.clone()).or_insert_with(|| value.clone());
            }
            Form::Let(bindings, _) => {
                bindings.iter().for_each(|(each, value)| self.note_binding(&each.variable, value));
            }
            Form::Recursive(statements, _) => {
                let bindings = statements
                    .iter()
                    .filter_map(|each| Some((each.variable()?, each.expression())));
                bindings.for_each(|(variable, value)| self.note_binding(variable, value));
            }
            _ => {}
        }
    }

    fn note_binding(&mut self, variable: &Variable, value: &Expression) {
        if let (Form::Lambda(lambda), false) = (&value.form, variable.is_assigned()) {
            self.procedures.insert(variable.clone(), lambda.clone());
        }
    }

    /// What `global` does if it is a built-in. The program's own procedures speak for themselves.
    fn effects(&mut self, program: &mut Program, future: &Future, global: &Global) -> Effects {
        if global.namespace != Namespace::BuiltIn && future.may_be_defined(global) {
            return Effects::NONE;
        }
        *self.seen.entry(global.clone()).or_insert_with(|| program.effects_of(&global.name))
    }
}

/// The symbol in `(eq? variable 'symbol)`, which is also what `case` comes to.
fn compared_symbol(expression: &Expression) -> Option<&Name> {
    let Form::Call(operator, operands) = &expression.form else { return None };
    let (Form::Global(test), [one, other]) = (&operator.form, &operands[..]) else { return None };
    match (&*test.name, &one.form, &other.form) {
        ("eq?" | "eqv?" | "equal?", Form::Local(_), Form::Constant(datum))
        | ("eq?" | "eqv?" | "equal?", Form::Constant(datum), Form::Local(_)) => {
            Some(&datum.identifier()?.name)
        }
        _ => None,
    }
}

fn changes_data(effects: Effects) -> bool {
    !(effects.writes - Stores::PORTS).is_empty()
}

/// For each of `forms`, whether its code can run. Where more forms may come, any can.
pub fn used(future: &Future, forms: &[&Expression]) -> Vec<bool> {
    let mut definers: FxHashMap<&Global, Vec<usize>> = FxHashMap::default();
    let mut pending = Vec::new();
    for (index, form) in forms.iter().enumerate() {
        match form.defined_lambda().filter(|_| future.is_closed()) {
            Some((global, _)) => definers.entry(global).or_default().push(index),
            None => pending.push(index),
        }
    }
    let mut is_used = vec![false; forms.len()];
    while let Some(index) = pending.pop() {
        is_used[index] = true;
        for_each_mention(forms[index], |mention| {
            if let Mention::Read(global, _) = mention {
                pending.extend(definers.remove(global).unwrap_or_default());
            }
        });
    }
    is_used
}

/// The procedures that are written in `form`, each with its size apart from those inside it.
pub fn procedures(form: &Expression) -> Vec<(&Rc<Lambda>, usize)> {
    let mut found: Vec<(&Rc<Lambda>, usize)> = Vec::new();
    let mut pending = vec![(form, None)];
    while let Some((expression, mut owner)) = pending.pop() {
        match &expression.form {
            Form::Lambda(lambda) if lambda.built_in => continue,
            Form::Lambda(lambda) => {
                owner = Some(found.len());
                found.push((lambda, 0));
            }
            _ => owner.into_iter().for_each(|owner: usize| found[owner].1 += 1),
        }
        pending.extend(parts(expression).into_iter().map(|part| (part, owner)));
    }
    found
}
