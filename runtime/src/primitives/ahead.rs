//! What the library needs in order to run ahead, and to be run ahead; see `library/ahead.scm`.

use super::{FastPath, Primitive};
use crate::code::FastPath::{FreshPart, NextFresh};
use crate::context::{Context, Dynamic};
use crate::fault::{Fault, Outcome};
use crate::heap::{Site, Value};

pub const PRIMITIVES: &[Primitive] = &[
    Primitive::new("%ahead?", 0, |context, _| Ok(Value::boolean(context.work_limit != u64::MAX)))
        .pure(),
    Primitive::new("%allocation-mark", 0, |context, _| Ok(context.heap.allocation_mark())).pure(),
    Primitive::new("%next-fresh", 3, |context, all| by_fast_path(NextFresh, context, all))
        .pure()
        .fast(&[NextFresh]),
    Primitive::new("%fresh-part", 3, |context, all| by_fast_path(FreshPart, context, all))
        .pure()
        .fast(&[FreshPart]),
    unary!("%own", |context, node| Ok(context.heap.move_to_site(node, Site::OWN))).giving_subject(),
    unary!("%disown", |context, node| Ok(context.heap.move_to_site(node, context.heap.site)))
        .giving_subject(),
    // A speculation crosses no `dynamic-wind`, so there the list is only compared with itself.
    Primitive::new("%winders", 0, |context, _| Ok(context.dynamic(Dynamic::Winders))).pure(),
];

/// The fast path is the whole of the primitive.
fn by_fast_path(fast_path: FastPath, context: &mut Context, operands: &[Value]) -> Outcome {
    let result = fast_path.apply(&mut context.heap, |index| operands[index]);
    result.ok_or_else(|| Fault::expected("a part and a mark", operands[0]))
}
