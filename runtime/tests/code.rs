//! Code as a host gives it to the machine: what is refused, and that a primitive, its fast path and
//! its native code always agree.

use reduce_runtime::code::{
    FastPath, Instruction, InvalidCode, Operand, Operation, Passing, Place, Primitive,
    PrimitiveCall, Signature, SiteDescription,
};
use reduce_runtime::gc::Sizing;
use reduce_runtime::inspect::Watch;
use reduce_runtime::jit::Compiling;
use reduce_runtime::reducer::Event;
use reduce_runtime::{Heap, Kind, Number, Runtime, Settings, Site, Value, describe, primitives};

fn machine(compiling: Compiling) -> Runtime {
    let settings = Settings {
        max_bytes: 256 << 20,
        sizing: Sizing::default(),
        seed: None,
        compiling,
        stress: false,
        watch: Watch::default(),
    };
    Runtime::new(settings).unwrap()
}

fn instruction(operation: Operation, destination: Option<u32>, registers: &[u32]) -> Instruction {
    let operands = registers.iter().map(|&register| Operand::Register(register)).collect();
    Instruction { operation, destination, operands, place: Place::default() }
}

/// A procedure of `count` operands whose body is a `Tick` and then `rest`.
fn procedure(
    machine: &mut Runtime,
    count: usize,
    rest: Vec<Instruction>,
) -> Result<Value, InvalidCode> {
    let signatures = vec![Signature { required: vec![Passing::Value; count], rest: None }];
    let site = machine.add_site(SiteDescription { signatures, ..Default::default() }).unwrap();
    let body = std::iter::once(instruction(Operation::Tick, None, &[])).chain(rest).collect();
    machine.install(site, 0, body, [0; 2]).map(|()| machine.static_closure(site))
}

fn call_of(primitive: &'static Primitive, fast_path: Option<FastPath>) -> Operation {
    Operation::Primitive(PrimitiveCall {
        primitive,
        fast_path,
        site: Site::NONE,
        if_false: None,
        fallback: None,
    })
}

#[test]
fn unsound_code_is_refused() {
    let machine = &mut machine(Compiling::None);
    let give = |register| instruction(Operation::Return, None, &[register]);
    let then_give =
        |operation, registers: &[u32]| vec![instruction(operation, Some(2), registers), give(2)];
    let moving = Operand::Constant(machine.context.heap.cons(Value::NIL, Value::NIL));
    let car = primitives::find("car").unwrap();
    let flawed = [
        ("is not set", vec![give(2)]),
        ("leaves the body", vec![instruction(Operation::Move, Some(2), &[1])]),
        ("leaves the body", vec![instruction(Operation::Jump(0), None, &[])]),
        ("too high a register", vec![instruction(Operation::Move, Some(1 << 30), &[1]), give(1)]),
        ("can move", vec![Instruction { operands: [moving].into(), ..give(1) }]),
        ("number of operands", then_give(Operation::Allocate(Kind::Pair, Site::NONE), &[1])),
        ("kind of node", then_give(Operation::Allocate(Kind::String, Site::NONE), &[1])),
        ("kind of node", then_give(Operation::Allocate(Kind::Closure, Site::NONE), &[])),
        ("takes operands", then_give(Operation::Delay(Kind::Thunk, Site::NONE), &[])),
        ("names no clause", then_give(Operation::Call(Some((Site::NONE, 0))), &[1])),
        ("number of operands", then_give(call_of(car, None), &[1, 1])),
        ("not its primitive's", then_give(call_of(car, Some(FastPath::Half(9))), &[1])),
    ];
    for (flaw, body) in flawed {
        let refusal = procedure(machine, 1, body).expect_err(flaw);
        assert!(refusal.flaw.contains(flaw), "{refusal}, not {flaw}");
    }
    assert!(procedure(machine, 1, then_give(call_of(car, car.fast_path(1)), &[1])).is_ok());
}

const EDGES: &str = "0 1 -1 2 3 -7 2305843009213693951 -2305843009213693952 1518500250 \
    9007199254740993 18446744073709551616 1/2 0.0 -0.0 1.5 -2.0 1e18 1e-18 1e300 +inf.0 +nan.0";

const KINDS: u8 = 14;

/// Few enough kinds of operand that each primitive often gets the ones that it wants.
fn operand(heap: &mut Heap, random: &mut fastrand::Rng, kind: u8) -> Value {
    let small = Value::fixnum(random.i64(-1..4));
    let record_type = Value::symbol(heap.symbols.intern(["a", "b"][random.usize(0..2)]));
    match kind {
        0 | 1 => {
            let text = random.choice(EDGES.split_whitespace().collect::<Vec<_>>()).unwrap();
            Number::parse(text, 10).unwrap().store(heap).unwrap()
        }
        2 => small,
        3 => Value::fixnum(random.i64(Value::FIXNUM_MIN..=Value::FIXNUM_MAX) >> random.u32(0..62)),
        4 => heap.make_float((random.f64() - 0.5) * 2_f64.powi(random.i32(-70..70))),
        5 => random
            .choice([Value::NIL, Value::FALSE, Value::character('a'), Value::character('λ')])
            .unwrap(),
        6 => record_type,
        7 => heap.cons(small, Value::NIL),
        8 => heap.make(Kind::Vector, &[small, Value::TRUE]),
        9 => heap.make_string("aλ").unwrap(),
        10 => heap.make(Kind::Promise, &[small, Value::NIL]),
        11 => {
            let bytes = heap.make_bytevector(2).unwrap();
            heap.bytevector_mut(bytes).unwrap().copy_from_slice(&[7, 255]);
            bytes
        }
        12 => Value::fixnum(random.choice([-64, -62, -61, -30, 30, 60, 61, 62, 255, 256]).unwrap()),
        _ => heap.make(Kind::Record, &[record_type, small, Value::NIL]),
    }
}

/// What a procedure that calls `primitive` does on a fixed series of operands. The kinds change only
/// now and then, so native code is compiled for some and then meets others.
fn outcomes(
    machine: &mut Runtime,
    primitive: &'static Primitive,
    count: usize,
    is_fast: bool,
) -> Vec<String> {
    let registers: Vec<u32> = (1..=count as u32).collect();
    let call = call_of(primitive, primitive.fast_path(count).filter(|_| is_fast));
    let body =
        vec![instruction(call, Some(9), &registers), instruction(Operation::Return, None, &[9])];
    let procedure = procedure(machine, count, body).unwrap();
    let (mut random, mut outcomes) = (fastrand::Rng::with_seed(7), Vec::new());
    for round in 0..KINDS * KINDS {
        // A shift by a large number would only run out of memory.
        let second = match round % KINDS {
            0 | 1 | 3 if primitive.name == "arithmetic-shift" => 12,
            kind => kind,
        };
        for third in [2, 2, 2, 12, 2, 2, 2, 12, 2, 2, 2, 12, 5, 5] {
            let kinds = [round / KINDS, second, third, 6, 6];
            let heap = &mut machine.context.heap;
            let operands: Vec<Value> =
                kinds[..count].iter().map(|&kind| operand(heap, &mut random, kind)).collect();
            let loans: Vec<_> = operands.iter().map(|&each| heap.lend(each)).collect();
            machine.start(procedure, &operands);
            let result = match machine.run() {
                Event::Done(value) => describe(&machine.context, value),
                Event::Fault(fault) => fault.message,
                other => panic!("{other:?}"),
            };
            let after = loans
                .iter()
                .map(|loan| describe(&machine.context, machine.context.heap.lent(loan).unwrap()));
            outcomes.push(format!("{:?} gave {result}", after.collect::<Vec<_>>()));
        }
    }
    outcomes
}

#[test]
fn a_primitive_its_fast_path_and_its_native_code_agree() {
    let (mut interpreter, mut native) = (machine(Compiling::None), machine(Compiling::All));
    for primitive in primitives::all() {
        for count in (1..=5).filter(|&count| primitive.fast_path(count).is_some()) {
            let wanted = outcomes(&mut interpreter, primitive, count, false);
            assert!(
                wanted.iter().any(|outcome| !outcome.contains("expected")),
                "{} never succeeds",
                primitive.name
            );
            for machine in [&mut interpreter, &mut native] {
                let found = outcomes(machine, primitive, count, true);
                let difference = wanted.iter().zip(&found).find(|(wanted, found)| wanted != found);
                assert_eq!(difference, None, "{}", primitive.name);
            }
        }
    }
}
