//! How the library reports an error.

use super::{Model, Primitive};
use crate::context::Context;
use crate::fault::{Fault, FaultKind, Outcome};
use crate::heap::Value;
use crate::print::label;

pub const PRIMITIVES: &[Primitive] = &[
    Primitive::new("%error", 2, error).or_more().pure().modelled(Model::Fail),
    Primitive::new("%fail", 1, fail).or_more().pure(),
];

/// `(%error who message irritant ...)`: a fault like any primitive's, which a program may handle.
fn error(context: &mut Context, operands: &[Value]) -> Outcome {
    Err(context.blame(operands[0], Fault::error(label(context, operands[1]), &operands[2..])))
}

/// `(%fail message irritant ...)`: the end of a raise that found no handler.
fn fail(context: &mut Context, operands: &[Value]) -> Outcome {
    Err(Fault::new(FaultKind::Uncaught, label(context, operands[0]), &operands[1..]))
}
