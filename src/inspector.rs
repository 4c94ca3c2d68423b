//! A read-only view of a stopped machine, with the tables that put it in the program's own words.
//! Explanations, views, profiles and benchmarks all read the machine through this.

use std::ops::Deref;

use reduce_runtime::Runtime;
use reduce_runtime::Site;
use reduce_runtime::inspect::Waiter;

use crate::analyse::Future;
use crate::program::Program;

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

impl Inspector<'_> {
    /// What the machine was doing, innermost first. A promise's procedure is not shown as a delayed
    /// operand, even where it has come to be run as a thunk.
    pub fn backtrace(self) -> impl Iterator<Item = Waiter> {
        let is_hidden = move |site: Site| self.sites[site.index()].is_procedure_of_promise.get();
        let is_shown =
            move |each: &Waiter| !matches!(*each, Waiter::Thunk(site) if is_hidden(site));
        self.machine.frames().backtrace().filter(is_shown)
    }
}
