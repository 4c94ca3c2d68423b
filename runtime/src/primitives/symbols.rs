//! Symbols (R7RS 6.5).

use std::cmp::Ordering;

use super::operands::{ordered, symbol};
use super::{FastPath, Primitive, Stores};
use crate::context::Context;
use crate::fault::Outcome;
use crate::heap::Value;

pub const PRIMITIVES: &[Primitive] = &[
    predicate!("symbol?", |_, value| value.as_symbol().is_some()).fast(&[FastPath::IsSymbol]),
    Primitive::new("symbol=?", 2, are_same).or_more().pure(),
    Primitive::new("symbol<?", 2, are_rising).or_more().pure(),
    unary!("symbol->string", |context, value| to_string(context, value)),
    Primitive::new("string->symbol", 1, from_string).reads(Stores::STRINGS),
    Primitive::new("string->uninterned-symbol", 1, uninterned).reads(Stores::STRINGS).generating(),
    unary!("object-name", |context, value| procedure_name(context, value)),
];

fn are_same(_: &mut Context, operands: &[Value]) -> Outcome {
    ordered(operands, Ordering::is_eq, |value| Ok(symbol(value)?.0))
}

fn are_rising(context: &mut Context, operands: &[Value]) -> Outcome {
    ordered(operands, Ordering::is_lt, |value| Ok(context.heap.symbols.name(symbol(value)?)))
}

fn to_string(context: &mut Context, value: Value) -> Outcome {
    let symbol = symbol(value)?;
    context.charge(context.heap.symbols.name(symbol).len() as u64)?;
    context.heap.make_name(symbol)
}

fn from_string(context: &mut Context, operands: &[Value]) -> Outcome {
    let name = new_name(context, operands[0])?;
    Ok(context.heap.make_symbol(&name))
}

fn uninterned(context: &mut Context, operands: &[Value]) -> Outcome {
    let name = new_name(context, operands[0])?;
    Ok(context.heap.make_uninterned_symbol(&name))
}

/// The name that a procedure prints with, or `#f`.
fn procedure_name(context: &mut Context, value: Value) -> Outcome {
    let site = context.heap.site_of(value).filter(|_| value.is_procedure());
    let name = site.and_then(|site| context.procedure_names.get(&site));
    let shown = name.filter(|name| !name.starts_with('%'));
    Ok(shown.map_or(Value::FALSE, |name| context.heap.make_symbol(name)))
}

/// Fails if the heap has no room for a symbol with this name.
fn new_name(context: &mut Context, string: Value) -> Outcome<String> {
    let name = context.text(string)?;
    context.heap.afford(2 * name.len())?;
    Ok(name)
}
