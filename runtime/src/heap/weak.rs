//! Weak references to pending work, which tell whether it has been forced without keeping it alive.

use std::cell::Cell;
use std::rc::Rc;

use super::{Heap, Value};

/// What the collector leaves in a weak reference, in place of the node.
const FORCED: Value = Value::TRUE;
const DEAD: Value = Value::FALSE;

/// A thunk or a promise that had yet to be forced.
#[derive(Clone)]
pub(crate) struct WeakThunk(Rc<Cell<Value>>);

impl WeakThunk {
    /// Whether its work has begun.
    pub(crate) fn is_forced(&self, heap: &Heap) -> bool {
        !self.is_dead() && heap.pending_site(self.0.get()).is_none()
    }

    /// Whether it was collected unforced.
    pub(crate) fn is_dead(&self) -> bool {
        self.0.get() == DEAD
    }
}

impl Heap {
    pub(crate) fn watch_thunk(&mut self, pending: Value) -> WeakThunk {
        self.weak_thunks.push(WeakThunk(Rc::new(Cell::new(pending))));
        self.weak_thunks[self.weak_thunks.len() - 1].clone()
    }

    /// Call as a collection begins, while an indirection can only mean that a thunk has its value.
    pub(crate) fn settle_weak_thunks(&mut self) {
        self.weak_thunks.retain(|each| Rc::strong_count(&each.0) > 1);
        let forced = self.weak_thunks.iter().filter(|each| each.is_forced(self));
        forced.for_each(|each| each.0.set(FORCED));
    }

    /// `moved` says where a node is after the collection, if it has been kept.
    pub(crate) fn move_weak_thunks(&self, moved: impl Fn(Value) -> Option<Value>) {
        self.weak_thunks.iter().for_each(|each| each.0.update(|node| moved(node).unwrap_or(DEAD)));
    }
}
