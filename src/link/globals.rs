//! Each global is a root of the heap.

use reduce_runtime::Value;
use reduce_runtime::heap::{Hold, Root};

use super::Linker;
use crate::core::{Global, Namespace};
use crate::program::GlobalEntry;

impl Linker<'_> {
    /// The entry as it stands. A built-in's value is fetched only by `initialised_entry`.
    pub fn entry(&mut self, global: &Global) -> &mut GlobalEntry {
        let heap = &mut self.machine.context.heap;
        self.program.globals.get_or_add(global, || {
            let root = heap.add_root(Value::UNBOUND);
            let is_built_in = global.namespace == Namespace::BuiltIn;
            heap.set_hold(root, if is_built_in { Hold::Library } else { Hold::Pinned });
            root
        })
    }

    pub fn root(&mut self, global: &Global) -> Root {
        self.entry(global).root
    }

    pub fn initialised_entry(&mut self, global: &Global) -> &mut GlobalEntry {
        if !std::mem::replace(&mut self.entry(global).is_initialised, true) {
            let value = match global.namespace {
                Namespace::BuiltIn => self.load_built_in(&global.name),
                Namespace::Program if self.program.files.has_visible_built_in(&global.name) => {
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

    pub fn built_in(&mut self, name: &str) -> Value {
        self.value_of(&Global::built_in(name))
    }

    /// Stores the value of a definition. `Future::define` is the way to make one.
    pub fn define(&mut self, global: &Global, value: Value) {
        let entry = self.entry(global);
        (entry.is_defined, entry.is_initialised, entry.starts_delayed) = (true, true, false);
        let root = entry.root;
        self.heap().set_root(root, value);
        let is_cons = global.namespace == Namespace::Program && &*global.name == "cons";
        if is_cons && self.program.has_thunks() {
            self.machine.apply_pair = Some(self.built_in("%apply-pair"));
        }
    }

    /// Invalidates the code that relies on the value of `global`, or on its having none.
    pub fn invalidate_dependents(&mut self, global: &Global) {
        for site in std::mem::take(&mut self.entry(global).dependents) {
            self.machine.invalidate(site);
        }
    }

    pub fn invalidate_all(&mut self) {
        self.program.sites.iter().for_each(|info| self.machine.invalidate(info.site));
    }
}
