//! What holds of the primitives as a whole, and of the standard ports as a host sees them.

use std::collections::HashSet;
use std::io::{self, BufReader, ErrorKind, Write};

use reduce_runtime::code::{Acts, Stores};
use reduce_runtime::context::port::Standard;
use reduce_runtime::primitives;
use reduce_runtime::{Context, FaultKind, Heap, Kind, Number, Value, describe};

fn context() -> Context {
    Context::new(Heap::new(1 << 30).unwrap())
}

#[test]
fn each_name_is_given_once() {
    let mut names = HashSet::new();
    for primitive in primitives::all() {
        assert!(names.insert(primitive.name), "{}", primitive.name);
    }
}

fn awkward_operands(heap: &mut Heap) -> Vec<Value> {
    let numbers = "0 1 -1 2305843009213693951 -2305843009213693952 18446744073709551616 \
        -18446744073709551616 -1/3 2.0 -0.0 1e300 +inf.0 +nan.0";
    let store = |text| Number::parse(text, 10).unwrap().store(heap).unwrap();
    let mut operands: Vec<Value> = numbers.split(' ').map(store).collect();
    operands.extend([Value::FALSE, Value::NIL, Value::character('ß')]);
    operands.extend([heap.make_string("").unwrap(), heap.make_string("λ1").unwrap()]);
    operands.extend([heap.make_bytevector(2).unwrap(), heap.make(Kind::Vector, &[Value::NIL])]);
    operands.extend([heap.cons(Value::TRUE, Value::NIL), Value::symbol(heap.symbols.intern("a"))]);
    operands
}

/// Only those without effects are tried, so that no file is touched.
#[test]
fn wrong_operands_give_a_message_and_never_a_panic() {
    let mut context = context();
    let choices = awkward_operands(&mut context.heap);
    for primitive in primitives::all().filter(|primitive| !primitive.effects().is_visible()) {
        for count in (0..=3).filter(|&count| primitive.accepts(count as usize)) {
            for code in 0..choices.len().pow(count) {
                let choose = |place| choices[code / choices.len().pow(place) % choices.len()];
                let operands: Vec<Value> = (0..count).map(choose).collect();
                if let Err(fault) = (primitive.function)(&mut context, &operands) {
                    let is_the_programs = matches!(primitive.name, "%error" | "%fail");
                    assert!(is_the_programs || !fault.message.is_empty(), "{}", primitive.name);
                }
            }
        }
    }
}

/// Nodes that hold one another, so that a primitive which looks into its operands meets each store.
struct Nest {
    operands: Vec<Value>,
    lists: [Value; 2],
    vectors: [Value; 2],
    strings: [Value; 2],
    bytevectors: [Value; 2],
}

impl Nest {
    fn new(heap: &mut Heap) -> Nest {
        let strings = [(); 2].map(|()| heap.make_string("1").unwrap());
        let bytevectors = [(); 2].map(|()| heap.make_bytevector(1).unwrap());
        let elements = [Value::fixnum(1), Value::character('a')];
        let lists = elements.map(|element| heap.make_list(&[element]));
        let vectors = elements.map(|element| heap.make(Kind::Vector, &[element]));
        let mut operands = [strings, bytevectors, lists, vectors].concat();
        operands.extend([heap.make_list(&strings), heap.make_list(&vectors), Value::fixnum(0)]);
        Nest { operands, lists, vectors, strings, bytevectors }
    }

    /// Changes one store, by way of the primitive that a program would use.
    fn mutate(&self, context: &mut Context, store: Stores) {
        let (zero, seven, letter) = (Value::fixnum(0), Value::fixnum(7), Value::character('z'));
        let calls = match store {
            Stores::CARS => vec![
                ("set-car!", vec![self.lists[0], seven]),
                ("set-car!", vec![self.lists[1], letter]),
            ],
            Stores::CDRS => vec![("set-cdr!", vec![self.lists[0], self.lists[1]])],
            Stores::VECTORS => vec![
                ("vector-set!", vec![self.vectors[0], zero, seven]),
                ("vector-set!", vec![self.vectors[1], zero, letter]),
            ],
            Stores::STRINGS => vec![("string-set!", vec![self.strings[0], zero, letter])],
            _ => vec![("bytevector-u8-set!", vec![self.bytevectors[0], zero, seven])],
        };
        for (name, operands) in calls {
            (primitives::find(name).unwrap().function)(context, &operands).unwrap();
        }
    }
}

/// The compiler puts a speculation fence before a primitive only if its row says that it reads.
#[test]
fn a_primitive_reads_only_the_stores_that_its_row_declares() {
    // These only choose which thunks are run ahead, so no program sees their results.
    const UNSEEN: [&str; 2] = ["%next-fresh", "%fresh-part"];
    let mut readers = HashSet::new();
    for store in Stores::COMPARED.iter() {
        let mut context = context();
        let nest = Nest::new(&mut context.heap);
        let choices = &nest.operands;
        let mut calls = Vec::new();
        for primitive in primitives::all().filter(|each| !each.effects().is_visible()) {
            for count in (1..=3).filter(|&count| primitive.accepts(count as usize)) {
                for code in 0..choices.len().pow(count) {
                    let choose = |place| choices[code / choices.len().pow(place) % choices.len()];
                    let operands: Vec<Value> = (0..count).map(choose).collect();
                    let before = (primitive.function)(&mut context, &operands).ok();
                    calls.push((primitive, operands, before));
                }
            }
        }
        nest.mutate(&mut context, store);
        for (primitive, operands, before) in calls {
            let (effects, name) = (primitive.effects(), primitive.name);
            let after = (primitive.function)(&mut context, &operands).ok();
            let [before, after] = [before, after].map(|it| it.map(|it| describe(&context, it)));
            if before != after && !effects.acts.contains(Acts::VARIES) && !UNSEEN.contains(&name) {
                assert!(effects.reads.contains(store), "{name} reads {store:?}");
                readers.insert(name);
            }
        }
    }
    assert!(["car", "cdr", "vector-ref", "string=?"].iter().all(|name| readers.contains(name)));
}

#[test]
fn a_description_of_a_cycle_is_short() {
    let mut context = context();
    let knot = context.heap.cons(Value::fixnum(1), Value::NIL);
    context.heap.set_field(knot, 1, knot);
    assert!(describe(&context, knot).ends_with("1 1 …)"));
    context.heap.set_field(knot, 0, knot);
    assert!(describe(&context, knot).len() < 1000);
}

#[test]
fn characters_survive_being_split_between_reads() {
    let mut context = context();
    let bytes: &[u8] = b"a\xce\xbb\xf0\x9f\x99\x82\xff\xce";
    context.ports.set_input(Box::new(BufReader::with_capacity(1, bytes)));
    let port = context.current_port(Standard::Input);
    let text: String = std::iter::from_fn(|| context.read_char(port).unwrap()).collect();
    assert_eq!(text, "aλ🙂\u{fffd}\u{fffd}");
}

struct ClosedPipe;

impl Write for ClosedPipe {
    fn write(&mut self, _: &[u8]) -> io::Result<usize> {
        Err(ErrorKind::BrokenPipe.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_closed_pipe_is_its_own_kind_of_fault() {
    let mut context = context();
    context.ports.set_output(Box::new(ClosedPipe));
    context.ports.write_output("unfinished line").unwrap();
    assert!(!context.ports.at_line_start());
    assert_eq!(context.ports.flush().unwrap_err().kind, FaultKind::PipeClosed);
}
