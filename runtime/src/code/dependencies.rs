//! The dependency table: what optimised and native code take for granted, and what is thrown away
//! when that changes.
//!
//! Nothing here may be called while native code is running. A frame of discarded code that is waiting
//! on the stack carries on in the interpreter.

use rustc_hash::FxHashMap;

use super::body::{Body, Step};
use super::program::Program;
use crate::heap::Site;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Dependency {
    /// The site keeps its baseline bodies.
    Code(Site),
    /// The site stays as eager as it is.
    Eagerness(Site),
    /// The site keeps its `Entry::compiled_for`.
    CompiledFor(Site),
    /// No thunk is run ahead, so fences do nothing.
    NoSpeculation,
}

#[derive(Clone, Copy)]
pub(crate) enum Dependent {
    Optimised(&'static Body),
    /// The native code of this body. The body itself stays valid.
    Native(&'static Body),
}

#[derive(Default)]
pub(crate) struct Dependencies(FxHashMap<Dependency, Vec<Dependent>>);

impl Dependencies {
    pub(crate) fn add(&mut self, dependency: Dependency, dependent: Dependent) {
        self.0.entry(dependency).or_default().push(dependent);
    }
}

impl Program {
    /// Throws away all code that relied on `dependency`, which no longer holds.
    pub(crate) fn invalidate_dependents(&mut self, dependency: Dependency) {
        for dependent in self.dependencies.0.remove(&dependency).unwrap_or_default() {
            match dependent {
                Dependent::Optimised(body) => self.invalidate_optimised(body),
                Dependent::Native(body) => self.recompile(body),
            }
        }
    }

    /// Forgets the baseline bodies of `site`, so that the host is asked for them again.
    pub(crate) fn invalidate_site(&mut self, site: Site) {
        for clause in self.clauses(site) {
            clause.body.take().inspect(|body| self.recompile(body));
            self.set_forced_first(clause, [0; 2]);
            self.choose_entrance(clause);
        }
        self.invalidate_dependents(Dependency::Code(site));
    }

    /// The optimised `body` is entered no more, and each of its frames deoptimises at its next check.
    pub(crate) fn invalidate_optimised(&self, body: &'static Body) {
        if body.optimised.as_ref().is_some_and(|optimised| !optimised.is_invalid.replace(true)) {
            body.clause.optimised.set(None);
            self.recompile(body);
            self.choose_entrance(body.clause);
        }
    }

    /// Discards the native code of `body`. It is interpreted, and compiled again if it gets hot again.
    #[cold]
    pub(crate) fn recompile(&self, body: &'static Body) {
        if body.profile.is_requested.replace(false) {
            body.profile.heat.reset();
            body.profile.version.increase();
            for profile in body.steps.iter().map(Step::profile) {
                profile.heat.reset();
                profile.resume.set(0);
            }
            body.profile.native.set(0);
            self.choose_entrance(body.clause);
        }
    }

    /// Call before any code may run ahead.
    pub(crate) fn enable_fences(&mut self) {
        if !std::mem::replace(&mut self.has_speculated, true) {
            self.invalidate_dependents(Dependency::NoSpeculation);
        }
    }
}
