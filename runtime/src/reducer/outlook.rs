//! Outlooks, as the host asks for them. The machine must have stopped just after a full collection.

use super::Machine;
use crate::heap::Root;
use crate::inspect::{Outlook, Overlap};

impl Machine {
    /// The bytes that have been allocated so far, and those that a full collection might have to copy.
    pub fn heap_size(&self) -> (u64, u64) {
        let heap = &self.context.heap;
        (
            self.collector.counts.bytes_allocated + heap.nursery.bytes() as u64,
            heap.kept_bytes() as u64,
        )
    }

    /// What any code may reach, with no global yet.
    pub fn common_outlook(&mut self) -> Outlook {
        Outlook::new(&self.roots().1)
    }

    /// What the evaluation in progress can reach.
    pub fn present_outlook(&mut self) -> Outlook {
        Outlook::present(&self.roots().1)
    }

    /// What later top-level forms can reach.
    pub fn lasting_outlook(&mut self) -> Outlook {
        Outlook::lasting(&self.roots().1)
    }

    pub fn extend_outlook(&mut self, outlook: &mut Outlook, globals: &[Root]) {
        outlook.extend(&self.roots().1, globals);
    }

    pub fn overlap(&mut self, one: &Outlook, other: &Outlook) -> Overlap {
        one.overlap(other, &self.roots().1)
    }
}
