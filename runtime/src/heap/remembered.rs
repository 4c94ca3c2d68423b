//! The remembered set: the slots outside the young spaces that may point into them.
//!
//! An entry is the address of a slot. For a large vector it is the address of a *card*, a short run
//! of slots, with its lowest bit set; a card is marked when it is entered, and so is entered once.
//! A long set makes a collection due, so the set stays small however much a program stores.

use std::io;

use super::Value;
use super::space::{Space, WORD};

pub(crate) const CARD_BYTES: usize = 128;
pub(crate) const CARD_BIT: u64 = 1;
/// A set longer than this calls for a collection.
const USUAL_BYTES: usize = 1 << 20;
/// Native code adds nothing to a set this long, and so many bytes are always committed.
const NATIVE_BYTES: usize = USUAL_BYTES + USUAL_BYTES / 2;

#[derive(Clone, Copy)]
pub(crate) struct Remembered {
    pub(crate) entries: Space,
    /// A byte for each card of the large vectors' space: whether it has an entry.
    cards: Space,
    large_start: *mut Value,
    large_capacity: usize,
}

impl Remembered {
    pub(super) fn new(entries: Space, cards: Space, large: &Space) -> Remembered {
        assert!(cards.capacity() * CARD_BYTES >= large.capacity());
        Remembered { entries, cards, large_start: large.start, large_capacity: large.capacity() }
    }

    /// Call when the large vectors' space has grown to `bytes`.
    pub(super) fn cover(&mut self, bytes: usize) -> io::Result<()> {
        let lacking = (bytes / CARD_BYTES).saturating_sub(self.cards.bytes());
        self.cards.make_room(lacking)?;
        self.cards.bump(lacking.div_ceil(WORD));
        Ok(())
    }

    /// How far the set is past the length that calls for a collection.
    #[inline]
    pub(super) fn excess(&self) -> isize {
        self.entries.bytes() as isize - USUAL_BYTES as isize
    }

    /// Commits the entries that native code may write, and returns their end.
    pub(crate) fn native_ceiling(&mut self) -> io::Result<*mut Value> {
        self.entries.make_room(NATIVE_BYTES)?;
        Ok(self.entries.start.wrapping_byte_add(NATIVE_BYTES))
    }

    /// What to add to a slot's address, divided by `CARD_BYTES`, to get the address of its mark.
    pub(crate) fn card_bias(&self) -> usize {
        (self.cards.start as usize).wrapping_sub(self.large_start as usize / CARD_BYTES)
    }

    /// The mark of the card of `slot`, if that lies in a large vector.
    #[inline]
    fn mark_of(&self, slot: *const Value) -> Option<*mut bool> {
        let offset = (slot as usize).wrapping_sub(self.large_start as usize);
        (offset < self.large_capacity).then(|| {
            assert!(offset / CARD_BYTES < self.cards.bytes());
            self.cards.start.cast::<bool>().wrapping_add(offset / CARD_BYTES)
        })
    }

    /// The entry that stands for `slot`.
    pub(crate) fn entry_for(&self, slot: *const Value) -> Value {
        match self.mark_of(slot) {
            Some(_) => Value(slot as u64 & !(CARD_BYTES as u64 - 1) | CARD_BIT),
            None => Value(slot as u64),
        }
    }

    #[inline]
    pub(crate) fn add(&mut self, slot: *mut Value) {
        match self.mark_of(slot) {
            // SAFETY: `mark_of` checked that the mark is committed.
            Some(mark) if unsafe { mark.replace(true) } => {}
            _ => _ = self.entries.push(self.entry_for(slot)),
        }
    }

    /// The slots of the entry at `index`, whose card is unmarked so that it can be entered again.
    /// A card's first word may be a header.
    #[inline]
    pub(crate) fn open(&mut self, index: usize) -> (*mut Value, usize) {
        let entry = self.entries.words()[index];
        let Some(mark) = self.mark_of(entry.node()) else { return (entry.node(), 1) };
        // SAFETY: `mark_of` checked that the mark is committed.
        unsafe { mark.write(false) };
        (entry.node(), CARD_BYTES / WORD)
    }

    pub(crate) fn clear(&mut self) {
        (0..self.entries.words().len()).for_each(|index| _ = self.open(index));
        self.entries.clear();
    }
}
