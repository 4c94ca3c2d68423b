//! The heap verifier, which `--gc-stress` runs after every collection. It panics if:
//!
//! 1. a reachable pointer leads outside the occupied spaces, or to a large vector that was freed;
//! 2. a pointer's tag and its node's kind disagree, or a node overruns its space;
//! 3. anything but a thunk is an indirection, or a young thunk is one;
//! 4. an old slot points at a young node and is not remembered;
//! 5. a frame below the watermark points at a young node;
//! 6. a reachable symbol has been freed.

use rustc_hash::FxHashSet;

use super::Roots;
use super::walk::{Visited, for_each_in_frames};
use crate::code::frame::frames;
use crate::heap::space::WORD;
use crate::heap::{Heap, Value};

struct Verifier<'a> {
    heap: &'a Heap,
    remembered: FxHashSet<u64>,
    visited: Visited,
    pending: Vec<Value>,
}

pub(super) fn verify(roots: &mut Roots) {
    let heap = &*roots.heap;
    let remembered = heap.remembered.entries.words().iter().map(|slot| slot.0).collect();
    let mut verifier = Verifier { heap, remembered, visited: Visited::new(heap), pending: vec![] };
    heap.roots.words().iter().for_each(|slot| verifier.slot(slot));
    roots.for_each(|value| verifier.value(value));
    while let Some(node) = verifier.pending.pop() {
        verifier.fields(node);
    }
    let clean = (roots.stack.clean as usize - roots.stack.space.start as usize) / WORD;
    for_each_in_frames(&roots.stack.words()[..clean], |value| {
        assert!(!verifier.is_young(value), "a clean frame points at a young node");
    });
    // A stale pointer into the nursery should fail at once, not read what used to be there.
    let used = heap.nursery.touched_bytes().min(4096);
    // SAFETY: the nursery is empty, and these bytes lie inside it.
    unsafe { heap.nursery.start.cast::<u8>().write_bytes(0xf7, used) };
}

impl Verifier<'_> {
    fn is_young(&self, value: Value) -> bool {
        value.is_pointer() && self.heap.is_young(value.node())
    }

    fn value(&mut self, value: Value) {
        if let Some(symbol) = value.as_symbol() {
            assert!(self.heap.symbols.is_in_use(symbol), "a symbol was freed while in use");
        }
        if !value.is_pointer() {
            return;
        }
        let spaces =
            [&self.heap.old, &self.heap.survivors, &self.heap.statics, &self.heap.large.space];
        let space = spaces.into_iter().find(|space| space.holds(value.node()));
        let space = space.unwrap_or_else(|| panic!("{value:x?} points outside the heap"));
        let is_freed = self.heap.large.space.holds(value.node())
            && !self.heap.large.vectors().contains(&value);
        assert!(!is_freed, "a large vector was freed while in use");
        match self.heap.header(value) {
            Some(header) => {
                assert_eq!(
                    header.kind().tag(),
                    value.tag(),
                    "a {:?} has the wrong tag",
                    header.kind()
                );
                assert!(
                    header.words() > 0 && value.node().wrapping_add(header.words()) <= space.top
                );
            }
            None => assert!(value.is_thunk() && !self.is_young(value), "a stray indirection"),
        }
        self.pending.extend(self.visited.insert(value).then_some(value));
    }

    fn slot(&mut self, slot: &Value) {
        self.value(*slot);
        let is_exempt = self.heap.is_young(slot) || !self.is_young(*slot);
        let entry = || self.heap.remembered.entry_for(slot).bits();
        assert!(is_exempt || self.remembered.contains(&entry()), "a slot missed the barrier");
    }

    fn fields(&mut self, node: Value) {
        let heap = self.heap;
        let Some(kind) = heap.kind(node) else {
            // SAFETY: `value` checked that the node lies in a space.
            return self.slot(unsafe { &*node.node() });
        };
        let body = heap.body(node, kind).unwrap_or_default();
        if kind.holds_frames() {
            for frame in frames(body) {
                frame.descriptor.for_each_live(|slot| self.slot(&body[frame.start + slot]));
            }
        } else if !kind.is_raw() {
            body.iter().for_each(|slot| self.slot(slot));
        }
    }
}
