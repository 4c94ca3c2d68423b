//! What a state shares. A node that is mentioned once is written in place. A shared node gets a name
//! and a `where`, as in `(* x x)  where x = (+ 1 2)`. That is the only difference from the book's
//! substitution model. An internal procedure gets a `where` too, since its name means nothing outside.
//!
//! # Note: lifted definitions
//!
//! A shared node may mention an internal definition that has yet to run, as `y` mentions `dy` in the
//! book's `solve`. A `where` lies outside the body that defines the name, so what is left of that body's
//! definitions is lifted into the `where` too: `y  where y = (cons 1 (scale dy)), dy = (map f y)`.

use std::rc::Rc;

use reduce_runtime::{Kind, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::code::Writer;
use super::nodes::{is_node, term_of};
use super::quoting::Quoting;
use super::scopes::Scopes;
use super::{ELLIPSIS, Names, Spine, State, Term};
use crate::core::{Lambda, Name, Variable};
use crate::inspector::Inspector;
use crate::program::Code;
use crate::tools::stepper::naming;
use crate::tools::stepper::pairs::halves;
use crate::tools::stepper::peek::awaited_name;
use crate::usage::Storage;

/// The nodes that are read, besides those that are being forced.
const MAX_NODES: usize = 200;

/// What a `where` can bind.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Shared {
    Node(Value),
    /// An internal procedure that captures nothing, and so is no node, or a lifted definition.
    Definition(Variable),
}

/// A term with its nodes expanded, and its variables told apart.
#[derive(Clone)]
pub enum Text {
    Word(String),
    Variable(Variable),
    Shared(Shared),
    List(Vec<Text>),
    Pair(Spine, Box<[Text; 2]>),
    Redex(Box<Text>),
}

struct Mentioned {
    text: Text,
    /// Whether it has a `where`: it is mentioned twice, or is known by a name of its own.
    is_bound: bool,
    /// A variable that it was read through.
    variable: Option<Name>,
    /// The variables that are bound around any of its mentions, and would hide a name.
    around: FxHashSet<Name>,
    /// The variables that it mentions, and that forms around its first mention bind.
    free: Vec<Variable>,
}

pub struct Sharing<'a> {
    pub inspector: Inspector<'a>,
    state: &'a State,
    /// In the order of their first mention in the program.
    globals: FxHashMap<Value, Vec<Name>>,
    mentioned: FxHashMap<Shared, Mentioned>,
    /// What has been mentioned, in the order in which it was first met.
    order: Vec<Shared>,
    /// The procedures and by-name thunks that are being written out. They are copied at each
    /// mention, so a cycle must be caught here.
    copying: Vec<Value>,
    room: usize,
    pub scopes: Scopes,
    quoting: Quoting,
    names: FxHashMap<Shared, String>,
    /// Each node that mentions a definition of a body around it, with all the definitions of that body.
    escapes: Vec<(Shared, Vec<(Variable, Term)>)>,
    lifted: FxHashMap<Variable, Term>,
}

impl<'a> Sharing<'a> {
    /// Reads `root`, and brings `names` up to date.
    pub fn of(
        inspector: Inspector<'a>,
        state: &'a State,
        root: &Term,
        names: &mut Names,
    ) -> (Sharing<'a>, Text) {
        let heap = inspector.heap();
        let mut globals = names.globals(inspector);
        // A result is written out, even if a global has it.
        let result = bare_value(root).map(|it| heap.resolve(it)).filter(|it| !it.is_thunk());
        globals.retain(|&value, _| {
            Some(value) != result && (is_node(inspector, value) || value.is_procedure())
        });
        let (mut lifted, mut earlier) = Default::default();
        loop {
            let quoting = Quoting::new(inspector, globals.keys().copied()).after(earlier);
            let mut sharing = Sharing::new(inspector, state, globals.clone(), lifted, quoting);
            let text = sharing.read(root);
            if !sharing.lift_escaping() && !sharing.quoting.has_copied() {
                sharing.give_names(&mut names.shared);
                return (sharing, text);
            }
            (lifted, earlier) = (sharing.lifted, sharing.quoting);
        }
    }

    fn new(
        inspector: Inspector<'a>,
        state: &'a State,
        globals: FxHashMap<Value, Vec<Name>>,
        lifted: FxHashMap<Variable, Term>,
        quoting: Quoting,
    ) -> Sharing<'a> {
        let (mentioned, order, copying, scopes, names, escapes) = Default::default();
        let room = MAX_NODES;
        Sharing {
            inspector,
            state,
            globals,
            mentioned,
            order,
            copying,
            room,
            scopes,
            quoting,
            names,
            escapes,
            lifted,
        }
    }

    /// Lifts the definitions that a `where` would mention from outside their body. Returns whether
    /// there are any, and then the term must be read again.
    fn lift_escaping(&mut self) -> bool {
        let before = self.lifted.len();
        for (shared, definitions) in std::mem::take(&mut self.escapes) {
            self.lifted
                .extend(definitions.into_iter().filter(|_| self.mentioned[&shared].is_bound));
        }
        self.lifted.len() > before
    }

    /// What has a `where`, in order.
    pub fn bound(&self) -> impl Iterator<Item = &Shared> {
        self.order.iter().filter(|shared| self.mentioned[shared].is_bound)
    }

    pub fn name(&self, shared: &Shared) -> Option<&str> {
        self.names.get(shared).map(String::as_str)
    }

    pub fn text(&self, shared: &Shared) -> &Text {
        &self.mentioned[shared].text
    }

    fn read(&mut self, term: &Term) -> Text {
        match term {
            Term::Word(word) => self.word(word),
            Term::Variable(variable) => self.variable(variable),
            Term::Value(value, variable) => self.value(*value, variable.clone()),
            Term::List(parts) => Text::List(parts.iter().map(|part| self.read(part)).collect()),
            Term::Pair(spine, halves) => {
                self.scopes.mention_free(spine.constructor());
                Text::Pair(*spine, Box::new(halves.each_ref().map(|half| self.read(half))))
            }
            Term::Scope(variables, form) => self.scope(variables, form),
            Term::Active(active) => self.read(&active.term),
            Term::Redex(inner) => Text::Redex(Box::new(self.read(inner))),
        }
    }

    fn scope(&mut self, variables: &[Variable], form: &Term) -> Text {
        if variables.iter().any(|variable| self.lifted.contains_key(variable))
            && let Some((definitions, rest)) = split_definitions(form)
        {
            let text = self.read(&rest);
            definitions.iter().for_each(|(variable, _)| _ = self.variable(variable));
            return text;
        }
        let (outer, earlier) = (self.scopes.enter(variables), self.order.len());
        let text = self.read(form);
        self.scopes.leave(outer);
        for shared in &self.order[earlier..] {
            if self.mentioned[shared].free.iter().any(|variable| variables.contains(variable)) {
                self.escapes.extend(split_definitions(form).map(|(all, _)| (shared.clone(), all)));
            }
        }
        text
    }

    fn word(&mut self, word: &str) -> Text {
        self.scopes.mention_free(word);
        Text::Word(word.into())
    }

    fn variable(&mut self, variable: &Variable) -> Text {
        if self.scopes.mention(variable) {
            return Text::Variable(variable.clone());
        }
        let (shared, name) = (Shared::Definition(variable.clone()), Some(variable.name().clone()));
        match self.static_procedure(variable) {
            Some(lambda) => self
                .share(shared, name, true, |this| Writer::new(this.inspector, []).lambda(&lambda)),
            None if self.lifted.contains_key(variable) => {
                self.share(shared, name, true, |this| this.lifted[variable].clone())
            }
            None => self.word(variable.name()),
        }
    }

    fn static_procedure(&self, variable: &Variable) -> Option<Rc<Lambda>> {
        let usage = &self.inspector.usage;
        usage.procedure(variable).filter(|_| usage.storage(variable) == Storage::Static)
    }

    fn value(&mut self, value: Value, variable: Option<Name>) -> Text {
        let (inspector, heap) = (self.inspector, self.inspector.heap());
        let value = heap.resolve(value);
        if let Some(name) = awaited_name(inspector, value) {
            return self.awaited(&name);
        }
        let code = inspector.procedure_site(value).map(|site| &inspector.sites[site.index()].code);
        if let (Some(Code::Procedure(lambda)), None) = (code, halves(inspector, value)) {
            return self.procedure(value, lambda);
        }
        let global = self.globals.get(&value).map(|names| names[0].clone());
        let is_copied = heap.is(value, Kind::NameThunk) || !is_node(inspector, value);
        match global {
            Some(name) if is_copied || !value.is_thunk() => self.word(&name),
            // A global that is still pending has a `where`, under its own name.
            Some(name) => {
                self.scopes.mention_free(&name);
                self.node(value, Some(name), true)
            }
            None if is_copied => self.copy(value),
            None if let Some(quotation) = self.quoting.quotation(inspector, value) => {
                match self.quoting.is_shared(value) {
                    true => {
                        self.share(Shared::Node(value), variable, false, |_| Term::Word(quotation))
                    }
                    false => Text::Word(quotation),
                }
            }
            None => self.node(value, variable, heap.is(value, Kind::Box)),
        }
    }

    /// An internal definition that has yet to run is written as its variable.
    fn awaited(&mut self, name: &str) -> Text {
        let usage = &self.inspector.usage;
        let lifted = self.lifted.keys().filter(|each| &**each.name() == name);
        let bound = self.scopes.called(name).filter(|each| usage.is_recursive(each));
        let variable = bound.chain(lifted).next().cloned();
        match variable {
            Some(variable) => self.variable(&variable),
            None => self.word(name),
        }
    }

    /// A procedure is written by a name only while that name means it.
    fn procedure(&mut self, procedure: Value, lambda: &Rc<Lambda>) -> Text {
        let holders = self.globals.get(&procedure).filter(|_| naming::is_programs(lambda));
        let global = holders.map(|names| {
            names.iter().find(|&name| Some(name) == lambda.name.as_ref()).unwrap_or(&names[0])
        });
        match (global.cloned(), self.inspector.program.usage.own_name(lambda)) {
            (Some(name), _) => self.word(&name),
            (_, Some(own)) if naming::is_programs(lambda) => match self.static_procedure(own) {
                Some(_) => self.variable(own),
                None => self.node(procedure, Some(own.name().clone()), true),
            },
            _ => self.copy(procedure),
        }
    }

    fn term(&self, value: Value) -> Term {
        self.state.running.get(&value).cloned().unwrap_or_else(|| term_of(self.inspector, value))
    }

    /// Whether `value` may be read. A node that is being forced always may.
    fn take_room(&mut self, value: Value) -> bool {
        let is_free = self.state.running.contains_key(&value) || !is_node(self.inspector, value);
        is_free || self.room.checked_sub(1).map(|room| self.room = room).is_some()
    }

    fn copy(&mut self, value: Value) -> Text {
        if self.copying.contains(&value) || !self.take_room(value) {
            return Text::Word(ELLIPSIS.into());
        }
        self.copying.push(value);
        let text = self.read(&self.term(value));
        self.copying.pop();
        text
    }

    fn node(&mut self, value: Value, variable: Option<Name>, is_bound: bool) -> Text {
        if !self.mentioned.contains_key(&Shared::Node(value)) && !self.take_room(value) {
            return Text::Word(ELLIPSIS.into());
        }
        self.share(Shared::Node(value), variable, is_bound, |this| this.term(value))
    }

    /// Counts a mention of `shared`. Its `term` is read at the first.
    fn share(
        &mut self,
        shared: Shared,
        variable: Option<Name>,
        is_bound: bool,
        term: impl FnOnce(&Self) -> Term,
    ) -> Text {
        if let Some(known) = self.mentioned.get_mut(&shared) {
            (known.is_bound, known.variable) = (true, known.variable.take().or(variable));
            known.around.extend(self.scopes.around());
            return Text::Shared(shared);
        }
        self.order.push(shared.clone());
        let (around, free) = (self.scopes.around().collect(), Vec::new());
        let unread =
            Mentioned { text: Text::Word(ELLIPSIS.into()), is_bound, variable, around, free };
        self.mentioned.insert(shared.clone(), unread);
        let earlier = self.scopes.mention_count();
        let text = self.read(&term(self));
        let free = self.scopes.mentioned_since(earlier);
        self.mentioned
            .entry(shared.clone())
            .and_modify(|known| (known.text, known.free) = (text, free));
        Text::Shared(shared)
    }

    /// A node that has a name in `former` is the first to choose. `former` becomes the new names.
    fn give_names(&mut self, former: &mut FxHashMap<Value, String>) {
        let node =
            |shared: &Shared| if let Shared::Node(node) = *shared { Some(node) } else { None };
        let former_name = |shared: &Shared| former.get(&node(shared)?);
        let (old, new): (Vec<Shared>, _) =
            self.bound().cloned().partition(|shared| former_name(shared).is_some());
        for shared in old.into_iter().chain(new) {
            let name = match node(&shared).and_then(|node| self.globals.get(&node)) {
                Some(globals) => globals[0].to_string(),
                None => {
                    let Mentioned { variable, around, .. } = &self.mentioned[&shared];
                    let stem = variable.as_deref().unwrap_or("t");
                    self.scopes.fresh_name(stem, former_name(&shared), around)
                }
            };
            self.names.insert(shared, name);
        }
        self.scopes.rename_capturing();
        let named = self.names.iter();
        *former = named.filter_map(|(shared, name)| Some((node(shared)?, name.clone()))).collect();
    }
}

/// The definitions of `(let () (define …) …)`, and what is left without them.
fn split_definitions(form: &Term) -> Option<(Vec<(Variable, Term)>, Term)> {
    let Term::List(parts) = form else { return None };
    let [_, Term::List(bindings), body @ ..] = &parts[..] else { return None };
    let (mut definitions, mut rest) = (Vec::new(), Vec::new());
    for part in body {
        match part {
            Term::List(parts)
                if let [Term::Word(keyword), Term::Variable(variable), value] = &parts[..]
                    && keyword == "define" =>
            {
                definitions.push((variable.clone(), value.clone()))
            }
            _ => rest.push(part.clone()),
        }
    }
    let rest = if rest.len() == 1 { rest.remove(0) } else { Term::form("begin", rest) };
    bindings.is_empty().then_some((definitions, rest))
}

fn bare_value(term: &Term) -> Option<Value> {
    match term {
        Term::Value(value, _) => Some(*value),
        Term::Active(active) => bare_value(&active.term),
        Term::Redex(inner) => bare_value(inner),
        _ => None,
    }
}
