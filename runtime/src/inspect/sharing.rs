//! Which nodes belong to the running frames alone, so that on-stack replacement may take them apart.

use rustc_hash::FxHashSet;

use crate::gc::Roots;
use crate::gc::walk::{Visited, for_each_child, for_each_in_frames};
use crate::heap::Value;

/// Those of `candidates` that are reached only from the frames above the first `base` words of the stack,
/// and only through one another. There must have been a full collection since the machine last ran.
pub(crate) fn unshared(
    roots: &Roots,
    base: usize,
    mut candidates: FxHashSet<Value>,
) -> FxHashSet<Value> {
    let (heap, (beneath, above)) = (&*roots.heap, roots.stack.words().split_at(base));
    let mut pending = Vec::from_iter(heap.roots.words().iter().chain(&*roots.dynamic).copied());
    for_each_in_frames(beneath, |value| pending.push(value));
    let mut add_other = |value| pending.extend((!candidates.contains(&value)).then_some(value));
    for_each_in_frames(above, &mut add_other);
    candidates.iter().for_each(|&node| for_each_child(heap, node, &mut add_other));
    let mut visited = Visited::new(heap);
    pending.retain(|&value| visited.insert(value));
    while let Some(node) = pending.pop() {
        for_each_child(heap, node, |child| pending.extend(visited.insert(child).then_some(child)));
    }
    candidates.retain(|&node| visited.insert(node));
    candidates
}
