//! Pairs and booleans (R7RS 6.3, 6.4). Whatever walks a list is in the library, where it can force.

use std::cmp::Ordering;

use super::operands::ordered;
use super::{FastPath, Key, Model, Primitive, Stores};
use crate::context::Context;
use crate::fault::{Fault, Outcome};
use crate::heap::{Kind, Value};

pub const PRIMITIVES: &[Primitive] = &[
    unary!("car", |context, pair| Ok(halves(context, pair)?.0))
        .reads(Stores::CARS)
        .fast(&[FastPath::Half(0)])
        .modelled(Model::Fetch(0, Key::Car)),
    unary!("cdr", |context, pair| Ok(halves(context, pair)?.1))
        .reads(Stores::CDRS)
        .fast(&[FastPath::Half(1)])
        .modelled(Model::Fetch(0, Key::Cdr)),
    Primitive::new("set-car!", 2, set_half::<0>)
        .writes(Stores::CARS)
        .fast(&[FastPath::SetHalf(0)])
        .modelled(Model::Store(1, Key::Car)),
    Primitive::new("set-cdr!", 2, set_half::<1>)
        .writes(Stores::CDRS)
        .fast(&[FastPath::SetHalf(1)])
        .modelled(Model::Store(1, Key::Cdr)),
    Primitive::new("%strict-cons", 2, cons).allocating(Kind::Pair).modelled(Model::Cons),
    predicate!("pair?", |_, value| value.is_pair())
        .fast(&[FastPath::IsPair])
        .modelled(Model::IsPair),
    predicate!("null?", |_, value| value == Value::NIL)
        .fast(&[FastPath::Is(Value::NIL)])
        .modelled(Model::IsNull),
    predicate!("procedure?", |_, value| value.is_procedure()).fast(&[FastPath::IsProcedure]),
    unary!("%landmark", |_, node| Ok(node)).giving_subject().fast(&[FastPath::Landmark]),
    predicate!("not", |_, value| !value.is_true())
        .fast(&[FastPath::Is(Value::FALSE)])
        .modelled(Model::Not),
    predicate!("boolean?", |_, value| matches!(value, Value::TRUE | Value::FALSE)),
    Primitive::new("boolean=?", 2, |_, operands| ordered(operands, Ordering::is_eq, truth))
        .or_more()
        .pure(),
];

fn halves(context: &Context, pair: Value) -> Outcome<(Value, Value)> {
    context.heap.pair(pair).ok_or_else(|| Fault::expected("a pair", pair))
}

fn cons(context: &mut Context, operands: &[Value]) -> Outcome {
    Ok(context.heap.cons(operands[0], operands[1]))
}

fn set_half<const HALF: usize>(context: &mut Context, operands: &[Value]) -> Outcome {
    halves(context, operands[0])?;
    context.heap.set_field(operands[0], HALF, operands[1]);
    Ok(Value::UNSPECIFIED)
}

fn truth(value: Value) -> Outcome<bool> {
    match value {
        Value::TRUE | Value::FALSE => Ok(value.is_true()),
        _ => Err(Fault::expected("a boolean", value)),
    }
}
