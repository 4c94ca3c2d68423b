//! A read-only view of a stopped machine, with the tables that put it in the program's own words.
//! Explanations, views, profiles and benchmarks all read the machine through this.

use std::ops::Deref;

use reduce_runtime::code::{Instruction, Names};
use reduce_runtime::heap::Root;
use reduce_runtime::inspect::{Frames, Statistics, Waiter};
use reduce_runtime::{Context, Heap, Runtime, Site, Value, describe};

use crate::analyse::Future;
use crate::program::{Code, Program};

#[derive(Clone, Copy)]
pub struct Inspector<'a> {
    pub program: &'a Program,
    pub machine: &'a Runtime,
    pub future: &'a Future,
}

impl Deref for Inspector<'_> {
    type Target = Program;

    fn deref(&self) -> &Program {
        self.program
    }
}

impl<'a> Inspector<'a> {
    pub fn context(self) -> &'a Context {
        &self.machine.context
    }

    pub fn heap(self) -> &'a Heap {
        &self.machine.context.heap
    }

    pub fn frames(self) -> Frames<'a> {
        self.machine.frames()
    }

    pub fn statistics(self) -> Statistics {
        self.machine.statistics()
    }

    /// The fuel used so far; see `Watch::steps`.
    pub fn steps(self) -> u64 {
        self.machine.steps()
    }

    /// A call has returned once this is less than it was in the callee.
    pub fn stack_height(self) -> usize {
        self.machine.stack_height()
    }

    pub fn bytes_allocated(self) -> u64 {
        self.machine.heap_size().0
    }

    /// The site of the procedure that `value` is, or has been forced to.
    pub fn procedure_site(self, value: Value) -> Option<Site> {
        let value = self.heap().resolve(value);
        self.heap().site_of(value).filter(|_| value.is_procedure())
    }

    pub fn is_compiled(self, site: Site, clause: u32) -> bool {
        self.machine.is_compiled(site, clause)
    }

    pub fn instructions(self, site: Site, clause: u32) -> impl Iterator<Item = &'a Instruction> {
        self.machine.instructions(site, clause)
    }

    pub fn form_of_clause(self, site: Site, clause: u32) -> Option<String> {
        self.machine.form_of_clause(site, clause, &self)
    }

    pub fn osr_form_with(self, site: Site) -> Option<String> {
        self.machine.osr_form_with(site, &self)
    }

    /// What the machine was doing, innermost first. A promise's procedure is not shown as a delayed
    /// operand, even where it has come to be run as a thunk.
    pub fn backtrace(self) -> impl Iterator<Item = Waiter> {
        let is_hidden = move |site: Site| self.sites[site.index()].is_procedure_of_promise.get();
        let is_shown =
            move |each: &Waiter| !matches!(*each, Waiter::Thunk(site) if is_hidden(site));
        self.frames().backtrace().filter(is_shown)
    }
}

impl Names for Inspector<'_> {
    fn site(&self, site: Site) -> String {
        match &self.sites[site.index()].code {
            Code::Delayed(_) if self.is_library_code(site) => {
                format!("in {}", self.code_name(site))
            }
            _ => self.code_name(site).trim_start_matches("delayed ").into(),
        }
    }

    fn root(&self, root: Root) -> String {
        let name = self.globals.at(root).map(|entry| entry.global.name.to_string());
        name.unwrap_or_else(|| format!("'{}", describe(self.context(), self.heap().root(root))))
    }

    fn constant(&self, value: Value) -> String {
        match self.heap().site_of(value) {
            Some(site) => format!("[{}]", self.site(site)),
            None if value == Value::NIL || value.as_symbol().is_some() => {
                format!("'{}", describe(self.context(), value))
            }
            None => describe(self.context(), value),
        }
    }
}
