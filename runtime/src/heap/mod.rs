//! The heap: values, node layouts and allocation.
//!
//! # Note: allocation never collects
//!
//! The nursery has a soft limit and a reservation far beyond it. Allocating only bumps a pointer;
//! the reducer compares it with the limit at safepoints and collects there. So a primitive may hold
//! values in Rust variables for as long as it runs.

mod access;
mod identity;
mod node;
mod roots;
pub(crate) mod space;
mod symbol;
pub(crate) mod value;

use std::io;

pub(crate) use node::Header;
pub use node::{Kind, Site};
pub use roots::Root;
use space::{Reservation, Space, WORD};
pub use symbol::{Symbol, Symbols};
pub use value::Value;

use crate::fault::{Fault, Outcome};

/// Room in each space for what is allocated between a soft limit and the next safepoint.
const SLACK: usize = 256 << 20;

/// The spaces lie in this order, so that one comparison tells a young address from any other:
/// statics, roots, the two old spaces, a survivor space, the nursery, the other survivor space.
pub struct Heap {
    pub(crate) nursery: Space,
    /// The soft limit of the nursery.
    pub(crate) limit: *mut Value,
    pub(crate) young_start: *mut Value,
    /// Addresses of the slots outside the young spaces that may point into them.
    pub(crate) remembered: Space,
    /// The site written into the nodes that primitives allocate.
    pub(crate) site: Site,
    pub(crate) survivors: Space,
    pub(crate) spare_survivors: Space,
    pub(crate) old: Space,
    pub(crate) spare_old: Space,
    /// Closures that capture nothing. They never move.
    pub(crate) statics: Space,
    pub(crate) roots: Space,
    pub(crate) releasable: Vec<bool>,
    free_roots: Vec<Root>,
    pub(crate) identities: identity::Identities,
    pub(crate) max_bytes: usize,
    pub(crate) reservation: Reservation,
    pub symbols: Symbols,
}

impl Heap {
    pub fn new(max_bytes: usize) -> io::Result<Heap> {
        let span = (max_bytes + SLACK).next_multiple_of(2 << 20);
        let static_bytes = Site::most(max_bytes) * WORD;
        let root_bytes = 4 * static_bytes;
        let reservation = Reservation::new(static_bytes + root_bytes + 6 * span)?;
        let mut offset = 0;
        let [statics, roots, remembered, old, spare_old, survivors, nursery, spare_survivors] =
            [static_bytes, root_bytes, span, span, span, span, span, span].map(|bytes| {
                offset += bytes;
                reservation.space(offset - bytes, bytes)
            });
        Ok(Heap {
            nursery,
            limit: nursery.start,
            young_start: survivors.start,
            remembered,
            site: Site::NONE,
            survivors,
            spare_survivors,
            old,
            spare_old,
            statics,
            roots,
            releasable: Vec::new(),
            free_roots: Vec::new(),
            identities: identity::Identities::default(),
            max_bytes,
            reservation,
            symbols: Symbols::default(),
        })
    }

    #[inline]
    pub(crate) fn is_young(&self, address: *const Value) -> bool {
        address >= self.young_start.cast_const()
    }

    /// Stores through the write barrier.
    ///
    /// # Safety
    /// `slot` is a root or a word of a live node.
    #[inline]
    pub(crate) unsafe fn write(&mut self, slot: *mut Value, value: Value) {
        // SAFETY: the caller's promise.
        unsafe { slot.write(value) };
        if !self.is_young(slot) && value.is_pointer() && self.is_young(value.node()) {
            self.remembered.push(Value(slot as u64));
        }
    }

    /// Overwrites a thunk with an indirection to `target`; see "Note: indirections".
    #[inline]
    pub(crate) fn redirect(&mut self, thunk: Value, target: Value) {
        assert!(thunk.is_thunk());
        // SAFETY: a thunk has a first word.
        unsafe { self.write(thunk.node(), target) };
    }

    /// Marks a thunk, which has `header`, as under evaluation.
    #[inline]
    pub(crate) fn blackhole(&mut self, thunk: Value, header: Header) {
        assert!(thunk.is_thunk());
        // SAFETY: a thunk has a first word.
        unsafe { thunk.node().write(header.blackhole().word()) };
    }

    /// Whether the nursery has passed its soft limit.
    #[inline]
    pub(crate) fn is_full(&self) -> bool {
        self.nursery.top > self.limit
    }

    /// Refuses an allocation of `bytes` that the heap limit could never hold. Call it before
    /// building anything whose size the program chose.
    pub fn reserve(&self, bytes: usize) -> Outcome<()> {
        let wanted = bytes.saturating_add(self.nursery.bytes());
        if bytes / WORD >= Header::MAX_WORDS || wanted > self.max_bytes / 2 {
            return Err(Fault::heap_limit());
        }
        Ok(())
    }

    /// A node whose `fields` words the caller fills before the next safepoint.
    #[inline]
    pub(crate) fn allocate(&mut self, kind: Kind, fields: usize, site: Site) -> Value {
        let node = self.nursery.bump(fields + 1);
        // SAFETY: `bump` returned room for the header.
        unsafe { node.write(Header::new(kind, fields + 1, site).word()) };
        Value::pointer(node, kind.tag())
    }
}
