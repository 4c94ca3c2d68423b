//! The parts of a promise, and the dynamic lists. `library/promises.scm` gives them their meaning.
//!
//! Forcing a promise whose procedure is pure is itself invisible, so all of this may run ahead.

use super::{FastPath, Primitive};
use crate::context::Context;
use crate::fault::{Fault, Outcome};
use crate::heap::{Kind, Value};

pub const PRIMITIVES: &[Primitive] = &[
    predicate!("promise?", |context, value| context.heap.is(value, Kind::Promise))
        .fast(&[FastPath::IsKind(Kind::Promise)]),
    Primitive::new("%make-promise", 2, |context, parts| {
        Ok(context.heap.make(Kind::Promise, parts))
    })
    .allocating(Kind::Promise),
    unary!("%promise-state", |context, promise| Ok(parts(context, promise)?[0]))
        .fast(&[FastPath::Promise(0)]),
    unary!("%promise-content", |context, promise| Ok(parts(context, promise)?[1]))
        .fast(&[FastPath::Promise(1)]),
    Primitive::new("%settle!", 2, settle).settling().fast(&[FastPath::Settle]),
    Primitive::new("%take-over!", 2, take_over).settling(),
    Primitive::new("%dynamic", 1, |context, list| Ok(context.dynamic[list[0].as_index()])),
];

fn parts(context: &Context, promise: Value) -> Outcome<&[Value]> {
    context.heap.fields(promise, Kind::Promise).ok_or_else(|| Fault::expected("a promise", promise))
}

fn settle(context: &mut Context, operands: &[Value]) -> Outcome {
    Ok(Value::boolean(context.heap.settle_promise(operands[0], operands[1])))
}

fn take_over(context: &mut Context, operands: &[Value]) -> Outcome {
    context.heap.take_over_promise(operands[0], operands[1]);
    Ok(Value::UNSPECIFIED)
}
