//! Records (R7RS 5.5). A record is its type and then its fields.
//!
//! A record type is itself a record node, of `#f`, a name and a list of field names.

use super::operands::index;
use super::{FastPath, Key, Model, Primitive, Stores};
use crate::context::Context;
use crate::fault::{Fault, Outcome};
use crate::heap::{Heap, Kind, Value};
use crate::print::type_name;

pub const PRIMITIVES: &[Primitive] = &[
    Primitive::new("%make-record-type", 2, make_type).pure().generating(),
    Primitive::new("%record?", 2, is_instance).pure().fast(&[FastPath::IsRecord]),
    Primitive::new("%record-ref", 4, field)
        .pure()
        .fast(&[FastPath::RecordRef])
        .modelled(Model::Fetch(0, Key::Operand(2))),
    Primitive::new("%record-ref-mutable", 4, field)
        .reads(Stores::RECORDS)
        .fast(&[FastPath::RecordRef])
        .modelled(Model::Fetch(0, Key::Operand(2))),
    Primitive::new("%record-set!", 5, set_field)
        .writes(Stores::RECORDS)
        .fast(&[FastPath::RecordSet])
        .modelled(Model::Store(3, Key::Operand(2))),
    unary!("%record-type-of", |context, value| Ok(type_of(&context.heap, value))),
    unary!("%record-type-name", |context, value| type_part(&context.heap, value, 1)),
    unary!("%record-type-fields", |context, value| type_part(&context.heap, value, 2)),
];

fn make_type(context: &mut Context, operands: &[Value]) -> Outcome {
    Ok(context.heap.make(Kind::Record, &[Value::FALSE, operands[0], operands[1]]))
}

fn type_of(heap: &Heap, value: Value) -> Value {
    heap.fields(value, Kind::Record).map_or(Value::FALSE, |fields| heap.resolve(fields[0]))
}

fn type_part(heap: &Heap, record_type: Value, part: usize) -> Outcome {
    match heap.fields(record_type, Kind::Record) {
        Some(parts @ [Value::FALSE, _, _]) => Ok(parts[part]),
        _ => Err(Fault::expected("a record type", record_type)),
    }
}

fn is_instance(context: &mut Context, operands: &[Value]) -> Outcome {
    let fields = context.heap.fields(operands[0], Kind::Record);
    Ok(Value::boolean(fields.is_some_and(|fields| context.heap.resolve(fields[0]) == operands[1])))
}

/// The fields of a record of the right type. The operands start with the record and the type, and
/// end with the name of the accessor.
#[inline]
fn checked_fields<'a>(context: &'a Context, operands: &[Value]) -> Outcome<&'a [Value]> {
    match context.heap.fields(operands[0], Kind::Record) {
        Some([found, fields @ ..]) if context.heap.resolve(*found) == operands[1] => Ok(fields),
        _ => {
            let wanted = format!("a record of type {}", type_name(&context.heap, operands[1]));
            Err(context.blame(operands[operands.len() - 1], Fault::expected(&wanted, operands[0])))
        }
    }
}

/// `(%record-ref record type index who)`
fn field(context: &mut Context, operands: &[Value]) -> Outcome {
    let fields = checked_fields(context, operands)?;
    Ok(context.heap.resolve(fields[index(operands[2], fields.len())?]))
}

/// `(%record-set! record type index value who)`
fn set_field(context: &mut Context, operands: &[Value]) -> Outcome {
    let place = index(operands[2], checked_fields(context, operands)?.len())?;
    context.heap.set_field(operands[0], place + 1, operands[3]);
    Ok(Value::UNSPECIFIED)
}
