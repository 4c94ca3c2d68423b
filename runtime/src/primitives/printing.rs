//! The steps of printing that need no forcing. The library's printer walks lists and calls these.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::{Primitive, Stores};
use crate::context::Context;
use crate::context::port::Content;
use crate::fault::Outcome;
use crate::heap::{Heap, Kind, Value};
use crate::print::{Style, charged_atom_text};

pub const PRIMITIVES: &[Primitive] = &[
    Primitive::new("%write-atom", 3, write_atom)
        .reading(Stores::STRINGS.union(Stores::BYTEVECTORS))
        .writes(Stores::PORTS)
        .at(1),
    Primitive::new("%write-text", 2, write_text)
        .reading(Stores::STRINGS)
        .writes(Stores::PORTS)
        .at(1),
    Primitive::new("%fresh-line", 1, fresh_line).writes(Stores::PORTS),
    Primitive::new("%cycles", 2, cycles).reading(Stores::LINKS),
    Primitive::new("%pending-car?", 1, has_pending_car).pure(),
];

fn put(context: &mut Context, port: Value, text: &str) -> Outcome {
    context.write_bytes(port, Content::Text, text.as_bytes())?;
    Ok(Value::UNSPECIFIED)
}

/// `(%write-atom value port write?)`
fn write_atom(context: &mut Context, operands: &[Value]) -> Outcome {
    let style = if operands[2].is_true() { Style::Write } else { Style::Display };
    let text = charged_atom_text(context, operands[0], style)?;
    put(context, operands[1], &text)
}

fn write_text(context: &mut Context, operands: &[Value]) -> Outcome {
    let text = context.text(operands[0])?;
    put(context, operands[1], &text)
}

fn fresh_line(context: &mut Context, operands: &[Value]) -> Outcome {
    let ending = if context.is_at_line_start(operands[0])? { "" } else { "\n" };
    put(context, operands[0], ending)
}

/// `(%cycles value shared?)`: a pair of lists. The first has the evaluated pairs, vectors and
/// records that need a datum label. Those are the ones met again inside themselves by way of a
/// rewired node (see "Note: rewired nodes"), or with `shared?` met again at all. The second has a
/// `(node index ...)` for each node with pending parts, beyond which nothing was searched.
fn cycles(context: &mut Context, operands: &[Value]) -> Outcome {
    let Findings { labelled, stops, visited } =
        search(&context.heap, operands[0], operands[1].is_true());
    context.charge(visited as u64)?;
    context.make_room::<[Value; 3]>(1 + labelled.len() + 3 * stops.len())?;
    let heap = &mut context.heap;
    let mut entries = Value::NIL;
    for group in stops.chunk_by(|a, b| a.0 == b.0) {
        let indices = group.iter().fold(Value::NIL, |rest, &(_, index)| heap.cons(index, rest));
        let entry = heap.cons(group[0].0, indices);
        entries = heap.cons(entry, entries);
    }
    let labelled = heap.make_list(&labelled);
    Ok(heap.cons(labelled, entries))
}

fn has_pending_car(context: &mut Context, operands: &[Value]) -> Outcome {
    Ok(Value::boolean(context.heap.pair(operands[0]).is_some_and(|(car, _)| car.is_thunk())))
}

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    /// On the path, below this many rewired nodes.
    Open(u32),
    Closed,
    Labelled,
}

fn printed_parts(heap: &Heap, node: Value) -> Option<&[Value]> {
    heap.children(node).or_else(|| heap.fields(node, Kind::Record)?.get(1..))
}

struct Findings {
    labelled: Vec<Value>,
    /// A node and the index of a pending part. Those of one node are adjacent.
    stops: Vec<(Value, Value)>,
    visited: usize,
}

fn search(heap: &Heap, root: Value, shared: bool) -> Findings {
    let (mut labelled, mut stops, mut visits) = (Vec::new(), Vec::new(), FxHashMap::default());
    let start = [root];
    let mut path = vec![(Value::NIL, 0, start.iter())];
    while let Some(&mut (ref parent, rewired, ref mut children)) = path.last_mut() {
        let Some(node) = children.next().map(|&child| heap.resolve(child)) else {
            if let Some(visit @ Visit::Open(_)) = visits.get_mut(parent) {
                *visit = Visit::Closed;
            }
            path.pop();
            continue;
        };
        let Some(children @ [_, ..]) = printed_parts(heap, node) else { continue };
        match visits.entry(node) {
            Entry::Vacant(first) => {
                first.insert(Visit::Open(rewired));
                let pending =
                    (0..).zip(children).filter(|&(_, &part)| heap.resolve(part).is_thunk());
                stops.extend(pending.map(|(index, _)| (node, Value::fixnum(index))));
                path.push((node, rewired + u32::from(heap.is_rewired(node)), children.iter()));
            }
            Entry::Occupied(mut again) => {
                let needs_label = match *again.get() {
                    Visit::Open(above) => shared || rewired > above,
                    Visit::Closed => shared,
                    Visit::Labelled => false,
                };
                if needs_label {
                    again.insert(Visit::Labelled);
                    labelled.push(node);
                }
            }
        }
    }
    Findings { labelled, stops, visited: visits.len() }
}
