//! Dead globals, as far as the top level decides: a global is pinned while a form that is still to
//! come mentions it. After that it lives only as long as the collector finds code that does.

use reduce_runtime::heap::Root;
use rustc_hash::FxHashMap;

use super::program::program_global;
use crate::core::{Expression, Global, Namespace};
use crate::source::Span;
use crate::usage::{Mention, for_each_mention};
use crate::world::World;

/// What to tell the collector of one global, just before a form that mentions it runs.
pub(super) struct Release {
    pub root: Root,
    /// Whether the later forms can do without its present value. The code of the form itself keeps
    /// what it still needs.
    pub is_releasable: bool,
}

struct Named<'a> {
    global: &'a Global,
    /// Where it is read or assigned; `None` for its definition.
    used_at: Option<Span>,
}

impl World {
    /// The releases for each of `forms`, last first; or none, if other forms may follow.
    pub(super) fn plan_releases<'a>(
        &mut self,
        forms: impl DoubleEndedIterator<Item = &'a Expression>,
    ) -> Vec<Vec<Release>> {
        if !self.is_closed() {
            return Vec::new();
        }
        let mut is_used_later = FxHashMap::<&Global, bool>::default();
        let mut plan = Vec::new();
        for form in forms.rev() {
            let mut names = names_in(form);
            names.retain(|named| !self.is_always_kept(named.global));
            let release = |named: &Named| {
                let entry = self.entry(named.global);
                entry.last_use = entry.last_use.or(named.used_at);
                let is_releasable = is_used_later.get(named.global) != Some(&true);
                Release { root: entry.root, is_releasable }
            };
            plan.push(names.iter().rev().map(release).collect());
            // A definition that is escaped from leaves the present value in place.
            names.retain(|named| named.used_at.is_some() || !self.facts.can_escape);
            is_used_later.extend(names.iter().map(|named| (named.global, named.used_at.is_some())));
        }
        plan
    }

    /// The printer may call a program's own pair procedures at any time.
    fn is_always_kept(&self, global: &Global) -> bool {
        global.namespace == Namespace::BuiltIn
            || (matches!(&*global.name, "cons" | "car" | "cdr")
                && self.globals.is_or_will_be_defined(&program_global("cons")))
    }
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
