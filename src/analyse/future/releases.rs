//! When a global is dead. A global is *pinned* while a top-level form that is still to come needs
//! its present value. After that it is *releasable*: it lives only as long as the collector finds
//! live code that mentions it. This is how `(list-ref integers n)` lets go of `integers`.

use reduce_runtime::code::Effects;
use reduce_runtime::heap::{Hold, Root};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Future;
use crate::core::{Expression, Form, Global, Namespace};
use crate::link::Linker;
use crate::program::{BuiltIn, PAIR_PROCEDURES, Rules};
use crate::source::Span;
use crate::usage::{Mention, for_each_mention};

/// What to tell the collector of one global, just before a form that mentions it runs.
pub struct Release {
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

impl Future {
    /// The releases for each of `forms`, last first. There are none if other forms may follow.
    pub fn plan_releases(&self, linker: &mut Linker, forms: &[Expression]) -> Vec<Vec<Release>> {
        for global in PAIR_PROCEDURES.map(Global::of_program) {
            if self.is_always_kept(&global) {
                let root = linker.root(&global);
                linker.heap().set_hold(root, Hold::Common);
            }
        }
        if !self.is_closed() {
            return Vec::new();
        }
        let mut later = FxHashMap::<&Global, Hold>::default();
        let mut plan = Vec::new();
        for (form, is_knot) in forms.iter().zip(self.knots(forms)).rev() {
            if linker.program.files.budget.is_interrupted() {
                return Vec::new();
            }
            let mut names = names_in(form);
            names.retain(|named| !self.is_always_kept(named.global));
            let release = |named: &Named| {
                let entry = linker.entry(named.global);
                entry.last_use = entry.last_use.or(named.used_at);
                Release { root: entry.root, hold: hold(later.get(named.global)) }
            };
            plan.push(names.iter().rev().map(release).collect());
            later.extend(self.needs(&linker.program.rules, form, is_knot, &names));
        }
        // These include the globals of an earlier part of the program, which was open.
        for entry in linker.program.globals.of_program() {
            if !self.is_always_kept(&entry.global) {
                linker.machine.context.heap.set_hold(entry.root, hold(later.get(&entry.global)));
            }
        }
        plan
    }

    /// The printer and the list procedures may call a program's own pair procedures at any time.
    pub(super) fn is_always_kept(&self, global: &Global) -> bool {
        global.namespace == Namespace::BuiltIn
            || (PAIR_PROCEDURES.contains(&&*global.name)
                && self.may_be_defined(&Global::of_program("cons")))
    }

    /// For each of `forms`, whether it is sure to tie a name to itself again, and so to leave the
    /// old value alone. It is sure only if the definition before it is sure to have finished.
    fn knots(&self, forms: &[Expression]) -> Vec<bool> {
        let mut tied = FxHashSet::default();
        let is_knot = |form: &'_ Expression| match &form.form {
            Form::Define(global, _) if form.defines_from_itself() => !tied.insert(global.clone()),
            Form::Define(global, _) => {
                tied.remove(global);
                false
            }
            _ => false,
        };
        forms.iter().map(is_knot).map(|is_knot| is_knot && !self.can_cross_forms()).collect()
    }

    /// How `form` needs each of its `names` to be held before it runs. A later entry overrides.
    fn needs<'a>(
        &self,
        rules: &Rules,
        form: &Expression,
        is_knot: bool,
        names: &[Named<'a>],
    ) -> Vec<(&'a Global, Hold)> {
        let only_allocates = self.only_allocates(rules, form);
        let is_own = |global| matches!(&form.form, Form::Define(defined, _) if defined == global);
        let only_delays_own = only_allocates && (is_knot || !shares_old_value(form));
        let need = |named: &Named<'a>| match named.used_at {
            // A definition that is escaped from leaves the present value in place.
            None => (only_allocates || !self.can_cross_forms()).then_some(Hold::Releasable),
            // A thunk that the definition makes will see the new value.
            Some(_) if only_delays_own && is_own(named.global) => None,
            Some(_) => Some(Hold::Pinned),
        };
        names.iter().filter_map(|named| Some((named.global, need(named)?))).collect()
    }

    /// Whether `form` is a definition that runs none of the program's code, and so cannot be left.
    fn only_allocates(&self, rules: &Rules, form: &Expression) -> bool {
        let is_inert = |part: &Expression| {
            matches!(part.form, Form::Constant(_) | Form::Lambda(_) | Form::Delay(_))
        };
        let Form::Define(_, initialiser) = &form.form else { return false };
        let Form::Call(operator, operands) = &initialiser.form else {
            return is_inert(initialiser);
        };
        let Form::Global(global) = &operator.form else { return false };
        let built_in = BuiltIn::emitted_for(&global.name).filter(|_| self.must_be_built_in(global));
        built_in.is_some_and(|built_in| {
            !built_in.is_strict(rules)
                || (matches!(built_in, BuiltIn::Primitive(_))
                    && built_in.effects() == Effects::NONE
                    && operands.iter().all(is_inert))
        })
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
