//! What can still happen to a global: whether it can be assigned or defined again, and whether it
//! means the built-in of the same name.

use reduce_runtime::Value;

use super::Future;
use crate::core::{Expression, Form, Global, Namespace};
use crate::link::Linker;
use crate::read::Syntax;
use crate::usage::{Mention, for_each_mention};

#[derive(Clone, Copy, Default)]
pub(super) struct Prospect {
    is_defined: bool,
    /// A `set!` names it, or one of its definitions can finish more than once.
    is_assigned: bool,
    /// The definitions that have been learnt and have not finished. One that was escaped from
    /// stays in this count, since a continuation may yet finish it.
    definitions_left: u32,
    /// A definition is sure to have finished before any form that is learnt from now on starts.
    hides_built_in: bool,
}

impl Future {
    fn prospect(&self, global: &Global) -> Prospect {
        self.names.get(global).copied().unwrap_or_default()
    }

    /// Whether the program has defined `global`, or has a definition of it that may yet finish.
    pub fn may_be_defined(&self, global: &Global) -> bool {
        let prospect = self.prospect(global);
        prospect.is_defined || prospect.definitions_left > 0
    }

    /// Whether `global` could mean its built-in namesake in a form that is learnt now.
    ///
    /// A definition that will be reached need not finish. After `(define set-car! (k 1))`, where
    /// `k` is a continuation, `set-car!` is still the built-in. See `expect_definition`.
    pub fn may_be_built_in(&self, global: &Global) -> bool {
        match global.namespace {
            Namespace::BuiltIn => true,
            Namespace::Program => !self.prospect(global).hides_built_in,
            Namespace::Private(_) => false,
        }
    }

    /// Whether `global` could mean its built-in namesake in any code that runs from now on. Such
    /// code may run before the definitions that are still to come.
    pub(super) fn may_still_be_built_in(&self, global: &Global) -> bool {
        !matches!(global.namespace, Namespace::Private(_)) && !self.prospect(global).is_defined
    }

    /// Whether `global` means its built-in namesake, if it has one, in all the forms learnt so far.
    pub fn must_be_built_in(&self, global: &Global) -> bool {
        self.may_be_built_in(global)
            && !self.may_be_defined(global)
            && !self.prospect(global).is_assigned
    }

    /// Whether `global` can change in the middle of a top-level form.
    ///
    /// `eval` could also assign a built-in's name. That is rare, so code takes built-ins as constants
    /// and checks that it is still valid, as in "Note: answers that expire".
    pub fn is_variable(&self, global: &Global) -> bool {
        self.prospect(global).is_assigned || (self.is_open() && self.may_be_defined(global))
    }

    /// Whether a known definition of `global` can come while a frame that has read it is waiting.
    ///
    /// A definition is a whole top-level form. When it ends, every frame is gone unless one can be
    /// resumed later.
    pub fn can_be_redefined_under_frame(&self, global: &Global) -> bool {
        !self.is_settled(global) && self.can_resume_frames()
    }

    /// Whether no definition of `global` is known to be coming.
    pub fn is_settled(&self, global: &Global) -> bool {
        self.prospect(global).definitions_left == 0
    }

    /// Whether a call of `global`, or a read of it, may be put off until after some other work.
    ///
    /// Take `(define (f x) (g x))`, where `g` forces its operand. The plain rules look `g` up before
    /// they force `x`. If the caller of `f` evaluates the operand instead, and `g` is redefined
    /// while that evaluation waits, the wrong `g` is called. The operand may run `eval`, or wait in
    /// a continuation, or be cut short by an error or Ctrl-C and resumed by a later entry. So unless
    /// every form is known, only the library's own names qualify.
    pub fn can_look_up_late(&self, global: &Global) -> bool {
        self.is_closed() || global.namespace == Namespace::BuiltIn
    }

    /// The globals that are assigned, or that will be defined again.
    pub(super) fn changing_globals(&self) -> impl Iterator<Item = &Global> {
        let changes = |prospect: &Prospect| prospect.is_assigned || prospect.definitions_left > 0;
        self.names.iter().filter(move |(_, prospect)| changes(prospect)).map(|(global, _)| global)
    }

    pub fn make_variable(&mut self, linker: &mut Linker, global: &Global) {
        let prospect = self.names.entry(global.clone()).or_default();
        if !std::mem::replace(&mut prospect.is_assigned, true) {
            linker.invalidate_dependents(global);
        }
    }

    /// If `form` is a definition, notes that it is to come.
    ///
    /// The definition is sure to finish before later forms start if it runs no code, or if no
    /// continuation can lead out of it. An error cancels the later forms along with it, but not
    /// if the program is open: the form may then come from `eval`, inside a `guard`.
    pub(super) fn expect_definition(&mut self, linker: &mut Linker, form: &Expression) {
        let Form::Define(global, _) = &form.form else { return };
        let can_be_left = self.can_cross_forms() || self.has_been_open();
        let will_finish = !self.is_open() && (form.defined_lambda().is_some() || !can_be_left);
        let prospect = self.names.entry(global.clone()).or_default();
        prospect.hides_built_in |= will_finish;
        prospect.definitions_left += 1;
        if prospect.definitions_left == 1 {
            linker.invalidate_dependents(global);
        }
    }

    /// Finishes a definition.
    pub fn define(&mut self, linker: &mut Linker, global: &Global, value: Value) {
        linker.define(global, value);
        self.names.entry(global.clone()).or_default().is_defined = true;
        self.cancel_definition(linker, global);
    }

    /// For a definition that was learnt and is no longer to come.
    pub fn cancel_definition(&mut self, linker: &mut Linker, global: &Global) {
        let prospect = self.names.entry(global.clone()).or_default();
        prospect.definitions_left = prospect.definitions_left.saturating_sub(1);
        prospect.hides_built_in = prospect.is_defined;
        linker.invalidate_dependents(global);
    }

    /// Allows for the quoted data in `form` being given to `eval`.
    ///
    /// A `lazy` declaration must be known before the first call of its procedure is compiled. A
    /// quoted `define` or `set!` is only a hint, which saves compiling the program's code twice.
    pub fn learn_quotations(&mut self, linker: &mut Linker, form: &Expression) {
        let mut pending: Vec<&Syntax> = Vec::new();
        for_each_mention(form, |mention| {
            if let Mention::Constant(datum) = mention {
                pending.push(datum);
            }
        });
        while let Some(datum) = pending.pop() {
            pending.extend(datum.datum().children());
            linker.program.features.learn_quoted(datum);
            if let [keyword, target, ..] = datum.spine().0
                && matches!(keyword.name(), Some("define" | "set!"))
                && let Some(name) = target.head().unwrap_or(target).name()
            {
                self.make_variable(linker, &Global::of_program(name));
            }
        }
    }
}
