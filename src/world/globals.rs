//! Global variables, and which code relies on their values.
//!
//! Code is compiled when it first runs, and takes a global that is never assigned as a constant.
//! Defining that name again invalidates the code.

use reduce_runtime::code::Stores;
use reduce_runtime::heap::{Hold, Root};
use reduce_runtime::{Site, Value};
use rustc_hash::FxHashMap;

use super::{Openness, World};
use crate::core::{Global, Namespace};
use crate::source::Span;

pub struct Entry {
    pub global: Global,
    pub root: Root,
    /// Whether a definition of the program's has run.
    pub is_defined: bool,
    /// Whether it has been given the value of its built-in namesake, if there is one.
    is_initialised: bool,
    /// Whether its first value is a thunk, even in a program that has no others.
    pub starts_delayed: bool,
    is_assigned: bool,
    /// The definitions that have been seen and have not yet run.
    definitions_left: u32,
    /// The code that was compiled to rely on its value, or on its having none.
    pub(super) dependents: Vec<Site>,
    /// Where a program that is known whole last mentions it.
    pub last_use: Option<Span>,
}

#[derive(Default)]
pub struct Globals {
    entries: Vec<Entry>,
    by_name: FxHashMap<Global, usize>,
    by_root: FxHashMap<Root, usize>,
    /// `eval` and `load`, where only procedures that cannot have run yet mention them.
    pub(super) awaited: Vec<Global>,
}

impl Globals {
    pub fn get(&self, global: &Global) -> Option<&Entry> {
        self.by_name.get(global).map(|&index| &self.entries[index])
    }

    pub fn at(&self, root: Root) -> Option<&Entry> {
        self.by_root.get(&root).map(|&index| &self.entries[index])
    }

    /// The globals that the program has defined, in order of first mention.
    pub fn defined(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| entry.is_defined)
    }

    /// Every global but the library's.
    pub fn of_program(&self) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(|entry| entry.global.namespace != Namespace::BuiltIn)
    }

    pub fn is_or_will_be_defined(&self, global: &Global) -> bool {
        self.get(global).is_some_and(|entry| entry.is_defined || entry.definitions_left > 0)
    }
}

impl Entry {
    /// Whether it can change while code that has read it is running.
    pub fn is_variable(&self, openness: Openness) -> bool {
        let is_programs = self.is_defined || self.definitions_left > 0;
        self.is_assigned || (openness == Openness::Open && is_programs)
    }

    /// Whether no definition of it is known to be coming.
    pub(super) fn is_settled(&self) -> bool {
        self.definitions_left == 0
    }
}

impl World {
    /// The entry as it stands: a built-in's value is fetched only by `initialised_entry`.
    pub fn entry(&mut self, global: &Global) -> &mut Entry {
        let globals = &mut self.globals;
        let index = globals.by_name.get(global).copied().unwrap_or_else(|| {
            let root = self.machine.context.heap.add_root(Value::UNBOUND);
            let hold =
                if global.namespace == Namespace::BuiltIn { Hold::Library } else { Hold::Pinned };
            self.machine.context.heap.set_hold(root, hold);
            globals.by_name.insert(global.clone(), globals.entries.len());
            globals.by_root.insert(root, globals.entries.len());
            globals.entries.push(Entry {
                global: global.clone(),
                root,
                is_defined: false,
                is_initialised: false,
                starts_delayed: false,
                is_assigned: false,
                definitions_left: 0,
                dependents: Vec::new(),
                last_use: None,
            });
            globals.entries.len() - 1
        });
        &mut globals.entries[index]
    }

    pub fn initialised_entry(&mut self, global: &Global) -> &mut Entry {
        if !std::mem::replace(&mut self.entry(global).is_initialised, true) {
            let value = match global.namespace {
                Namespace::BuiltIn => self.load_built_in(&global.name),
                Namespace::Program if self.files.has_visible_built_in(&global.name) => {
                    self.built_in(&global.name)
                }
                _ => Value::UNBOUND,
            };
            let entry = self.entry(global);
            entry.starts_delayed = value.is_thunk();
            let root = entry.root;
            self.heap().set_root(root, value);
        }
        self.entry(global)
    }

    /// The present value, which may be a thunk or `UNBOUND`.
    pub fn value_of(&mut self, global: &Global) -> Value {
        let root = self.initialised_entry(global).root;
        self.heap().root(root)
    }

    /// The globals that are not constants.
    pub fn variables(&self) -> impl Iterator<Item = Global> {
        self.globals
            .of_program()
            .filter(|entry| entry.is_assigned || !entry.is_settled())
            .map(|entry| entry.global.clone())
    }

    /// Whether any place that a thunk could read may still change.
    pub fn can_change_anything(&self) -> bool {
        self.is_open()
            || self.facts.has_state
            || self.facts.mutates(Stores::all())
            || self.variables().next().is_some()
    }

    pub fn built_in(&mut self, name: &str) -> Value {
        self.value_of(&Global { namespace: Namespace::BuiltIn, name: name.into() })
    }

    pub(super) fn expect_definition(&mut self, global: &Global) {
        let entry = self.entry(global);
        entry.definitions_left += 1;
        if entry.definitions_left == 1 {
            self.invalidate_dependents(global);
        }
    }

    /// For a definition that was seen and will not run after all.
    pub fn cancel_definition(&mut self, global: &Global) {
        let entry = self.entry(global);
        entry.definitions_left = entry.definitions_left.saturating_sub(1);
        self.invalidate_dependents(global);
    }

    pub fn make_variable(&mut self, global: &Global) {
        if !std::mem::replace(&mut self.entry(global).is_assigned, true) {
            self.invalidate_dependents(global);
        }
    }

    pub fn define(&mut self, global: &Global, value: Value) {
        let entry = self.entry(global);
        (entry.is_defined, entry.is_initialised, entry.starts_delayed) = (true, true, false);
        let root = entry.root;
        self.heap().set_root(root, value);
        self.cancel_definition(global);
        if global.namespace == Namespace::Program && &*global.name == "cons" && self.has_thunks() {
            self.machine.apply_pair = Some(self.built_in("%apply-pair"));
        }
    }

    fn invalidate_dependents(&mut self, global: &Global) {
        for site in std::mem::take(&mut self.entry(global).dependents) {
            self.machine.invalidate(site);
        }
    }
}
