//! Address space. Everything that grows is reserved once and never moves; the system supplies a
//! page when it is first touched.

use std::io;

use memmap2::{MmapMut, MmapOptions};

use super::Value;

pub(crate) const WORD: usize = size_of::<Value>();
const HUGE_PAGE: usize = 2 << 20;
/// How much of each space is left to small pages.
#[cfg(target_os = "linux")]
const SMALL_PAGED: usize = 2 * HUGE_PAGE;

/// A range of addresses, owned for as long as the heap.
pub(crate) struct Reservation(MmapMut);

impl Reservation {
    pub(crate) fn new(bytes: usize) -> io::Result<Reservation> {
        MmapOptions::new().len(bytes).no_reserve_swap().map_anon().map(Reservation)
    }

    pub(crate) fn start(&self) -> *mut Value {
        self.0.as_ptr() as *mut Value
    }

    /// An empty space over `bytes` of this reservation, from `offset`.
    pub(crate) fn space(&self, offset: usize, bytes: usize) -> Space {
        assert!(offset + bytes <= self.0.len());
        // Small programs stay on small pages; large ones take few faults.
        #[cfg(target_os = "linux")]
        if bytes > SMALL_PAGED {
            let advice = memmap2::Advice::HugePage;
            let _ = self.0.advise_range(advice, offset + SMALL_PAGED, bytes - SMALL_PAGED);
        }
        let start = self.start().wrapping_byte_add(offset);
        Space { top: start, start, end: start.wrapping_byte_add(bytes), touched: start }
    }

    /// Gives the pages of `space` beyond its first `keep` bytes back to the system.
    pub(crate) fn release(&self, space: &mut Space, keep: usize) {
        let keep = keep.max(space.bytes()).next_multiple_of(HUGE_PAGE);
        let touched = space.touched as usize - space.start as usize;
        if touched <= keep {
            return;
        }
        let offset = space.start as usize - self.start() as usize + keep;
        let length = (touched - keep).next_multiple_of(HUGE_PAGE).min(space.capacity() - keep);
        // SAFETY: the range lies above the space's top, so nothing refers to it.
        let _ = unsafe {
            self.0.unchecked_advise_range(memmap2::UncheckedAdvice::DontNeed, offset, length)
        };
        space.touched = space.start.wrapping_byte_add(keep);
    }
}

/// A run of words that is filled from the bottom by bumping `top`.
#[derive(Clone, Copy)]
pub(crate) struct Space {
    pub(crate) top: *mut Value,
    pub(crate) start: *mut Value,
    pub(crate) end: *mut Value,
    /// The highest that `top` has been when the space was emptied.
    pub(crate) touched: *mut Value,
}

impl Space {
    pub(crate) fn bytes(&self) -> usize {
        self.top as usize - self.start as usize
    }

    pub(crate) fn capacity(&self) -> usize {
        self.end as usize - self.start as usize
    }

    #[inline]
    pub(crate) fn holds(&self, address: *const Value) -> bool {
        (self.start.cast_const()..self.top.cast_const()).contains(&address)
    }

    #[inline]
    pub(crate) fn bump(&mut self, words: usize) -> *mut Value {
        let node = self.top;
        self.top = node.wrapping_add(words);
        assert!(self.top <= self.end, "a space overflowed its reservation");
        node
    }

    #[inline]
    pub(crate) fn push(&mut self, word: Value) -> *mut Value {
        let slot = self.bump(1);
        // SAFETY: `bump` returned a word inside the reservation.
        unsafe { slot.write(word) };
        slot
    }

    pub(crate) fn words(&self) -> &[Value] {
        // SAFETY: everything below `top` has been written.
        unsafe { std::slice::from_raw_parts(self.start, self.bytes() / WORD) }
    }

    /// Removes the first `count` words, and moves the rest down.
    pub(crate) fn drop_front(&mut self, count: usize) {
        let rest = self.words()[count..].len();
        // SAFETY: both runs lie below `top`.
        unsafe { self.start.copy_from(self.start.add(count), rest) };
        self.clear();
        self.bump(rest);
    }

    pub(crate) fn clear(&mut self) {
        self.touched = self.touched.max(self.top);
        self.top = self.start;
    }
}
