//! What holds of the primitives as a whole, and of the standard ports as a host sees them.

use std::collections::HashSet;
use std::io::{self, BufReader, ErrorKind, Write};

use reduce_runtime::port::Standard;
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
    let store = |text| heap.make_number(&Number::parse(text, 10).unwrap()).unwrap();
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
