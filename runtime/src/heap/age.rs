//! Telling the nodes that were made since some moment from older ones. The nursery fills in order, so
//! a node's address gives its age until the next collection.
//!
//! Evaluation ahead uses this to force only the thunks that a speculation has made itself: after
//! running `(cons (+ a 1) rest)`, it goes on into the new `(+ a 1)` and leaves `rest` alone.

use super::{Heap, Kind, Value};

/// The kinds whose fields a deep speculation forces too. A promise is not one, since a stream has no end.
pub(crate) const CONTAINERS: [Kind; 4] = [Kind::Pair, Kind::Closure, Kind::Vector, Kind::Record];

impl Heap {
    /// The present moment, as a small integer that a frame can hold.
    pub(crate) fn allocation_mark(&self) -> Value {
        Value::fixnum(self.collected_bytes as i64 + self.nursery.bytes() as i64)
    }

    /// The part of the nursery that is older than `mark`; `None` if there has been a collection since.
    #[inline]
    fn bytes_before(&self, mark: Value) -> Option<usize> {
        mark.as_count().checked_sub(self.collected_bytes).map(|bytes| bytes as usize)
    }

    /// True only of a node that is sure to have been made between `mark` and now.
    #[inline]
    fn is_fresh(&self, value: Value, mark: i64) -> bool {
        let offset = value.bits().wrapping_sub(self.nursery.start as u64);
        value.is_pointer()
            && offset < self.nursery.bytes() as u64
            && (self.collected_bytes + offset) as i64 >= mark
    }

    #[inline]
    fn parts(&self, whole: Value) -> Option<&[Value]> {
        let kind = self.kind(whole).filter(|kind| CONTAINERS.contains(kind))?;
        self.body(whole, kind)
    }

    /// The first index from `start` on of a fresh part, if `whole` is a container that is fresh itself.
    #[inline]
    pub(crate) fn next_fresh(&self, whole: Value, start: usize, mark: i64) -> Option<usize> {
        let parts = self.parts(whole).filter(|_| self.is_fresh(whole, mark))?;
        (start..parts.len()).find(|&index| self.is_fresh(parts[index], mark))
    }

    /// A field of a container, unforced, if that is a node made since `mark`. For any other, `#f`.
    #[inline]
    pub(crate) fn fresh_part(&self, whole: Value, index: usize, mark: i64) -> Option<Value> {
        let part = *self.parts(whole)?.get(index)?;
        Some(if self.is_fresh(part, mark) { part } else { Value::FALSE })
    }

    #[inline]
    fn is_in_nursery_after(&self, node: Value, bytes: usize) -> bool {
        (self.nursery.start.wrapping_byte_add(bytes)..self.nursery.top).contains(&node.node())
    }

    /// False only if `node` is sure to have been made before `mark`.
    #[inline]
    pub(crate) fn may_be_newer(&self, node: Value, mark: Value) -> bool {
        self.bytes_before(mark).is_none_or(|bytes| {
            self.is_in_nursery_after(node, bytes) || self.large.space.holds(node.node())
        })
    }
}
