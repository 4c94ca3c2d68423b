//! A state as text. A node that is mentioned once is written in place. A shared node gets a name
//! and a `where`, as in `(* x x)  where x = (+ 1 2)`. That is the only difference from the book's
//! substitution model.

use std::ops::Range;

use reduce_runtime::{Kind, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use unicode_width::UnicodeWidthStr;

use super::nodes::{is_node, term_of};
use super::{ELLIPSIS, State, Term};
use crate::core::Name;
use crate::inspector::Inspector;
use crate::tools::stepper::naming;
use crate::tools::stepper::pairs::halves;
use crate::tools::stepper::peek::{Numbers, peek};
use crate::tools::words;

/// The nodes that are read, besides those that are being forced.
const MAX_NODES: usize = 200;
/// The most pairs in data that is written with a quote.
const MAX_QUOTED: usize = 48;
/// Beyond this many bytes, parts that are away from the redex are cut to each length in turn.
const ROOM: usize = 800;
const CUTS: [usize; 3] = [160, 60, 0];
/// A part this short is never abbreviated.
const SHORT: usize = 16;
const MAX_BINDINGS: usize = 16;
/// A wider line has each of its bindings on a line of its own.
const WIDTH: usize = 80;
/// A longer chain of pairs is written with `cons*`.
const MAX_CONSES: usize = 4;

/// The names that the last line gave to shared nodes, which keep them while they can.
pub type Names = FxHashMap<Value, String>;

#[derive(Clone, Default, PartialEq, Debug)]
pub struct Line {
    pub text: String,
    /// In bytes, and within one line of the text.
    pub redex: Option<Range<usize>>,
}

struct Mentioned {
    term: Term,
    count: usize,
    /// A variable that it was read through.
    variable: Option<Name>,
}

struct Sharing<'a> {
    inspector: Inspector<'a>,
    state: &'a State,
    globals: FxHashMap<Value, Name>,
    nodes: FxHashMap<Value, Mentioned>,
    /// The nodes, in the order in which they were first met.
    order: Vec<Value>,
    /// The procedures and by-name thunks that are being written out. They are copied at each
    /// mention, so a cycle must be caught here.
    copying: Vec<Value>,
    words: FxHashSet<String>,
    room: usize,
    names: Names,
}

impl Line {
    pub fn plain(text: &str) -> Line {
        Line { text: text.into(), redex: None }
    }

    /// While `result` is being printed, it is shown in place of the printer's frames.
    pub fn of(
        inspector: Inspector,
        state: &State,
        result: Option<Value>,
        names: &mut Names,
    ) -> Line {
        let whole = result.filter(|_| state.is_printing).map(|value| Term::Value(value, None));
        let line = whole.map(|whole| Sharing::new(inspector, state).line(&whole, names));
        let line = line.filter(|line| line.redex.is_some());
        line.unwrap_or_else(|| Sharing::new(inspector, state).line(&state.root, names))
    }

    fn push(&mut self, other: Line) {
        let moved =
            |range: Range<usize>| self.text.len() + range.start..self.text.len() + range.end;
        self.redex = other.redex.map(moved).or(self.redex.take());
        self.text += &other.text;
    }

    fn list(parts: impl IntoIterator<Item = Line>) -> Line {
        let mut line = Line::plain("(");
        for (place, part) in parts.into_iter().enumerate() {
            line.text.extend((place > 0).then_some(' '));
            line.push(part);
        }
        line.text.push(')');
        line
    }

    /// Shortens `(f a b c)` to `(f …)`, unless it is short or holds the redex.
    fn abbreviated(self) -> Line {
        let head = self.text.strip_prefix('(').and_then(|inside| inside.split_once(' '));
        match head.filter(|_| self.redex.is_none() && self.text.len() > SHORT) {
            Some((head, _)) if !head.starts_with('(') => {
                Line::plain(&format!("({head} {ELLIPSIS})"))
            }
            Some(_) => Line::plain(&format!("({ELLIPSIS})")),
            None => self,
        }
    }

    /// About `ROOM` bytes around the start of the redex.
    fn windowed(self) -> Line {
        let centre = self.redex.as_ref().map_or(0, |redex| redex.start);
        let start = self.text.floor_char_boundary(centre.saturating_sub(ROOM / 2));
        let end = self.text.floor_char_boundary(start + ROOM);
        let mut line = Line::plain(if start > 0 { ELLIPSIS } else { "" });
        let redex = self.redex.map(|redex| redex.start - start..redex.end.min(end) - start);
        line.push(Line { text: self.text[start..end].into(), redex });
        line.text.extend((end < self.text.len()).then_some(ELLIPSIS));
        line
    }
}

impl<'a> Sharing<'a> {
    fn new(inspector: Inspector<'a>, state: &'a State) -> Sharing<'a> {
        let heap = inspector.heap();
        let named = naming::globals(inspector).into_iter().rev();
        let globals = named.map(|(name, value)| (heap.resolve(value), name.clone()));
        let globals = globals.filter(|&(value, _)| is_node(inspector, value)).collect();
        let (nodes, order, copying, words, names) = Default::default();
        Sharing { inspector, state, globals, nodes, order, copying, words, room: MAX_NODES, names }
    }

    fn line(mut self, root: &Term, names: &mut Names) -> Line {
        // A result is written out, even if a global has it.
        if let Some(value) = bare_value(root).map(|it| self.inspector.heap().resolve(it)) {
            self.globals.retain(|&other, _| other != value || value.is_thunk());
        }
        let root = self.read(root);
        let shared = self.name_shared(names);
        let mut line = self.with_bindings(&root, &shared, usize::MAX);
        for cut in CUTS {
            if line.text.len() > ROOM {
                line = self.with_bindings(&root, &shared, cut);
            }
        }
        *names = self.names;
        if line.text.len() > ROOM { line.windowed() } else { line }
    }

    /// Expands `term` into words, lists and pairs. A node that may be shared stays a `Value`, and
    /// its mentions are counted.
    fn read(&mut self, term: &Term) -> Term {
        match term {
            Term::Word(word) => {
                self.words.insert(word.clone());
                term.clone()
            }
            Term::Value(value, variable) => self.mention(*value, variable.clone()),
            Term::List(parts) => Term::List(parts.iter().map(|part| self.read(part)).collect()),
            Term::Pair(halves) => Term::Pair(Box::new(halves.each_ref().map(|it| self.read(it)))),
            Term::Active(active) => self.read(&active.term),
            Term::Redex(inner) => self.read(inner).redex(),
        }
    }

    fn mention(&mut self, value: Value, variable: Option<Name>) -> Term {
        let (inspector, heap) = (self.inspector, self.inspector.heap());
        let value = heap.resolve(value);
        if let Some(known) = self.nodes.get_mut(&value) {
            known.count += 1;
            known.variable = known.variable.take().or(variable);
            return Term::Value(value, None);
        }
        let is_kept = heap.is(value, Kind::NameThunk) || !value.is_thunk();
        if let Some(name) = self.globals.get(&value).filter(|_| is_kept) {
            return self.read(&Term::word(name));
        }
        if value.is_pair() && self.is_quotable(value, &mut { MAX_QUOTED }) {
            return Term::Word(format!("'{}", peek(inspector, value, &Numbers::default(), ROOM)));
        }
        let running = self.state.running.get(&value);
        if running.is_none() && is_node(inspector, value) {
            if self.room == 0 || self.copying.contains(&value) {
                return Term::word(ELLIPSIS);
            }
            self.room -= 1;
        }
        let term = running.cloned().unwrap_or_else(|| term_of(inspector, value));
        let is_code = value.is_procedure() && halves(inspector, value).is_none();
        if !is_node(inspector, value) || is_code || heap.is(value, Kind::NameThunk) {
            self.copying.push(value);
            let copy = self.read(&term);
            self.copying.pop();
            return copy;
        }
        self.order.push(value);
        self.nodes.insert(value, Mentioned { term: Term::word(ELLIPSIS), count: 1, variable });
        let term = self.read(&term);
        self.nodes.entry(value).and_modify(|known| known.term = term);
        Term::Value(value, None)
    }

    /// Whether it is a small tree of built-in pairs and atoms, with nothing left to evaluate.
    fn is_quotable(&self, value: Value, room: &mut usize) -> bool {
        let Some((head, tail)) = self.inspector.heap().pair(value) else {
            return !is_node(self.inspector, value) && !value.is_procedure();
        };
        *room > 0 && {
            *room -= 1;
            self.is_quotable(head, room) && self.is_quotable(tail, room)
        }
    }

    /// Names each node that is shared, or is a variable, or is the pending value of a global.
    fn name_shared(&mut self, former: &Names) -> Vec<Value> {
        let heap = self.inspector.heap();
        let is_named = |value: &Value| {
            self.nodes[value].count > 1
                || heap.is(*value, Kind::Box)
                || self.globals.contains_key(value)
        };
        let shared: Vec<Value> = self.order.iter().copied().filter(is_named).collect();
        let (old, new): (Vec<Value>, _) = shared.iter().partition(|it| former.contains_key(it));
        for value in old.into_iter().chain(new) {
            let variable = self.globals.get(&value).or(self.nodes[&value].variable.as_ref());
            let stem = words::clipped(variable.map_or("t", |name| name), words::QUOTED);
            let numbered = (2..).map(|number| format!("{stem}{}", subscript(number)));
            let mut choices =
                former.get(&value).cloned().into_iter().chain([stem.clone()]).chain(numbered);
            let is_global = self.globals.contains_key(&value);
            let name = choices.find(|name| self.words.insert(name.clone()) || is_global);
            self.names.extend(name.map(|name| (value, name)));
        }
        shared
    }

    fn with_bindings(&self, root: &Term, shared: &[Value], cut: usize) -> Line {
        let binding = |value: &Value| {
            let mut binding = Line::plain(&format!("{} = ", self.names[value]));
            binding.push(self.write(&self.nodes[value].term, cut));
            binding
        };
        // A result that contains itself is written as `t = (cons 1 t)`, not as a bare `t`.
        let whole = bare_value(root).filter(|value| self.names.contains_key(value));
        let mut line = whole.map_or_else(|| self.write(root, cut), |value| binding(&value));
        let shared = Vec::from_iter(shared.iter().copied().filter(|&value| Some(value) != whole));
        let is_shown =
            |(place, each): &(usize, Line)| *place < MAX_BINDINGS || each.redex.is_some();
        let bindings = shared.iter().map(binding).enumerate().filter(is_shown);
        let mut bindings = Vec::from_iter(bindings.map(|(_, binding)| binding));
        bindings.extend((bindings.len() < shared.len()).then(|| Line::plain(ELLIPSIS)));
        let width = bindings.iter().map(|each| each.text.width() + 2).sum::<usize>();
        let is_narrow = line.text.width() + "  where".len() + width <= WIDTH;
        let joints = if is_narrow { ["  where ", ", "] } else { ["\n  where ", "\n        "] };
        for (place, binding) in bindings.into_iter().enumerate() {
            line.text += joints[place.min(1)];
            line.push(binding);
        }
        line
    }

    /// If `term` is a node with no name, the node's own term. Otherwise `term`.
    fn in_place<'t>(&'t self, term: &'t Term) -> &'t Term {
        match term {
            Term::Value(value, _) if !self.names.contains_key(value) => &self.nodes[value].term,
            _ => term,
        }
    }

    /// In a list of more than `cut` bytes, the lists that do not hold the redex are abbreviated.
    fn write(&self, term: &Term, cut: usize) -> Line {
        let parts: Vec<Line> = match term {
            Term::Word(word) => return Line::plain(word),
            Term::Value(value, _) if let Some(name) = self.names.get(value) => {
                return Line::plain(name);
            }
            Term::Value(..) => return self.write(self.in_place(term), cut),
            Term::Active(active) => return self.write(&active.term, cut),
            Term::Redex(inner) => {
                let Line { text, redex } = self.write(inner, cut.max(CUTS[0]));
                return Line { redex: redex.or(Some(0..text.len())), text };
            }
            Term::List(parts) => parts.iter().map(|part| self.write(part, cut)).collect(),
            Term::Pair(_) => self.chain(term, cut),
        };
        let is_long = parts.iter().map(|part| part.text.len()).sum::<usize>() > cut;
        Line::list(parts.into_iter().map(|part| if is_long { part.abbreviated() } else { part }))
    }

    /// The parts of the call that would make these pairs.
    fn chain<'t>(&'t self, mut rest: &'t Term, cut: usize) -> Vec<Line> {
        let mut elements = Vec::new();
        while let Term::Pair(halves) = rest {
            elements.push(self.write(&halves[0], cut));
            rest = self.in_place(&halves[1]);
        }
        let (tail, cons) = (self.write(rest, cut), || Line::plain("cons"));
        if tail.text == "'()" {
            return [vec![Line::plain("list")], elements].concat();
        }
        if elements.len() > MAX_CONSES {
            return [vec![Line::plain("cons*")], elements, vec![tail]].concat();
        }
        let first = elements.remove(0);
        let nest = |rest, element| Line::list([cons(), element, rest]);
        vec![cons(), first, elements.into_iter().rev().fold(tail, nest)]
    }
}

fn bare_value(term: &Term) -> Option<Value> {
    match term {
        Term::Value(value, _) => Some(*value),
        Term::Active(active) => bare_value(&active.term),
        Term::Redex(inner) => bare_value(inner),
        _ => None,
    }
}

fn subscript(number: usize) -> String {
    let lowered = |digit: u8| char::from_u32('₀' as u32 + u32::from(digit - b'0'));
    number.to_string().bytes().filter_map(lowered).collect()
}
