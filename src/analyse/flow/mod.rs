//! Which allocations can ever reach a mutator (after Shivers 1991, control-flow analysis).
//!
//! A program that keeps a table with `set-cdr!` can change cdrs, but rarely those of its streams. Each
//! expression that allocates stands for all its nodes, and each lambda for all its closures. These
//! flow through the whole program and the library, with no regard for order or for laziness.

mod built_in;
mod graph;

use std::rc::Rc;

use graph::{Call, Cell, DataKind, Graph, Object, Use};
use reduce_runtime::code::Stores;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Future;
use super::private::Privacy;
use crate::core::{Expression, Form, Global, Lambda, Namespace, Node, Variable};
use crate::link::Linker;
use crate::program::BuiltIn;
use crate::read::Datum;
use crate::usage::{Mention, for_each_mention};

/// For each expression that allocates, the stores of its nodes that `forms` never write. They must be
/// the whole program. The table is empty if the question is too hard.
pub fn unchanging(
    linker: Linker,
    future: &Future,
    forms: &[Expression],
) -> FxHashMap<*const Node, Stores> {
    // With a program's own pairs, applying a pair or printing a procedure runs code that no call shows.
    if linker.program.features.defines_cons {
        return FxHashMap::default();
    }
    let mut flow = Flow::new(linker, future, forms);
    forms.iter().for_each(|form| _ = flow.expression(form));
    if future.can_resume_frames() {
        flow.provide_for_faults();
    }
    while let Some((object, usage)) = flow.graph.next_meeting() {
        flow.meet(object, usage);
    }
    flow.graph.unchanging()
}

struct Flow<'a> {
    linker: Linker<'a>,
    privacy: &'a Privacy,
    graph: Graph,
    variables: FxHashMap<Variable, Cell>,
    globals: FxHashMap<Global, Cell>,
    /// What each clause of each lambda returns.
    results: FxHashMap<*const Lambda, Vec<Cell>>,
    /// The names that the program is sure to define before it mentions them. They never mean a built-in.
    shadowed: FxHashSet<Global>,
    /// All quoted data, as one object.
    quoted: Cell,
    /// All that is given to any continuation.
    thrown: Cell,
    /// The dynamic lists, and all that is in them.
    dynamic: Cell,
}

impl Flow<'_> {
    fn new<'a>(linker: Linker<'a>, future: &'a Future, forms: &[Expression]) -> Flow<'a> {
        let mut graph = Graph::default();
        let [quoted, thrown, dynamic] = [(); 3].map(|()| graph.cell());
        for cell in [quoted, dynamic] {
            graph.add(cell, Object::Data { node: None, kind: DataKind::Any, halves: [cell; 2] });
        }
        let (variables, globals, results) = Default::default();
        Flow {
            linker,
            privacy: future.privacy(),
            graph,
            variables,
            globals,
            results,
            shadowed: shadowed(future, forms),
            quoted,
            thrown,
            dynamic,
        }
    }

    /// A handler is given the operands of whatever failed, and those could be anything.
    fn provide_for_faults(&mut self) {
        let [anything, nothing] = [(); 2].map(|()| self.graph.cell());
        self.graph.add(anything, Object::Unknown);
        let raise = self.global(&Global::built_in("%raise-fault"));
        self.call(raise, None, vec![nothing, nothing, anything], None);
    }

    fn expression(&mut self, expression: &Expression) -> Cell {
        let (target, value) = match &expression.form {
            Form::Constant(datum)
                if !matches!(
                    datum.datum(),
                    Datum::Number(_) | Datum::Symbol(_) | Datum::Boolean(_)
                ) =>
            {
                return self.quoted;
            }
            Form::Constant(_) | Form::Unspecified => return self.graph.cell(),
            Form::Local(variable) => return self.variable(variable),
            Form::Global(global) => return self.global(global),
            Form::SetLocal(variable, value) => (self.variable(variable), value),
            Form::SetGlobal(global, value) | Form::Define(global, value) => {
                (self.global(global), value)
            }
            Form::Lambda(lambda) => return self.lambda(lambda),
            Form::Delay(body) | Form::DelayForce(body) => return self.promise(expression, body),
            _ => return self.compound(expression),
        };
        self.flow_from(value, target);
        self.graph.cell()
    }

    fn compound(&mut self, expression: &Expression) -> Cell {
        let parts = Vec::from_iter(
            expression.form.children().into_iter().map(|part| self.expression(part)),
        );
        let bound: Vec<Option<&Variable>> = match &expression.form {
            Form::Call(..) => {
                return self.call(
                    parts[0],
                    Some(Rc::as_ptr(expression)),
                    parts[1..].to_vec(),
                    None,
                );
            }
            Form::If(..) => return self.graph.union(&parts[1..]),
            Form::Let(bindings, _) => {
                bindings.iter().map(|(parameter, _)| Some(&parameter.variable)).collect()
            }
            Form::Recursive(statements, _) => {
                statements.iter().map(|each| each.variable()).collect()
            }
            _ => Vec::new(),
        };
        for (variable, &part) in bound.into_iter().zip(&parts) {
            let target = variable.map(|variable| self.variable(variable));
            target.into_iter().for_each(|target| self.graph.connect(part, target));
        }
        parts[parts.len() - 1]
    }

    fn flow_from(&mut self, expression: &Expression, target: Cell) {
        let value = self.expression(expression);
        self.graph.connect(value, target);
    }

    fn variable(&mut self, variable: &Variable) -> Cell {
        *self.variables.entry(variable.clone()).or_insert_with(|| self.graph.cell())
    }

    fn global(&mut self, global: &Global) -> Cell {
        if let Some(&cell) = self.globals.get(global) {
            return cell;
        }
        let cell = self.graph.cell();
        self.globals.insert(global.clone(), cell);
        match global.namespace {
            Namespace::BuiltIn => match BuiltIn::emitted_for(&global.name) {
                Some(built_in) => self.graph.add(cell, Object::BuiltIn(built_in)),
                None => self
                    .linker
                    .library_initialiser(&global.name)
                    .iter()
                    .for_each(|each| self.flow_from(each, cell)),
            },
            Namespace::Program if !self.shadowed.contains(global) => {
                let namesake =
                    self.global(&Global { namespace: Namespace::BuiltIn, ..global.clone() });
                self.graph.connect(namesake, cell);
            }
            _ => {}
        }
        cell
    }

    fn lambda(&mut self, lambda: &Rc<Lambda>) -> Cell {
        let results = lambda.clauses.iter().map(|clause| self.expression(&clause.body)).collect();
        self.results.insert(Rc::as_ptr(lambda), results);
        self.graph.holding(Object::Procedure(lambda.clone()))
    }

    fn promise(&mut self, form: &Expression, body: &Expression) -> Cell {
        let (value, content) = (self.expression(body), self.graph.cell());
        self.graph.connect(value, content);
        if matches!(form.form, Form::DelayForce(_)) {
            self.graph.watch(value, Use::Read { half: 0, into: content });
        }
        self.graph.holding(Object::Data { node: None, kind: DataKind::Other, halves: [content; 2] })
    }

    /// `more` holds any number of further operands.
    fn call(
        &mut self,
        procedure: Cell,
        node: Option<*const Node>,
        operands: Vec<Cell>,
        more: Option<Cell>,
    ) -> Cell {
        let result = self.graph.cell();
        self.graph.watch(procedure, Use::Call(Rc::new(Call { node, operands, more, result })));
        result
    }

    fn meet(&mut self, object: Object, usage: Use) {
        match (object, usage) {
            (Object::Procedure(lambda), Use::Call(call)) => self.enter(&lambda, &call),
            (Object::BuiltIn(built_in), Use::Call(call)) => self.built_in(built_in, &call),
            (object, usage) => self.graph.access(object, usage),
        }
    }

    fn enter(&mut self, lambda: &Rc<Lambda>, call: &Call) {
        for (index, clause) in lambda.clauses.iter().enumerate() {
            let (required, given) = (clause.parameters.len(), call.operands.len());
            if (given < required && call.more.is_none())
                || (given > required && clause.rest.is_none())
            {
                continue;
            }
            for (position, parameter) in clause.parameters.iter().enumerate() {
                let target = self.variable(&parameter.variable);
                call.operand(position)
                    .into_iter()
                    .for_each(|operand| self.graph.connect(operand, target));
            }
            if let Some(rest) = &clause.rest {
                let (list, target) = (self.list(call, required), self.variable(rest));
                self.graph.connect(list, target);
            }
            self.graph.connect(self.results[&Rc::as_ptr(lambda)][index], call.result);
        }
    }

    /// A list of the operands of `call` from `first` on.
    fn list(&mut self, call: &Call, first: usize) -> Cell {
        let elements = Vec::from_iter(call.operands.iter().skip(first).copied().chain(call.more));
        let (elements, list) = (self.graph.union(&elements), self.graph.cell());
        self.graph.add(
            list,
            Object::Data { node: call.node, kind: DataKind::Pair, halves: [elements, list] },
        );
        list
    }
}

fn shadowed(future: &Future, forms: &[Expression]) -> FxHashSet<Global> {
    let (mut shadowed, mut mentioned) = (FxHashSet::default(), FxHashSet::default());
    for form in forms {
        let own = form.defined_lambda().map(|(global, _)| global);
        for_each_mention(form, |mention| match mention {
            Mention::Read(global, _) if Some(global) != own => _ = mentioned.insert(global),
            _ => {}
        });
        // A definition that can be escaped from may leave the built-in in place.
        if let Form::Define(global, _) = &form.form
            && (own.is_some() || !future.can_cross_forms())
        {
            shadowed.extend((!mentioned.contains(global)).then(|| global.clone()));
        }
    }
    shadowed
}
