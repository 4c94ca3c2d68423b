//! A value as it stands, with its pending parts shown and not forced.

use reduce_runtime::{Heap, Kind, Site, Value, describe};
use rustc_hash::FxHashMap;

use super::pairs::halves;
use super::term::built_in_work;
use crate::inspector::Inspector;
use crate::program::Code;
use crate::tools::words;

/// Deeper data are written as `…`, which also bounds the recursion here.
const DEEPEST: usize = 16;
const QUOTED: usize = 40;

/// The numbers that a trace has given to thunks. They hold only until nodes move.
pub type Numbers = FxHashMap<Value, usize>;

/// About `room` characters on `value`. A thunk that has a number is shown as that.
pub fn peek(inspector: Inspector, value: Value, numbers: &Numbers, room: usize) -> String {
    let mut peek = Peek {
        inspector,
        numbers,
        room,
        text: String::new(),
        path: Vec::new(),
        cycles: Vec::new(),
    };
    peek.value(value, 0);
    if !peek.cycles.is_empty() {
        // Only now is it known which nodes need labels.
        peek.text.clear();
        peek.value(value, 0);
    }
    peek.text
}

/// If `node` stands in for an internal definition that has yet to run, the name that it defines.
pub fn awaited_name(inspector: Inspector, node: Value) -> Option<String> {
    let name = inspector.heap().fields(node, Kind::Placeholder)?[0].as_symbol()?;
    Some(words::clipped(inspector.heap().symbols.name(name), QUOTED))
}

/// What a thunk or the procedure of a promise will evaluate.
pub fn pending_source(inspector: Inspector, node: Value, most: usize) -> String {
    let heap = inspector.heap();
    let site = heap.site_of(node).unwrap_or_default();
    words::excerpt(inspector, inspector.sites[site.index()].span, most).unwrap_or_else(|| {
        let kind = heap.kind(node).filter(|kind| kind.is_application());
        let captured = kind.and_then(|kind| heap.fields(node, kind)).unwrap_or_default();
        words::cut(&built_in_work(inspector, site, captured, |_| "…".into()), most)
    })
}

/// The value of a promise that has one, or else the work that it holds. The states are those of
/// `library/promises.scm`.
pub enum Promised {
    Value(Value),
    Pending(Value),
}

impl Promised {
    pub fn node(&self) -> Value {
        let (Promised::Value(node) | Promised::Pending(node)) = *self;
        node
    }
}

pub fn promised(heap: &Heap, mut promise: Value) -> Option<Promised> {
    loop {
        let &[state, content] = heap.fields(promise, Kind::Promise)? else { return None };
        let content = heap.resolve(content);
        match state.as_fixnum() {
            Some(3) => promise = content,
            Some(0 | 4) if !content.is_thunk() => return Some(Promised::Value(content)),
            _ => return Some(Promised::Pending(content)),
        }
    }
}

struct Peek<'a> {
    inspector: Inspector<'a>,
    numbers: &'a Numbers,
    room: usize,
    text: String,
    /// The nodes being written, outermost first; and the nodes that turned out to contain
    /// themselves.
    path: Vec<Value>,
    cycles: Vec<Value>,
}

impl Peek<'_> {
    fn is_full(&self) -> bool {
        self.text.len() > self.room
    }

    fn value(&mut self, value: Value, depth: usize) {
        let heap = self.inspector.heap();
        let (thunk, value) = (value, heap.resolve(value));
        if value.is_thunk() {
            return self.pending(value);
        }
        // A cycle through a numbered thunk is written with that number, not with a new label.
        if let Some(number) = self.numbers.get(&thunk).filter(|_| self.path.contains(&value)) {
            return self.text += &format!("#{number}");
        }
        let is_pair = halves(self.inspector, value).is_some();
        if !is_pair && !matches!(heap.kind(value), Some(Kind::Vector | Kind::Promise)) {
            return self.atom(value);
        }
        let label = self.cycles.iter().position(|&each| each == value);
        if self.path.contains(&value) {
            self.cycles.extend(label.is_none().then_some(value));
            return self.text += &format!("#{}#", label.unwrap_or_default());
        }
        if depth == DEEPEST || self.is_full() {
            return self.text.push('…');
        }
        self.text.extend(label.map(|label| format!("#{label}=")));
        let outer = self.path.len();
        self.path.push(value);
        match (heap.fields(value, Kind::Vector), promised(heap, value)) {
            (Some(elements), _) => self.vector(elements, depth + 1),
            (_, Some(content)) => self.promise(&content, depth + 1),
            _ => self.list(value, depth + 1),
        }
        self.path.truncate(outer);
    }

    fn atom(&mut self, value: Value) {
        let context = self.inspector.context();
        let site = context.heap.site_of(value).filter(|_| value.is_procedure());
        // The procedure of a promise is written as a thunk is.
        let is_delayed =
            |site: Site| matches!(self.inspector.sites[site.index()].code, Code::Delayed(_));
        if self.numbers.contains_key(&value) || site.is_some_and(is_delayed) {
            return self.pending(value);
        }
        let unnamed = site.filter(|site| !context.procedure_names.contains_key(site));
        let span = unnamed.map(|site| self.inspector.sites[site.index()].span);
        self.text += &match span.and_then(|span| words::excerpt(self.inspector, span, QUOTED)) {
            Some(source) => format!("#<{source}>"),
            None => words::cut(&describe(context, value), self.room),
        };
    }

    fn pending(&mut self, node: Value) {
        self.text += &match (self.numbers.get(&node), awaited_name(self.inspector, node)) {
            (Some(number), _) => format!("#{number}"),
            (_, Some(name)) => format!("#<pending {name}>"),
            _ => format!("#<pending {}>", pending_source(self.inspector, node, QUOTED)),
        };
    }

    fn promise(&mut self, content: &Promised, depth: usize) {
        self.text += "#<promise ";
        match *content {
            Promised::Value(value) => self.value(value, depth),
            Promised::Pending(node) => self.pending(node),
        }
        self.text.push('>');
    }

    fn vector(&mut self, elements: &[Value], depth: usize) {
        self.text += "#(";
        for (place, &element) in elements.iter().enumerate() {
            self.text += if place > 0 { " " } else { "" };
            if self.is_full() {
                self.text.push('…');
                break;
            }
            self.value(element, depth);
        }
        self.text.push(')');
    }

    /// A stream has braces, as in MIT Scheme.
    fn list(&mut self, mut rest: Value, depth: usize) {
        let heap = self.inspector.heap();
        let is_stream = halves(self.inspector, rest)
            .is_some_and(|[_, tail]| heap.is(heap.resolve(tail), Kind::Promise));
        self.text.push(if is_stream { '{' } else { '(' });
        while let Some([first, tail]) = halves(self.inspector, rest) {
            self.value(first, depth);
            let promise = promised(heap, heap.resolve(tail)).filter(|_| is_stream);
            let is_like_first = promise.is_some() == is_stream;
            let tail = match promise {
                Some(Promised::Value(value)) => value,
                Some(Promised::Pending(node)) => {
                    self.text += " . ";
                    self.pending(node);
                    break;
                }
                None => tail,
            };
            rest = heap.resolve(tail);
            if rest == Value::NIL {
                break;
            }
            let is_plain = !self.path.contains(&rest) && !self.cycles.contains(&rest);
            if !(halves(self.inspector, rest).is_some() && is_plain && is_like_first) {
                self.text += " . ";
                self.value(tail, depth);
                break;
            }
            if self.is_full() {
                self.text += " …";
                break;
            }
            self.text.push(' ');
            self.path.push(rest);
        }
        self.text.push(if is_stream { '}' } else { ')' });
    }
}
