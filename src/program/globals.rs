//! The table of global variables.

use std::rc::Rc;

use reduce_runtime::Site;
use reduce_runtime::heap::Root;
use rustc_hash::FxHashMap;

use super::Program;
use crate::core::{Expression, Form, Global, Namespace};
use crate::source::Span;

pub struct GlobalEntry {
    pub global: Global,
    pub root: Root,
    /// Whether a definition of the program's has finished.
    pub is_defined: bool,
    /// Whether the last definition to finish mentioned the name itself.
    pub is_defined_from_itself: bool,
    /// Whether the root has been given the value of the built-in namesake, if there is one.
    pub is_initialised: bool,
    /// Whether its first value is a thunk, even in a program that has no others.
    pub starts_delayed: bool,
    /// The code that was compiled to rely on its value, or on its having none.
    pub dependents: Vec<Site>,
    /// Where a program that is known whole last mentions it.
    pub last_use: Option<Span>,
}

#[derive(Default)]
pub struct Globals {
    entries: Vec<GlobalEntry>,
    by_name: FxHashMap<Global, usize>,
    by_root: FxHashMap<Root, usize>,
}

impl Globals {
    pub fn get(&self, global: &Global) -> Option<&GlobalEntry> {
        self.by_name.get(global).map(|&index| &self.entries[index])
    }

    pub fn at(&self, root: Root) -> Option<&GlobalEntry> {
        self.by_root.get(&root).map(|&index| &self.entries[index])
    }

    pub fn get_or_add(
        &mut self,
        global: &Global,
        new_root: impl FnOnce() -> Root,
    ) -> &mut GlobalEntry {
        let index = self.by_name.get(global).copied().unwrap_or_else(|| {
            let (root, index) = (new_root(), self.entries.len());
            self.by_name.insert(global.clone(), index);
            self.by_root.insert(root, index);
            self.entries.push(GlobalEntry {
                global: global.clone(),
                root,
                is_defined: false,
                is_defined_from_itself: false,
                is_initialised: false,
                starts_delayed: false,
                dependents: Vec::new(),
                last_use: None,
            });
            index
        });
        &mut self.entries[index]
    }

    /// The globals that the program has defined, in order of first mention.
    pub fn defined(&self) -> impl Iterator<Item = &GlobalEntry> {
        self.entries.iter().filter(|entry| entry.is_defined)
    }

    /// Every global but the library's.
    pub fn of_program(&self) -> impl Iterator<Item = &GlobalEntry> {
        self.entries.iter().filter(|entry| entry.global.namespace != Namespace::BuiltIn)
    }
}

impl Program {
    /// Call before a top-level `form` is compiled.
    ///
    /// A built-in shares a bare variable as it stands, so `(define xs (cons 0 xs))` puts a cell in
    /// front of the old `xs`. But if the last definition of the name mentioned it too, as when a
    /// file with `(define ones (cons 1 ones))` is loaded again, the list is tied to itself again.
    pub fn begin_definition(&mut self, form: &Expression) {
        if let Form::Define(global, _) = &form.form
            && self.globals.get(global).is_some_and(|entry| entry.is_defined_from_itself)
        {
            self.knots.extend(form.own_mentions().into_iter().map(Rc::as_ptr));
        }
    }
}
