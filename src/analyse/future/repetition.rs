//! Whether pending work can be done twice, once now and once later, without anyone knowing. The
//! runtime asks before it drops the cells of a stream that has a second reader.
//!
//! Two runs make equal values if the work has no effect, draws no random number, and reads nothing
//! that changes between them. The program can then tell the two values apart only by mutating one, or
//! by comparing their identities:
//!
//! ```scheme
//! (set-car! (list-tail numbers 1000000) 'mark)  ; The mark must be there for the next reader.
//! (eq? (list-ref cells 1000000) (list-ref cells 1000000))  ; This must be true.
//! ```
//!
//! So the answer is yes only if no code that can still run does either. At the prompt the entries that
//! are yet to be typed do not count, and the first that could tell gets a note.

use reduce_runtime::code::Stores;
use rustc_hash::FxHashSet;

use super::conduct::{Conduct, Deed};
use super::{Cause, Future};
use crate::core::{Expression, Global};
use crate::link::Linker;
use crate::program::Changed;
use crate::source::Span;

/// Why some work cannot be repeated.
#[derive(Clone, Debug)]
pub enum Unrepeatable {
    Effect(Deed),
    Comparison(Deed),
    /// The work uses a value that is still being computed, and that could turn out to do anything.
    Unfinished,
    /// Something that the work reads or makes can still be changed, by this code if that is known.
    Change(Changed, Option<Cause>),
}

/// What an entry at the prompt could tell of the cells that have been dropped.
#[derive(Default)]
pub(super) struct Dropped {
    stores: Stores,
    globals: FxHashSet<Global>,
    /// Whether an entry could get hold of both a node and its copy.
    has_twins: bool,
}

/// What a new entry does that could show that cells were dropped.
pub enum Telling {
    Change(Changed),
    Comparison,
}

/// Any work is taken to make these, since too many built-ins do for it to be worth asking.
const ALWAYS_MADE: Stores = Stores::PAIRS.union(Stores::STRINGS).union(Stores::BYTEVECTORS);

impl Future {
    /// Answers `Event::SecondReader`, and says whether the stream was split.
    pub fn split_stream(&mut self, linker: &mut Linker) -> bool {
        let Some(work) = linker.machine.repeated_work() else { return false };
        let mut repeated = self.conduct_of_work(linker, work.code);
        repeated.stores |= ALWAYS_MADE;
        if work.has_container {
            repeated.stores |= Stores::VECTORS | Stores::RECORDS;
        }
        let coming = self.conduct_to_come(linker, self.later_forms());
        let objection = self.objection(&repeated, &coming);
        let number = objection.map(|objection| {
            self.objections.push(objection);
            self.objections.len() as u32 - 1
        });
        let is_split = linker.machine.split(number);
        if is_split && !self.is_closed() {
            let keeps_any = self.keeps_result() || coming.changes.iter().next().is_some();
            let dropped = self.dropped.get_or_insert_default();
            dropped.stores |= repeated.stores;
            dropped.globals.extend(repeated.globals);
            // Every way from a name now leads to the copy, unless the form leaves an original behind.
            dropped.has_twins |= work.is_aliased || keeps_any;
        }
        is_split
    }

    /// What a `Kept::Unrepeatable` stands for.
    pub fn objection_numbered(&self, number: u32) -> &Unrepeatable {
        &self.objections[number as usize]
    }

    fn objection(&self, repeated: &Conduct, coming: &Conduct) -> Option<Unrepeatable> {
        let change = |changed: Changed| {
            let cause = coming.changes.get(&changed);
            Unrepeatable::Change(changed, cause)
        };
        if let Some(deed) = &repeated.effect {
            return Some(Unrepeatable::Effect(deed.clone()));
        }
        if repeated.is_incomplete {
            return Some(Unrepeatable::Unfinished);
        }
        if self.is_open() {
            return Some(change(Changed::Anything));
        }
        let is_seen = |changed: &Changed| match changed {
            Changed::Store(store) => self.can_mutate(*store & repeated.stores),
            Changed::Global(global) => repeated.globals.contains(global),
            Changed::Local(_) => repeated.has_variable,
            Changed::Anything => true,
        };
        let seen = coming.changes.iter().filter(|(changed, _)| is_seen(changed));
        let known = seen.min_by_key(|(_, cause)| (!cause.span.is_visible(), cause.span.start));
        let known = known.map(|(changed, _)| change(changed.clone()));
        let comparison = coming.comparison.clone().map(Unrepeatable::Comparison);
        known.or_else(|| self.assigned_at_prompt(repeated)).or(comparison)
    }

    /// An entry that is yet to be typed may well call a procedure that assigns a variable.
    fn assigned_at_prompt(&self, repeated: &Conduct) -> Option<Unrepeatable> {
        let variables = repeated.globals.iter().filter(|global| self.is_variable(global));
        let global = variables.min_by_key(|global| &global.name).cloned();
        let assigned = global.map(|global| Unrepeatable::Change(Changed::Global(global), None));
        let stateful = Unrepeatable::Effect(Deed { name: None, span: Span::HIDDEN });
        assigned.or(repeated.has_variable.then_some(stateful)).filter(|_| !self.is_closed())
    }

    /// How `form`, a new entry at the prompt, could tell that cells were dropped. Each stretch of
    /// dropping gives one answer at most.
    pub fn take_telling(&mut self, linker: &mut Linker, form: &Expression) -> Option<Telling> {
        let dropped = self.dropped.as_ref()?;
        let conduct = self.conduct_of_entry(linker, form);
        let is_seen = |changed: &&Changed| match changed {
            Changed::Store(store) => self.can_mutate(*store & dropped.stores),
            Changed::Global(global) => dropped.globals.contains(global),
            Changed::Local(_) | Changed::Anything => false,
        };
        let change = conduct.changes.iter().map(|(changed, _)| changed).find(is_seen).cloned();
        let compares = dropped.has_twins && conduct.comparison.is_some();
        let telling = change.map(Telling::Change).or(compares.then_some(Telling::Comparison));
        telling.inspect(|_| self.dropped = None)
    }
}
