//! The heap: values, node layouts and allocation.
//!
//! # Note: allocation never collects
//!
//! The nursery has a soft limit and a reservation far beyond it. Allocating only bumps a pointer;
//! the reducer compares it with the limit at safepoints and collects there. So a primitive may hold
//! values in Rust variables for as long as it runs.

mod access;
pub(crate) mod age;
mod identity;
pub(crate) mod large;
pub(crate) mod limit;
mod node;
mod numbers;
pub(crate) mod promise;
pub(crate) mod remembered;
mod roots;
pub(crate) mod space;
mod symbol;
pub(crate) mod value;
mod weak;

use std::io;

use large::LargeVectors;
pub(crate) use node::Header;
pub use node::{Kind, Site};
pub(crate) use numbers::float_identity;
use remembered::{CARD_BYTES, Remembered};
pub use roots::{Hold, Loan, Root};
use space::{Space, WORD};
pub(crate) use symbol::SymbolMarks;
pub use symbol::{Symbol, Symbols};
pub use value::Value;
pub(crate) use weak::WeakThunk;

use crate::platform::memory::Reservation;

/// Room in a space for the small nodes that are allocated before a collection finds the heap full.
const SLACK: usize = 8 << 20;

/// The spaces lie in this order, so that one comparison tells a young address from any other, and
/// another tells a large vector: large vectors, statics, roots, the two old spaces, and then the
/// young ones: a survivor space, the nursery, the other survivor space.
pub struct Heap {
    pub(crate) nursery: Space,
    /// The soft limit of the nursery.
    pub(crate) limit: *mut Value,
    pub(crate) young_start: *mut Value,
    pub(crate) remembered: Remembered,
    /// The site written into the nodes that primitives allocate.
    pub(crate) site: Site,
    pub(crate) survivors: Space,
    pub(crate) spare_survivors: Space,
    pub(crate) old: Space,
    pub(crate) spare_old: Space,
    pub(crate) large: LargeVectors,
    /// Closures that capture nothing. They never move.
    pub(crate) statics: Space,
    pub(crate) roots: Space,
    /// One for each root.
    pub(crate) holds: Vec<Hold>,
    free_roots: roots::FreeRoots,
    pub(crate) identities: identity::Identities,
    weak_thunks: Vec<WeakThunk>,
    pub(crate) max_bytes: usize,
    pub(crate) max_nursery: usize,
    /// The size of the reducer's stack at the last poll, for the heap limit.
    pub(crate) stack_bytes: usize,
    code_bytes: usize,
    pub(crate) collections: u64,
    /// The base of `allocation_mark`. Each collection raises it by more than the nursery held, so
    /// that a mark from before the collection is lower than any from after.
    pub(crate) collected_bytes: u64,
    pub symbols: Symbols,
    _reservation: Reservation,
}

impl Heap {
    pub fn new(max_bytes: usize) -> io::Result<Heap> {
        Heap::with_nursery(max_bytes, None)
    }

    /// Leaves room for a nursery of `fixed_nursery` bytes, which may be more than the usual most.
    pub(crate) fn with_nursery(max_bytes: usize, fixed_nursery: Option<usize>) -> io::Result<Heap> {
        let max_nursery = limit::max_nursery(max_bytes).max(fixed_nursery.unwrap_or_default());
        // Half of the limit may be live, and `reserve` may let as much again into the nursery.
        let (half, whole) = (max_bytes / 2 + SLACK, max_bytes + 2 * SLACK);
        // Gaps between large vectors take addresses, though no memory.
        let large = 2 * whole;
        let survivors = limit::overdrawn(max_nursery);
        let (statics, roots) = (Site::max_count(max_bytes) * WORD, max_bytes / 4 + SLACK);
        let cards = 2 * large / CARD_BYTES;
        let capacities =
            [large, cards, half, statics, roots, whole, whole, survivors, whole, survivors];
        let (reservation, spaces) = space::reserve(capacities)?;
        let [large, cards, entries, statics, roots, old, spare_old, young @ ..] = spaces;
        let [survivors, nursery, spare_survivors] = young;
        Ok(Heap {
            nursery,
            limit: nursery.start,
            young_start: survivors.start,
            remembered: Remembered::new(entries, cards, &large),
            large: LargeVectors::new(large),
            site: Site::NONE,
            survivors,
            spare_survivors,
            old,
            spare_old,
            statics,
            roots,
            holds: Vec::new(),
            free_roots: roots::FreeRoots::default(),
            identities: identity::Identities::default(),
            weak_thunks: Vec::new(),
            max_bytes,
            max_nursery,
            stack_bytes: 0,
            code_bytes: 0,
            collections: 0,
            collected_bytes: 0,
            symbols: Symbols::default(),
            _reservation: reservation,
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
            self.remembered.add(slot);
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

    /// A node whose `fields` words the caller fills before the next safepoint.
    #[inline]
    pub(crate) fn allocate(&mut self, kind: Kind, fields: usize, site: Site) -> Value {
        let node = self.nursery.bump(fields + 1);
        // SAFETY: `bump` returned room for the header.
        unsafe { node.write(Header::new(kind, fields + 1, site).word()) };
        Value::pointer(node, kind.tag())
    }
}
