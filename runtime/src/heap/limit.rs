//! When a collection is due, and what counts against the heap limit.

use std::io;

use super::space::WORD;
use super::{Header, Heap, Value};
use crate::fault::{Fault, Outcome};

const MAX_NURSERY: usize = 16 << 20;
/// How far a collection may be overdue before native code stops and leaves the rest to a poll.
const OVERDRAFT: usize = 1 << 20;
/// What one straight run of native code may allocate beyond its check.
pub(crate) const NATIVE_RUN_BYTES: usize = 64 << 10;
/// An allocation up to this size is left to the next collection to judge.
const SMALL_BYTES: usize = 256 << 10;
/// So much code is part of the fixed cost of the process: the library that a small program uses.
const FREE_CODE_BYTES: usize = 4 << 20;

pub(super) fn max_nursery(max_bytes: usize) -> usize {
    MAX_NURSERY.min(max_bytes / 16)
}

/// The most that native code can take a nursery of `bytes` to.
pub(super) fn overdrawn(bytes: usize) -> usize {
    bytes + OVERDRAFT + NATIVE_RUN_BYTES
}

impl Heap {
    /// How many bytes ago a collection became due. Anything outside the nursery that calls for a
    /// collection does so by lowering `limit`.
    #[inline]
    fn overdraft(&self) -> isize {
        (self.nursery.top as isize).wrapping_sub(self.limit as isize).max(self.remembered.excess())
    }

    /// The one test of whether the heap wants a collection.
    #[inline]
    pub(crate) fn is_due(&self) -> bool {
        self.overdraft() > 0
    }

    #[inline]
    pub(crate) fn is_long_overdue(&self) -> bool {
        self.overdraft() > OVERDRAFT as isize
    }

    /// Memory taken outside the nursery brings the next collection nearer, as memory inside does.
    pub(super) fn spend(&mut self, bytes: usize) {
        self.limit = self.limit.wrapping_byte_sub(bytes.min(self.max_bytes));
    }

    /// Counts `bytes` of code, or of what is kept for the sake of code, against the limit for good.
    pub fn count_code(&mut self, bytes: usize) {
        self.code_bytes += bytes;
        if self.code_bytes > FREE_CODE_BYTES {
            self.spend(bytes);
        }
    }

    /// The bytes of compiled code that count against the limit.
    pub fn code_bytes(&self) -> usize {
        self.code_bytes.saturating_sub(FREE_CODE_BYTES)
    }

    /// Commits the part of the nursery that native code may fill, and returns the address from which
    /// it must not start to allocate.
    pub(crate) fn native_ceiling(&mut self) -> io::Result<*mut Value> {
        let bytes = overdrawn(self.max_nursery);
        self.nursery.make_room(bytes.saturating_sub(self.nursery.bytes()))?;
        Ok(self.nursery.start.wrapping_byte_add(bytes - NATIVE_RUN_BYTES))
    }

    /// The nodes that a full collection might have to copy.
    pub(crate) fn movable_bytes(&self) -> usize {
        self.old.bytes() + self.survivors.bytes() + self.nursery.bytes()
    }

    /// The bytes of the nodes outside the nursery. Just after a full collection, all of them are live.
    pub(crate) fn kept_bytes(&self) -> usize {
        self.old.bytes() + self.survivors.bytes() + self.large.bytes()
    }

    /// The memory that a full collection of `movable` bytes could take, with a little for a census.
    pub(crate) fn footprint(&self, movable: usize) -> usize {
        let tables = self.symbols.bytes() + self.identities.bytes() + self.roots.bytes();
        let fixed = self.large.bytes() + self.stack_bytes + self.code_bytes();
        2 * movable + movable / 16 + tables + fixed
    }

    /// About the most that could be live under the limit.
    pub(crate) fn room(&self) -> usize {
        self.max_bytes.saturating_sub(self.footprint(0)) / 5 * 2 + self.large.bytes()
    }

    /// Refuses an allocation of `bytes` that the limit could never hold, however much of the heap is
    /// garbage. Call it before building anything whose size the program chose.
    pub fn reserve(&mut self, bytes: usize) -> Outcome<()> {
        let wanted = bytes.saturating_add(self.nursery.bytes());
        if bytes / WORD >= Header::MAX_WORDS || wanted > self.max_bytes / 2 {
            return Err(Fault::heap_limit());
        }
        self.nursery.make_room(bytes).map_err(|_| Fault::heap_limit())
    }

    /// Refuses `bytes` more memory if the limit cannot hold it beside all that is in the heap now.
    /// Much of the heap may be garbage, so the caller must be able to try again after a collection.
    pub(crate) fn afford(&self, bytes: usize) -> Outcome<()> {
        let wanted = || bytes.saturating_add(self.footprint(self.movable_bytes()));
        match bytes <= SMALL_BYTES || wanted() <= self.max_bytes {
            true => Ok(()),
            false => Err(Fault::heap_limit()),
        }
    }
}
