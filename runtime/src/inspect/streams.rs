//! Which sites make the cells of streams.
//!
//! A stream that has been walked looks just like a list that was built whole, but the two grow for
//! different reasons. So a site is remembered once one of its nodes has been seen with a pending last
//! field. That covers pairs, records, and the book's pairs as procedures.

use crate::heap::{Heap, Kind, Site, Value};

#[derive(Default)]
pub(super) struct StreamSites(Vec<bool>);

impl StreamSites {
    pub(super) fn has(&self, site: Site) -> bool {
        self.0.get(site.index()) == Some(&true)
    }

    /// Whether `node` is a cell whose rest has yet to be computed.
    #[inline]
    pub(super) fn is_end(heap: &Heap, node: Value, kind: Kind) -> bool {
        // A promise may keep its work as a thunk, in the place of its value.
        let content = |rest| heap.fields(rest, Kind::Promise).and_then(<[Value]>::last).copied();
        let is_pending = |rest: Value| {
            heap.resolve(content(rest).unwrap_or(rest)).is_thunk()
                || heap.promised_work(rest).is_some()
        };
        matches!(kind, Kind::Pair | Kind::Record | Kind::Closure)
            && heap
                .body(node, kind)
                .and_then(<[Value]>::last)
                .is_some_and(|&rest| is_pending(heap.resolve(rest)))
    }

    /// Whether `value` is a cell that some reader has gone past.
    pub(super) fn is_passed(&self, heap: &Heap, value: Value) -> bool {
        let node = heap.resolve(value);
        heap.header(node).is_some_and(|header| {
            self.has(header.site()) && !StreamSites::is_end(heap, node, header.kind())
        })
    }

    pub(super) fn note(&mut self, heap: &Heap, node: Value, site: Site, kind: Kind) {
        if !self.has(site) && StreamSites::is_end(heap, node, kind) {
            self.0.resize(self.0.len().max(site.index() + 1), false);
            self.0[site.index()] = true;
        }
    }
}
