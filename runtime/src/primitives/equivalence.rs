//! Equivalence (R7RS 6.1) and the hashes that agree with it, as far as they go without forcing.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Acts, FastPath, Model, Primitive, Stores};
use crate::context::Context;
use crate::fault::Outcome;
use crate::heap::{Heap, Kind, Value, float_identity};

/// How many nodes of a key decide its hash. The bound makes cyclic and endless keys safe.
const HASHED_NODES: usize = 1024;

pub const PRIMITIVES: &[Primitive] = &[
    Primitive::new("eq?", 2, |_, operands| Ok(Value::boolean(operands[0] == operands[1])))
        .pure()
        .identifying()
        .fast(&[FastPath::Same])
        .modelled(Model::IsSame),
    // For the library's own bookkeeping, such as finding a cycle, whose result no copy could change.
    Primitive::new("%same?", 2, |_, operands| Ok(Value::boolean(operands[0] == operands[1])))
        .pure()
        .fast(&[FastPath::Same]),
    Primitive::new("eqv?", 2, are_eqv)
        .pure()
        .identifying()
        .fast(&[FastPath::Equivalent])
        .modelled(Model::IsSame),
    Primitive::new("%equal-evaluated?", 2, equal_if_evaluated)
        .reading(Stores::COMPARED)
        .identifying()
        .fast(&[FastPath::Equal]),
    Primitive::new("%identity", 1, identity).pure().identifying(),
    Primitive::new("%eqv-hash", 1, |context, operands| {
        Ok(eqv_hash(&mut context.heap, operands[0]))
    })
    .acting(Acts::VARIES)
    .identifying(),
    Primitive::new("%mix-hash", 2, mix_hash)
        .reading(Stores::STRINGS.union(Stores::BYTEVECTORS))
        .identifying(),
    Primitive::new("%hashed-nodes", 0, |_, _| Ok(Value::fixnum(HASHED_NODES as i64))).pure(),
];

fn are_eqv(context: &mut Context, operands: &[Value]) -> Outcome {
    if operands[0].is_pointer() {
        context.charge(context.heap.number_words(operands[0]))?;
    }
    Ok(Value::boolean(context.heap.eqv(operands[0], operands[1])))
}

fn identity(context: &mut Context, operands: &[Value]) -> Outcome {
    Ok(Value::fixnum(context.heap.identity(operands[0]) as i64 & Value::FIXNUM_MAX))
}

fn equal_if_evaluated(context: &mut Context, operands: &[Value]) -> Outcome {
    Ok(match equal(context, operands[0], operands[1])? {
        Some(answer) => Value::boolean(answer),
        None => Value::symbol(context.heap.symbols.intern("pending")),
    })
}

/// `equal?`, or `None` if a thunk or a transparent record comes before the first difference.
#[inline]
pub(super) fn equal(context: &mut Context, a: Value, b: Value) -> Outcome<Option<bool>> {
    let Some((one, other)) = context.heap.string(a).zip(context.heap.string(b)) else {
        return equal_graphs(context, a, b);
    };
    // Strings are the commonest keys, and most that differ do so at once.
    let (are_equal, work) = (one.first() == other.first() && one == other, one.len() as u64 / 2);
    context.charge(work).map(|()| Some(are_equal))
}

#[inline(never)]
fn equal_graphs(context: &mut Context, a: Value, b: Value) -> Outcome<Option<bool>> {
    let mut work = 0;
    let answer = compare_graphs(&context.heap, a, b, &mut work, context.work_limit);
    context.charge(work)?;
    Ok(answer)
}

/// Gives up once `work` passes `limit`.
fn compare_graphs(heap: &Heap, a: Value, b: Value, work: &mut u64, limit: u64) -> Option<bool> {
    let mut assumed = Assumptions::default();
    let mut waiting = Vec::new();
    let (mut left, mut right): (&[Value], &[Value]) = (&[a], &[b]);
    loop {
        let (Some(&a), Some(&b)) = (left.split_off_first(), right.split_off_first()) else {
            let Some(next) = waiting.pop() else { return Some(true) };
            (left, right) = next;
            continue;
        };
        let (a, b) = (heap.resolve(a), heap.resolve(b));
        *work += 1 + content_words(heap, a);
        if a.is_thunk() || b.is_thunk() || *work > limit {
            return None;
        }
        match (heap.children(a), heap.children(b)) {
            _ if a == b => {}
            (Some(mine), Some(theirs)) if a.tag() == b.tag() && mine.len() == theirs.len() => {
                if !assumed.already_equal(a, b) {
                    waiting.extend((!left.is_empty()).then_some((left, right)));
                    (left, right) = (mine, theirs);
                }
            }
            _ if is_transparent(heap, a) => return None,
            _ if are_equal_atoms(heap, a, b) => {}
            _ => return Some(false),
        }
    }
}

/// Whether `value` is a record whose type's first field is called `%transparent`. The library
/// compares and hashes those by their contents.
fn is_transparent(heap: &Heap, value: Value) -> bool {
    let first_name = || {
        let record_type = heap.resolve(*heap.fields(value, Kind::Record)?.first()?);
        let (name, _) =
            heap.pair(heap.resolve(*heap.fields(record_type, Kind::Record)?.get(2)?))?;
        Some(heap.symbols.name(heap.resolve(name).as_symbol()?))
    };
    first_name() == Some("%transparent")
}

fn content_words(heap: &Heap, value: Value) -> u64 {
    heap.header(value).filter(|header| header.kind().is_raw()).map_or(0, |raw| raw.words() as u64)
}

fn are_equal_atoms(heap: &Heap, a: Value, b: Value) -> bool {
    match heap.kind(a) {
        Some(Kind::String) => heap.string(a) == heap.string(b),
        Some(Kind::Bytevector) => heap.bytevector(a) == heap.bytevector(b),
        _ => heap.eqv(a, b),
    }
}

/// Classes of nodes that are being taken as equal, which is what ends the walk of a cycle. After
/// Adams and Dybvig (2008), most steps go unrecorded for as long as no node is met twice.
#[derive(Default)]
struct Assumptions {
    parents: FxHashMap<Value, Value>,
    /// Steps into the current round, which is unrecorded and then recorded.
    steps: u32,
}

impl Assumptions {
    const UNRECORDED: u32 = 1000;
    const RECORDED: u32 = 40;

    fn already_equal(&mut self, a: Value, b: Value) -> bool {
        if self.steps >= Assumptions::UNRECORDED {
            let (a, b) = (self.class(a), self.class(b));
            if a == b {
                self.steps = Assumptions::UNRECORDED;
                return true;
            }
            self.parents.insert(a, b);
        }
        self.steps = (self.steps + 1) % (Assumptions::UNRECORDED + Assumptions::RECORDED);
        false
    }

    fn class(&mut self, mut node: Value) -> Value {
        while let Some(&parent) = self.parents.get(&node) {
            if let Some(&grandparent) = self.parents.get(&parent) {
                self.parents.insert(node, grandparent);
            }
            node = parent;
        }
        node
    }
}

/// A hash is a small integer that is not negative.
fn hash(content: impl Hash) -> Value {
    Value::fixnum(FxBuildHasher.hash_one(content) as i64 & Value::FIXNUM_MAX)
}

pub(super) fn eqv_hash(heap: &mut Heap, value: Value) -> Value {
    if let Some(float) = heap.float(value) {
        return hash(float_identity(float).swap_bytes());
    }
    if let Some(symbol) = value.as_symbol() {
        return hash(heap.symbols.hash(symbol));
    }
    match heap.exact_parts(value).filter(|_| value.is_pointer()) {
        Some(parts) => hash(parts.map(|part| (part.as_fixnum(), heap.body(part, Kind::Bignum)))),
        None => hash(heap.identity(value)),
    }
}

/// Adds one node to a hash, without its children.
fn mix(heap: &mut Heap, so_far: Value, node: Value) -> Value {
    match heap.kind(node) {
        Some(Kind::Pair | Kind::Vector) => hash((so_far, heap.children(node).map(<[_]>::len))),
        Some(kind @ (Kind::String | Kind::Bytevector)) => hash((so_far, heap.body(node, kind))),
        _ => hash((so_far, eqv_hash(heap, node))),
    }
}

fn mix_hash(context: &mut Context, operands: &[Value]) -> Outcome {
    Ok(mix(&mut context.heap, operands[0], operands[1]))
}

/// Mixes the first nodes of `key`, depth first; `None` if one of them is pending or transparent. The library's
/// `%equal-hash` takes the same walk, forcing as it goes.
pub(super) fn equal_hash(heap: &mut Heap, key: Value) -> Option<Value> {
    if is_transparent(heap, key) {
        return None;
    }
    let mut so_far = mix(heap, Value::fixnum(0), key);
    let (mut parent, mut place, mut waiting) = (key, 0, Vec::new());
    let mut budget = HASHED_NODES - 1;
    while budget > 0 {
        let siblings = heap.children(parent).unwrap_or_default();
        let Some(node) = siblings.get(place).map(|&child| heap.resolve(child)) else {
            let Some(next) = waiting.pop() else { break };
            (parent, place) = next;
            continue;
        };
        if node.is_thunk() || is_transparent(heap, node) {
            return None;
        }
        place += 1;
        if heap.children(node).is_some() {
            waiting.extend((place < siblings.len()).then_some((parent, place)));
            (parent, place) = (node, 0);
        }
        so_far = mix(heap, so_far, node);
        budget -= 1;
    }
    Some(so_far)
}
