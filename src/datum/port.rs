//! The primitive behind `read`: the reader, run on a port.

use reduce_runtime::code::{Acts, Primitive, Stores};
use reduce_runtime::context::port::Cursor;
use reduce_runtime::{Context, Fault, FaultKind, Heap, Kind, Outcome, Value};
use rustc_hash::FxHashSet;

use super::to_value;
use crate::error::ErrorKind;
use crate::read::{Datum, Dialect, Input, Label, Lexer, Parser, Piece, Tree, quick_datum};
use crate::source::{SourceId, Span};

/// The most characters in one datum, so that an endless source cannot fill the memory.
const CHARACTER_LIMIT: usize = 1 << 25;

pub static READ: Primitive = Primitive::new("%read", 1, read)
    .reads(Stores::PORTS)
    .writes(Stores::PORTS)
    .acting(Acts::REWIRES);

/// Roughly what the symbol table takes for a symbol, besides two copies of its name.
const SYMBOL_BYTES: usize = 112;
const PAIR_BYTES: usize = 3 * size_of::<Value>();

/// A port, and what has been built from it. It seems to end at its first fault.
struct PortInput<'a> {
    context: &'a mut Context,
    cursor: Cursor,
    taken: usize,
    fault: Option<Box<Fault>>,
    /// What is held outside the heap: for the elements and symbols so far, and for the latest token.
    held_bytes: usize,
    token_bytes: usize,
    symbols: FxHashSet<Value>,
    /// The fields that hold a placeholder, which is a box that its labelled datum is put in.
    cycles: Vec<(Value, usize, Value)>,
}

impl Input for &mut PortInput<'_> {
    #[inline]
    fn peek(&mut self) -> Option<char> {
        if self.fault.is_some() {
            return None;
        }
        self.cursor.peek(self.context).map_err(|fault| self.fault = Some(fault)).ok().flatten()
    }

    #[inline]
    fn advance(&mut self) {
        self.fault = self.cursor.read(self.context).err();
        self.taken += 1;
        if self.taken > CHARACTER_LIMIT {
            let message = format!("datum too large: the limit is {CHARACTER_LIMIT} characters");
            self.fault = Some(Fault::new(FaultKind::SizeLimit, message, &[]));
        }
    }

    #[inline]
    fn keep(&mut self, bytes: usize) {
        const BETWEEN_CHECKS: usize = 4 << 10;
        self.token_bytes += bytes;
        if self.token_bytes % BETWEEN_CHECKS < bytes {
            let outcome = self.context.heap.reserve(self.held_bytes + self.token_bytes);
            self.fault = self.fault.take().or(outcome.err());
        }
    }

    fn is_interrupted(&mut self) -> bool {
        self.fault = self.fault.take().or_else(|| self.context.check_interrupt().err());
        self.fault.is_some()
    }
}

impl PortInput<'_> {
    /// Makes one element, if the heap's limit has room for `bytes` more beside what is held. After
    /// a fault, the result is never used.
    fn build(&mut self, bytes: usize, make: impl FnOnce(&mut Heap) -> Outcome) -> Value {
        (self.held_bytes, self.token_bytes) = (self.held_bytes + size_of::<Value>(), 0);
        let heap = &mut self.context.heap;
        let made = heap.reserve(self.held_bytes + bytes).and_then(|()| make(heap));
        made.map_err(|fault| _ = self.fault.get_or_insert(fault)).unwrap_or(Value::NIL)
    }

    fn note_field(&mut self, node: Value, index: usize, field: Value) {
        if self.fault.is_none() && self.context.heap.is(field, Kind::Box) {
            self.held_bytes += size_of::<(Value, usize, Value)>();
            self.cycles.push((node, index, field));
        }
    }

    /// Replaces each placeholder with its datum.
    fn close_cycles(&mut self) {
        let heap = &mut self.context.heap;
        for &(node, index, placeholder) in &self.cycles {
            let datum = heap.fields(placeholder, Kind::Box).expect("a placeholder is a box")[0];
            heap.set_field(node, index, datum);
        }
    }
}

/// `read` builds straight into the heap, since syntax would take several times the room. No
/// collection comes during a primitive, so the values that the parser holds stay valid.
impl<'a> Tree<&mut PortInput<'a>> for Value {
    fn atom(input: &mut &mut PortInput<'a>, atom: Datum, span: Span) -> Value {
        let name_bytes = if let Datum::Symbol(symbol) = &atom { symbol.name.len() } else { 0 };
        let value = input.build(0, |heap| to_value(&atom.at(span), heap));
        if name_bytes > 0 && input.symbols.insert(value) {
            input.held_bytes += SYMBOL_BYTES + 2 * name_bytes;
        }
        value
    }

    fn list(
        input: &mut &mut PortInput<'a>,
        elements: Vec<Value>,
        tail: Option<Value>,
        _: Span,
    ) -> Value {
        input.build(elements.len() * PAIR_BYTES, |_| Ok(Value::NIL));
        let mut rest = tail.unwrap_or(Value::NIL);
        for &element in elements.iter().rev() {
            if input.fault.is_some() {
                break;
            }
            let pair = input.context.heap.cons(element, rest);
            input.note_field(pair, 0, element);
            input.note_field(pair, 1, std::mem::replace(&mut rest, pair));
        }
        rest
    }

    fn vector(input: &mut &mut PortInput<'a>, elements: Vec<Value>, _: Span) -> Value {
        let vector = input.build(0, |heap| vector_of(&elements, heap));
        elements
            .iter()
            .enumerate()
            .for_each(|(index, &each)| input.note_field(vector, index, each));
        vector
    }

    fn placeholder(input: &mut &mut PortInput<'a>, _: Label, _: Span) -> Value {
        input.held_bytes += SYMBOL_BYTES;
        input.build(0, |heap| Ok(heap.make(Kind::Box, &[Value::NIL])))
    }

    fn labelled(
        self,
        input: &mut &mut PortInput<'a>,
        placeholder: &Value,
        _: Span,
    ) -> Option<Value> {
        if input.fault.is_none() {
            input.context.heap.set_field(*placeholder, 0, self);
        }
        (self != *placeholder).then_some(self)
    }

    fn reference(&self, input: &mut &mut PortInput<'a>, _: Span) -> Value {
        input.build(0, |_| Ok(*self))
    }

    fn integer(&self) -> Option<i64> {
        self.as_fixnum()
    }

    fn name(&self) -> Option<&str> {
        None
    }
}

fn read(context: &mut Context, operands: &[Value]) -> Outcome {
    let port = operands[0];
    let folded = context.folds_case(port);
    if !folded && let Some((pieces, text)) = quick_datum(context.text_at_hand(port)?) {
        let text = text.to_owned();
        context.take_text(port, text.len());
        return assemble(&pieces, &text, &mut context.heap);
    }
    let (cursor, (taken, fault, held_bytes, token_bytes, symbols, cycles)) =
        (Cursor::new(port), Default::default());
    let mut input =
        PortInput { context, cursor, taken, fault, held_bytes, token_bytes, symbols, cycles };
    let mut parser =
        Parser::<_, Value>::of(Lexer::new(&mut input, SourceId::HIDDEN, Dialect::Data));
    *parser.folds_case() = folded;
    let (datum, folds) = (parser.read(), *parser.folds_case());
    input.cursor.settle(input.context);
    if let Some(fault) = input.fault {
        return Err(fault);
    }
    input.close_cycles();
    context.set_folds_case(port, folds);
    datum.map(|datum| datum.unwrap_or(Value::EOF)).map_err(|problem| {
        let is_limit = problem.kind == ErrorKind::Limit;
        Fault::new(
            if is_limit { FaultKind::SizeLimit } else { FaultKind::Read },
            problem.message,
            &[],
        )
    })
}

fn vector_of(elements: &[Value], heap: &mut Heap) -> Outcome {
    let vector = heap.make_vector(elements.len(), Value::NIL)?;
    elements.iter().enumerate().for_each(|(index, &each)| heap.set_field(vector, index, each));
    Ok(vector)
}

/// The datum that `quick_datum` found in `text`.
fn assemble(pieces: &[Piece], text: &str, heap: &mut Heap) -> Outcome {
    heap.reserve(pieces.len() * 4 * size_of::<Value>())?;
    let mut built = Vec::with_capacity(pieces.len());
    for piece in pieces {
        let value = match piece {
            Piece::Boolean(truth) => Value::boolean(*truth),
            Piece::Number(number) => number.store(heap)?,
            Piece::Character(character) => Value::character(*character),
            Piece::String(range) => heap.make_string(&text[range.clone()])?,
            Piece::Symbol(range) => heap.make_symbol(&text[range.clone()]),
            Piece::Keyword(keyword) => Value::symbol(heap.symbols.intern(keyword)),
            Piece::List(count) | Piece::DottedList(count) => {
                let first = built.len() - count;
                let tail = built.pop_if(|_| matches!(piece, Piece::DottedList(_)));
                let elements = built.drain(first..);
                elements.rfold(tail.unwrap_or(Value::NIL), |rest, element| heap.cons(element, rest))
            }
            Piece::Vector(count) => {
                let first = built.len() - count;
                vector_of(built.drain(first..).as_slice(), heap)?
            }
        };
        built.push(value);
    }
    Ok(built[0])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::datum::to_syntax;

    const FRAGMENTS: &str = "(~(~(~)~)~)~ ~ ~ ~ . ~.~\n~\r~\t~#(~[~]~'~`~,~@~\"~\"x y\"~\"é\"~\\~;~|~#~#t~#f~#true~#\\~\
        #\\a~space~#;~a~B~x41~-~+~1~23~/~e~1e3~+inf.0~99999999999999999999~é~\u{a0}~\u{1}~\u{1a}~#0=~#u8";

    #[test]
    fn the_quick_reader_agrees_with_the_parser() {
        let fragments = Vec::from_iter(FRAGMENTS.split('~'));
        let (random, heap) = (&mut fastrand::Rng::with_seed(1), &mut Heap::new(1 << 28).unwrap());
        let mut lists = 0;
        for turn in 0..80_000 {
            let inside: String =
                (0..turn % 9).map(|_| *random.choice(&fragments).unwrap()).collect();
            let text = if turn % 4 == 0 { inside } else { format!("({inside}) ") };
            let Some((pieces, taken)) = quick_datum(text.as_bytes()) else { continue };
            let mut rest = text.chars();
            let datum = Parser::new(&mut rest, SourceId::HIDDEN, Dialect::Data).read();
            let slow = to_value(&datum.ok().flatten().expect(&text), heap).unwrap();
            let quick = assemble(&pieces, taken, heap).unwrap();
            let [slow, quick] =
                [slow, quick].map(|each| to_syntax(each, heap).unwrap().to_string());
            assert_eq!((quick, &text[taken.len()..]), (slow, rest.as_str()), "{text:?}");
            lists += usize::from(pieces.len() > 3);
        }
        assert!(lists > 1000, "{lists}");
    }

    impl Input for &mut std::str::Chars<'_> {
        fn peek(&mut self) -> Option<char> {
            self.clone().next()
        }

        fn advance(&mut self) {
            self.next();
        }
    }
}
