//! What the library needs in order to run ahead, and to be run ahead; see `library/ahead.scm`.

use super::Primitive;
use crate::context::{Context, Dynamic};
use crate::fault::Outcome;
use crate::heap::{Kind, Site, Value};

pub const PRIMITIVES: &[Primitive] = &[
    Primitive::new("%ahead?", 0, |context, _| Ok(Value::boolean(context.work_limit != u64::MAX)))
        .pure(),
    Primitive::new("%allocation-mark", 0, |context, _| Ok(context.heap.allocation_mark())).pure(),
    Primitive::new("%fresh-thunks", 3, fresh_thunks).pure(),
    unary!("%own", |context, node| Ok(context.heap.move_to_site(node, Site::OWN))).giving_subject(),
    unary!("%disown", |context, node| Ok(context.heap.move_to_site(node, context.heap.site)))
        .giving_subject(),
    // No extent can be entered or left ahead, so there the list is only ever compared with itself.
    Primitive::new("%winders", 0, |context, _| Ok(context.dynamic(Dynamic::Winders))).pure(),
];

/// `(%fresh-thunks value mark others)`: the list `others`, after the pending thunks that `value` holds
/// by way of nodes made since `mark`. What a promise holds is left alone.
fn fresh_thunks(context: &mut Context, operands: &[Value]) -> Outcome {
    let (mark, mut thunks) = (operands[1], operands[2]);
    let (mut next, mut waiting, mut work) = (Some(operands[0]), Vec::new(), 0);
    while let Some(node) =
        next.take().or_else(|| waiting.pop()).filter(|_| work <= context.work_limit)
    {
        let heap = &mut context.heap;
        let Some(header) = heap.header(node).filter(|_| heap.is_fresh(node, mark)) else {
            continue;
        };
        if !matches!(header.kind(), Kind::Pair | Kind::Vector | Kind::Record | Kind::Closure) {
            continue;
        }
        work += header.words() as u64;
        for index in (0..header.words() as u32 - 1).rev() {
            match heap.resolve(node.field(index)) {
                part if !heap.is_fresh(part, mark) => {}
                part if part.is_thunk() => {
                    thunks = heap.make_at(Site::OWN, Kind::Pair, &[part, thunks])
                }
                part => waiting.extend(next.replace(part)),
            }
        }
    }
    context.charge(work).map(|()| thunks)
}
