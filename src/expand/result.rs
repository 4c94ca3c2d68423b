//! `it`, the prompt's name for its last result.
//!
//! A delayed operand reads its variables late, so one variable would not do: in `(map f (cdr it))` the
//! name would come to mean that very list. Each result that has been mentioned keeps a global of its own.

use super::scope::{Meaning, Top};
use super::{Expander, Expansion};
use crate::core::{Global, Name, Namespace};
use crate::read::Identifier;
use crate::source::Span;

pub const LAST_RESULT: &str = "it";

pub struct LastResult {
    global: Global,
    is_mentioned: bool,
}

impl Expander {
    /// The global to hold a new result, unless the program has its own `it`.
    pub fn next_result(&mut self) -> Option<Global> {
        let unmentioned = self.memory.last_result.take().filter(|last| !last.is_mentioned);
        if self.scopes.global(Top::Program, &Identifier::plain(LAST_RESULT)).is_some() {
            return None;
        }
        let global = unmentioned.map(|last| last.global).unwrap_or_else(|| Global {
            namespace: Namespace::Private(self.scopes.fresh_namespace()),
            name: LAST_RESULT.into(),
        });
        self.memory.last_result = Some(LastResult { global: global.clone(), is_mentioned: false });
        Some(global)
    }
}

impl Expansion<'_> {
    /// The last result, if the free `name` at `span` means that. It never does in a file.
    pub fn last_result(&mut self, name: &Name, span: Span) -> Option<Meaning> {
        let may_be_meant = &**name == LAST_RESULT && self.memory.last_result.is_some();
        if !may_be_meant || self.host.path(span.source).is_some() || self.gives_way(name) {
            return None;
        }
        // If the program defines `it` later, a procedure that mentions it is expanded again.
        self.assumed.push(name.clone());
        let last = self.memory.last_result.as_mut()?;
        last.is_mentioned = true;
        Some(Meaning::Global(last.global.clone()))
    }
}
