//! Dead globals, as far as the top level decides: a global is pinned while a form that is still to
//! come mentions it. After that it lives only as long as the collector finds code that does.

use reduce_runtime::code::Effects;
use reduce_runtime::heap::{Hold, Root};
use rustc_hash::FxHashMap;

use super::program::program_global;
use crate::core::{Expression, Form, Global, Namespace};
use crate::source::Span;
use crate::usage::{Mention, for_each_mention};
use crate::world::{BuiltIn, Openness, World};

/// What to tell the collector of one global, just before a form that mentions it runs.
pub(super) struct Release {
    pub root: Root,
    /// Releasable if the later forms can do without its present value. The code of the form itself
    /// keeps what it still needs.
    pub hold: Hold,
}

struct Named<'a> {
    global: &'a Global,
    /// Where it is read or assigned; `None` for its definition.
    used_at: Option<Span>,
}

impl World {
    /// The releases for each of `forms`, last first; or none, if other forms may follow.
    pub(super) fn plan_releases(&mut self, forms: &[Expression]) -> Vec<Vec<Release>> {
        self.keep_own_pairs();
        if !self.is_closed() {
            return Vec::new();
        }
        let mut later = FxHashMap::<&Global, Hold>::default();
        let mut plan = Vec::new();
        for form in forms.iter().rev() {
            if self.files.budget.is_interrupted() {
                return Vec::new();
            }
            let mut names = names_in(form);
            names.retain(|named| !self.is_always_kept(named.global));
            let release = |named: &Named| {
                let entry = self.entry(named.global);
                entry.last_use = entry.last_use.or(named.used_at);
                Release { root: entry.root, hold: hold(later.get(named.global)) }
            };
            plan.push(names.iter().rev().map(release).collect());
            later.extend(self.needs(form, &names));
        }
        // The globals of an earlier part of the program, which was open.
        let earlier = self.globals.of_program().filter(|entry| !self.is_always_kept(&entry.global));
        let earlier =
            Vec::from_iter(earlier.map(|entry| (entry.root, hold(later.get(&entry.global)))));
        earlier.into_iter().for_each(|(root, hold)| self.heap().set_hold(root, hold));
        plan
    }

    /// How `form` needs each of its `names` to be held before it runs. A later entry overrides.
    fn needs<'a>(&self, form: &Expression, names: &[Named<'a>]) -> Vec<(&'a Global, Hold)> {
        let only_allocates = self.only_allocates(form);
        let is_own = |global| matches!(&form.form, Form::Define(defined, _) if defined == global);
        let need = |named: &Named<'a>| match named.used_at {
            // A definition that is escaped from leaves the present value in place.
            None => (only_allocates || !self.facts.can_capture).then_some(Hold::Releasable),
            Some(_) if !only_allocates || !is_own(named.global) => Some(Hold::Pinned),
            // What it delays will see the new value.
            Some(_) if !shares_old_value(form) => None,
            Some(_) => Some(Hold::Pinned),
        };
        names.iter().filter_map(|named| Some((named.global, need(named)?))).collect()
    }

    /// Whether `form` is a definition that runs none of the program's code, and so cannot be left.
    fn only_allocates(&self, form: &Expression) -> bool {
        let is_inert = |part: &Expression| {
            matches!(part.form, Form::Constant(_) | Form::Lambda(_) | Form::Delay(_))
        };
        let Form::Define(_, initialiser) = &form.form else { return false };
        let Form::Call(operator, operands) = &initialiser.form else {
            return is_inert(initialiser);
        };
        let Form::Global(global) = &operator.form else { return false };
        let built_in = BuiltIn::emitted_for(&global.name).filter(|_| {
            !self.globals.is_or_will_be_defined(global)
                && self.globals.get(global).is_none_or(|entry| !entry.is_variable(Openness::Closed))
        });
        built_in.is_some_and(|built_in| {
            !built_in.is_strict(&self.rules)
                || (matches!(built_in, BuiltIn::Primitive(_))
                    && built_in.effects() == Effects::NONE
                    && operands.iter().all(is_inert))
        })
    }

    fn keep_own_pairs(&mut self) {
        let kept = ["cons", "car", "cdr"]
            .map(program_global)
            .into_iter()
            .filter(|each| self.is_always_kept(each));
        for global in Vec::from_iter(kept) {
            let root = self.entry(&global).root;
            self.heap().set_hold(root, Hold::Common);
        }
    }

    /// The printer may call a program's own pair procedures at any time.
    pub(super) fn is_always_kept(&self, global: &Global) -> bool {
        global.namespace == Namespace::BuiltIn
            || (matches!(&*global.name, "cons" | "car" | "cdr")
                && self.globals.is_or_will_be_defined(&program_global("cons")))
    }
}

/// Whether `form` is like `(define x (cons 0 x))`. A built-in takes a bare variable as it is now.
fn shares_old_value(form: &Expression) -> bool {
    let Form::Define(defined, initialiser) = &form.form else { return false };
    let is_defined =
        |part: &&Expression| matches!(&part.form, Form::Global(each) if each == defined);
    matches!(initialiser.form, Form::Call(..)) && initialiser.form.children().iter().any(is_defined)
}

fn hold(later: Option<&Hold>) -> Hold {
    later.copied().unwrap_or(Hold::Releasable)
}

/// A definition comes first, so that a use of the old value in its initialiser overrides it.
fn names_in(form: &Expression) -> Vec<Named<'_>> {
    let mut names = Vec::new();
    for_each_mention(form, |mention| match mention {
        Mention::Read(global, span) | Mention::Assignment(global, span) => {
            names.push(Named { global, used_at: Some(span) })
        }
        Mention::Definition(global) => names.push(Named { global, used_at: None }),
        _ => {}
    });
    names
}
