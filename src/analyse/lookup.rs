//! Asking what a name means, on behalf of code that will then rely on the answer.
//!
//! Code is compiled when it first runs, and takes a global that is no variable as a constant. Each
//! question records that dependency, so that a new definition of the name invalidates the code.

use std::rc::Rc;

use reduce_runtime::code::Obstacle;
use reduce_runtime::{Site, Value};

use super::{Future, Walker};
use crate::core::{Clause, Expression, Form, Global, Lambda, Namespace};
use crate::link::Linker;
use crate::program::{BuiltIn, Code, Hazard, Origin};

pub enum Callee {
    BuiltIn(BuiltIn),
    Procedure(KnownClause),
    Unknown,
}

/// The clause of a procedure that a call will enter.
pub struct KnownClause {
    pub lambda: Rc<Lambda>,
    pub clause: usize,
    /// The site of the closure, if that is the value of a global and so was made elsewhere.
    pub global_site: Option<Site>,
}

impl KnownClause {
    pub fn source(&self) -> &Clause {
        &self.lambda.clauses[self.clause]
    }
}

pub struct Lookup<'a> {
    pub linker: Linker<'a>,
    pub future: &'a Future,
    /// The code that is being compiled.
    site: Site,
    /// The globals whose present values the code relies on, and which will be defined again.
    pub unsettled: Vec<Global>,
    /// Every global that has been asked about, in order.
    pub(super) consulted: Vec<Global>,
    /// The walkers in the code, unless every form is known.
    pub walkers: Vec<Walker>,
}

impl<'a> Lookup<'a> {
    pub fn new(linker: Linker<'a>, future: &'a Future, site: Site) -> Self {
        Lookup { linker, future, site, unsettled: vec![], consulted: vec![], walkers: vec![] }
    }

    pub fn obstacle(&mut self, hazard: Hazard) -> Option<Obstacle> {
        self.future.obstacle(&mut self.linker, hazard)
    }

    /// The value of `global`, if it has one that stays for as long as this code is valid.
    fn constant(&mut self, global: &Global) -> Option<Value> {
        let entry = self.linker.initialised_entry(global);
        if self.future.is_variable(global) {
            return None;
        }
        if global.namespace != Namespace::BuiltIn && entry.dependents.last() != Some(&self.site) {
            entry.dependents.push(self.site);
        }
        if self.future.can_be_redefined_under_frame(global) {
            return None;
        }
        let root = entry.root;
        let heap = self.linker.heap();
        let value = heap.resolve(heap.root(root));
        heap.set_root(root, value);
        (value != Value::UNBOUND).then_some(value)
    }

    /// The value of `global` for as long as this code is valid. It may be a thunk.
    pub fn known(&mut self, global: &Global) -> Option<Value> {
        let value = self.constant(global)?;
        self.consulted.push(global.clone());
        if !self.future.is_settled(global) && !self.unsettled.contains(global) {
            self.unsettled.push(global.clone());
        }
        Some(value)
    }

    /// Whether loading `global` is sure to give the value that is `known`. Where later forms are
    /// unknown, a frame that outlives a definition would load the new value.
    pub fn loads_as_known(&self, global: &Global) -> bool {
        global.namespace == Namespace::BuiltIn || self.future.is_closed()
    }

    /// Whether `global` has the value that it will always have.
    pub fn is_final(&mut self, global: &Global) -> bool {
        self.loads_as_known(global)
            && self.constant(global).is_some()
            && self.future.is_settled(global)
    }

    /// Whether `operand` is a bare variable that may have another value later.
    pub fn can_change(&mut self, operand: &Expression) -> bool {
        match &operand.form {
            Form::Local(variable) => variable.is_assigned(),
            Form::Global(global) => !self.is_final(global),
            _ => false,
        }
    }

    /// What a call of `operator` on `count` operands enters. A call that will fail is `Unknown`.
    pub fn callee(&mut self, operator: &Expression, count: usize) -> Callee {
        let global_site = match &operator.form {
            Form::Global(global) => self.site_of_global(global),
            _ => None,
        };
        let program = &*self.linker.program;
        let built_in = global_site.and_then(|site| program.built_in_at(site));
        if let Some(built_in) = built_in.filter(|built_in| built_in.accepts(count)) {
            return Callee::BuiltIn(built_in);
        }
        let code = global_site.map(|site| &program.sites[site.index()].code);
        let lambda = match (&operator.form, code) {
            (Form::Lambda(lambda), _) | (_, Some(Code::Procedure(lambda))) => Some(lambda.clone()),
            (Form::Local(variable), _) => program.usage.procedure(variable),
            _ => None,
        };
        let accepts = |clause: &Clause| clause.accepts(count);
        let clause = lambda.as_ref().and_then(|lambda| lambda.clauses.iter().position(accepts));
        match lambda.zip(clause) {
            Some((lambda, clause)) => {
                Callee::Procedure(KnownClause { lambda, clause, global_site })
            }
            None => Callee::Unknown,
        }
    }

    /// The site of the procedure in `global`, if code that reads the name is sure to get that
    /// procedure: either the name keeps its value, or the code can embed the closure itself.
    fn site_of_global(&mut self, global: &Global) -> Option<Site> {
        let value = self.known(global).filter(|value| value.is_procedure())?;
        let is_sure = self.loads_as_known(global) || self.linker.heap().never_moves(value);
        self.linker.heap().site_of(value).filter(|_| is_sure)
    }

    pub fn site_of(&mut self, callee: &KnownClause, origin: &Origin) -> Site {
        callee.global_site.unwrap_or_else(|| self.linker.procedure_site(&callee.lambda, origin))
    }
}
