//! Between syntax and the heap: constants and `read` go one way, operands of `eval` the other.
//!
//! Both directions keep their own stack, and both preserve sharing and cycles.

mod port;

pub use port::READ;
use reduce_runtime::{Fault, Heap, Kind, Number, Outcome, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::{ErrorKind, Problem};
use crate::read::{Datum, Identifier, Label, Syntax};
use crate::source::Span;

/// The most elements in one operand of `eval`.
const ELEMENT_LIMIT: usize = 10_000_000;

/// A new copy of `syntax` in the heap.
pub fn to_value(syntax: &Syntax, heap: &mut Heap) -> Outcome {
    let mut builder = Builder { heap, holes: Vec::new(), labels: Labels::default() };
    let value = builder.shell(syntax)?;
    while let Some((node, index, syntax)) = builder.holes.pop() {
        let field = builder.shell(syntax)?;
        builder.heap.set_field(node, index, field);
    }
    Ok(value)
}

/// Builds from the top down, so that a node exists before anything inside it can refer to it.
struct Builder<'a> {
    heap: &'a mut Heap,
    /// Fields still to fill, the leftmost last.
    holes: Vec<(Value, usize, &'a Syntax)>,
    labels: Labels,
}

#[derive(Default)]
struct Labels {
    by_number: FxHashMap<Label, Value>,
    by_address: FxHashMap<*const Datum, Value>,
}

impl<'a> Builder<'a> {
    /// The value of `syntax`, with holes where its children go.
    fn shell(&mut self, syntax: &'a Syntax) -> Outcome {
        let heap = &mut *self.heap;
        Ok(match syntax.datum() {
            Datum::Boolean(truth) => Value::boolean(*truth),
            Datum::Number(number) => number.store(heap)?,
            Datum::Character(character) => Value::character(*character),
            Datum::String(text) => heap.make_string(text)?,
            Datum::Symbol(identifier) => heap.make_symbol(&identifier.name),
            Datum::Unspecified => Value::UNSPECIFIED,
            Datum::EndOfFile => Value::EOF,
            Datum::Opaque(loan) => heap.lent(loan).unwrap_or(Value::UNSPECIFIED),
            Datum::Bytevector(bytes) => {
                let bytevector = heap.make_bytevector(bytes.len())?;
                heap.bytevector_mut(bytevector).expect("just made").copy_from_slice(bytes);
                bytevector
            }
            Datum::Vector(elements) => {
                let vector = heap.make_vector(elements.len(), Value::NIL)?;
                let fields = elements.iter().enumerate().rev();
                self.holes.extend(fields.map(|(index, element)| (vector, index, element)));
                vector
            }
            Datum::List(elements, tail) => self.spine(elements, tail.as_ref())?,
            Datum::Labelled(..) => self.labelled(syntax)?,
            Datum::Reference(label) => *self.labels.by_number.get(label).ok_or_else(|| {
                Fault::error("a circular datum refers to a label outside its quotation", &[])
            })?,
        })
    }

    fn spine(&mut self, elements: &'a [Syntax], mut tail: Option<&'a Syntax>) -> Outcome {
        self.heap.reserve(elements.len() * 3 * size_of::<Value>())?;
        let mut list = Value::NIL;
        for element in elements.iter().rev() {
            list = self.heap.cons(Value::NIL, list);
            self.holes.extend(tail.take().map(|tail| (list, 1, tail)));
            self.holes.push((list, 0, element));
        }
        Ok(list)
    }

    fn labelled(&mut self, mut syntax: &'a Syntax) -> Outcome {
        let mut names = Vec::new();
        let value = loop {
            match (self.labels.by_address.get(&syntax.address()), syntax.datum()) {
                (Some(&value), _) => break value,
                (None, Datum::Labelled(label, inner)) => {
                    names.push((*label, syntax.address()));
                    syntax = inner;
                }
                (None, _) => break self.shell(syntax)?,
            }
        };
        for (label, address) in names {
            self.labels.by_number.insert(label, value);
            self.labels.by_address.insert(address, value);
        }
        Ok(value)
    }
}

/// Roughly what `syntax` takes beyond one node of the core language, in such nodes.
pub fn weight(syntax: &Syntax) -> usize {
    const ELEMENT_BYTES: usize = 96;
    const NODE_BYTES: usize = 256;
    let (mut bytes, mut seen, mut pending) = (0, FxHashSet::default(), vec![syntax]);
    while let Some(syntax) = pending.pop() {
        bytes += match syntax.datum() {
            Datum::String(text) => text.len(),
            Datum::Bytevector(content) => content.len(),
            _ => 0,
        } + ELEMENT_BYTES;
        let mut children = syntax.datum().children().peekable();
        if children.peek().is_some() && seen.insert(syntax.address()) {
            pending.extend(children);
        }
    }
    bytes / NODE_BYTES
}

pub fn is_cyclic(syntax: &Syntax) -> bool {
    let mut seen = FxHashSet::default();
    let mut pending = vec![syntax];
    while let Some(syntax) = pending.pop() {
        match syntax.datum() {
            Datum::Reference(_) => return true,
            Datum::Labelled(..) if !seen.insert(syntax.address()) => {}
            datum => pending.extend(datum.children()),
        }
    }
    false
}

/// The syntax of a value that is fully forced. A part with no written form, such as a procedure,
/// stays alive for as long as the syntax does.
pub fn to_syntax(value: Value, heap: &mut Heap) -> Result<Syntax, Problem> {
    let steps = vec![Step::Visit(value)];
    let mut walk = Walk { heap, steps, built: Vec::new(), nodes: FxHashMap::default(), size: 0 };
    while let Some(step) = walk.steps.pop() {
        match step {
            Step::Visit(value) => walk.visit(walk.heap.resolve(value)),
            Step::List(spine, rest) => walk.follow_list(spine, rest),
            Step::EndList(spine) => walk.end_list(&spine),
            Step::EndVector(vector, length) => walk.end_vector(vector, length),
        }
        if walk.size + walk.built.len() > ELEMENT_LIMIT {
            let message = format!("eval: the limit is {ELEMENT_LIMIT} elements in an expression");
            return Err(Problem::new(ErrorKind::Limit, message));
        }
    }
    Ok(walk.take_one())
}

struct Walk<'a> {
    heap: &'a mut Heap,
    steps: Vec<Step>,
    built: Vec<Syntax>,
    nodes: FxHashMap<Value, Progress>,
    /// Elements in the lists and vectors finished so far.
    size: usize,
}

enum Step {
    /// Leaves one result on `built`.
    Visit(Value),
    /// The pairs whose cars are built, and the cdr of the last.
    List(Vec<Value>, Value),
    /// That cdr is built too.
    EndList(Vec<Value>),
    EndVector(Value, usize),
}

enum Progress {
    /// The walk is inside this node.
    Open,
    /// The walk is inside this node, and has come back to it.
    Circular,
    Done(Syntax),
}

/// No collection happens during a walk, so a node's address can be its label.
fn label_of(node: Value) -> Label {
    node.bits() as Label
}

impl Walk<'_> {
    fn visit(&mut self, value: Value) {
        match self.nodes.get_mut(&value) {
            Some(Progress::Done(syntax)) => self.built.push(syntax.clone()),
            Some(progress) => {
                *progress = Progress::Circular;
                self.built.push(Datum::Reference(label_of(value)).at(Span::HIDDEN));
            }
            None if value.is_pair() => self.follow_list(Vec::new(), value),
            None => match self.heap.fields(value, Kind::Vector) {
                Some(fields) => {
                    self.nodes.insert(value, Progress::Open);
                    self.steps.push(Step::EndVector(value, fields.len()));
                    self.steps.extend(fields.iter().rev().copied().map(Step::Visit));
                }
                None => self.built.push(atom(value, self.heap).at(Span::HIDDEN)),
            },
        }
    }

    fn follow_list(&mut self, mut spine: Vec<Value>, rest: Value) {
        match self.heap.pair(rest) {
            Some((car, cdr)) if !self.nodes.contains_key(&rest) => {
                self.nodes.insert(rest, Progress::Open);
                spine.push(rest);
                self.steps.extend([Step::List(spine, cdr), Step::Visit(car)]);
            }
            _ => self.steps.extend([Step::EndList(spine), Step::Visit(rest)]),
        }
    }

    /// A pair in the middle that a cycle returns to starts a list of its own, to carry the label.
    fn end_list(&mut self, spine: &[Value]) {
        let mut tail = self.take_one();
        let mut end = spine.len();
        for (index, &pair) in spine.iter().enumerate().rev() {
            if index == 0 || matches!(self.nodes[&pair], Progress::Circular) {
                let elements = self.take(end - index);
                tail = self.finish(pair, Syntax::dotted(elements, Some(tail), Span::HIDDEN));
                end = index;
            } else {
                self.nodes.remove(&pair);
            }
        }
        self.built.push(tail);
    }

    fn end_vector(&mut self, vector: Value, length: usize) {
        let elements = self.take(length);
        let syntax = self.finish(vector, Datum::Vector(elements).at(Span::HIDDEN));
        self.built.push(syntax);
    }

    fn finish(&mut self, node: Value, mut syntax: Syntax) -> Syntax {
        self.size += syntax.datum().children().count();
        if matches!(self.nodes[&node], Progress::Circular) {
            syntax = Datum::Labelled(label_of(node), syntax).at(Span::HIDDEN);
        }
        self.nodes.insert(node, Progress::Done(syntax.clone()));
        syntax
    }

    fn take(&mut self, count: usize) -> Vec<Syntax> {
        self.built.split_off(self.built.len() - count)
    }

    fn take_one(&mut self) -> Syntax {
        self.built.pop().expect("each visit leaves one result")
    }
}

fn atom(value: Value, heap: &mut Heap) -> Datum {
    match value {
        Value::TRUE | Value::FALSE => Some(Datum::Boolean(value.is_true())),
        Value::NIL => Some(Datum::List(Vec::new(), None)),
        Value::UNSPECIFIED => Some(Datum::Unspecified),
        Value::EOF => Some(Datum::EndOfFile),
        _ => value.as_character().map(Datum::Character),
    }
    .or_else(|| Some(Datum::Symbol(Identifier::plain(heap.symbols.name(value.as_symbol()?)))))
    .or_else(|| Number::load(heap, value).map(Datum::Number))
    .or_else(|| heap.string(value).map(|text| Datum::String(text.iter().collect())))
    .or_else(|| heap.bytevector(value).map(|bytes| Datum::Bytevector(bytes.to_vec())))
    .unwrap_or_else(|| Datum::Opaque(heap.lend(value)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::read::read_all;
    use crate::source::SourceId;

    fn heap() -> Heap {
        Heap::new(1 << 30).unwrap()
    }

    fn read(text: &str) -> Syntax {
        read_all(text, SourceId::HIDDEN).forms.remove(0)
    }

    #[test]
    fn data_come_back_as_they_went() {
        let text = r#"(a #t #\b "c" 1/2 2.5 #(() #u8(1)) (d . e) . 100000000000000000000)"#;
        let heap = &mut heap();
        let value = to_value(&read(text), heap).unwrap();
        assert_eq!(to_syntax(value, heap).unwrap().to_string(), text);
    }

    #[test]
    fn labels_share_and_only_some_are_cycles() {
        let heap = &mut heap();
        let shared = read("(#0=(a) . #0#)");
        let value = to_value(&shared, heap).unwrap();
        assert!(heap.pair(value).is_some_and(|(car, cdr)| car == cdr) && !is_cyclic(&shared));

        let value = to_value(&read("(a . #0=(b . #0#))"), heap).unwrap();
        let circular = to_syntax(value, heap).unwrap();
        let copy = to_value(&circular, heap).unwrap();
        let (_, ring) = heap.pair(copy).unwrap();
        assert!(heap.pair(ring).is_some_and(|(_, cdr)| cdr == ring) && is_cyclic(&circular));
    }

    #[test]
    fn depth_takes_no_stack() {
        const DEPTH: usize = 100_000;
        let heap = &mut heap();
        let deep = (0..DEPTH).fold(Value::NIL, |inner, _| heap.cons(inner, Value::NIL));
        let syntax = to_syntax(deep, heap).unwrap();
        let copy = to_value(&syntax, heap).unwrap();
        let cars = std::iter::successors(heap.pair(copy), |&(car, _)| heap.pair(car));
        assert_eq!(cars.count(), DEPTH);
    }
}
