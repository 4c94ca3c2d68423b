//! A space: a run of words that is filled from the bottom, and never moves.
//!
//! Its addresses are reserved once, and committed as it grows. A gap that is never committed lies
//! after each space, so a write that escaped every check would fault and not corrupt the next.

use std::io;

use super::Value;
use crate::platform::memory::{HUGE_PAGE, Pages, Reservation};

pub(crate) const WORD: usize = size_of::<Value>();
const GUARD_BYTES: usize = HUGE_PAGE;
/// Small programs stay on small pages; large ones take few faults.
pub(crate) const SMALL_PAGED: usize = 4 * HUGE_PAGE;
/// Small nodes and runs of frames are copied four words at a time, whatever their size.
const MIN_MARGIN: usize = 4 * WORD;

/// Empty spaces of at least these capacities, at rising addresses, and what owns their addresses.
pub(crate) fn reserve<const COUNT: usize>(
    capacities: [usize; COUNT],
) -> io::Result<(Reservation, [Space; COUNT])> {
    let capacities = capacities.map(|bytes| (bytes + MIN_MARGIN).next_multiple_of(HUGE_PAGE));
    let reservation = Reservation::new(capacities.iter().sum::<usize>() + COUNT * GUARD_BYTES)?;
    let mut offset = 0;
    let spaces = capacities.map(|bytes| {
        let pages = reservation.pages(offset, bytes);
        offset += bytes + GUARD_BYTES;
        let start = pages.start().cast();
        Space {
            top: start,
            start,
            end: start,
            touched: start,
            committed: 0,
            margin: MIN_MARGIN,
            pages,
        }
    });
    Ok((reservation, spaces))
}

#[derive(Clone, Copy)]
pub(crate) struct Space {
    pub(crate) top: *mut Value,
    pub(crate) start: *mut Value,
    /// `top` may rise to here, and `margin` more bytes are committed beyond.
    end: *mut Value,
    /// The highest that `top` is known to have been since memory was last given back.
    touched: *mut Value,
    committed: usize,
    margin: usize,
    pages: Pages,
}

impl Space {
    /// Keeps `bytes` committed beyond the top, for code that writes there with no check of its own.
    pub(crate) fn with_margin(mut self, bytes: usize) -> io::Result<Space> {
        self.margin = bytes;
        self.commit(0).map(|()| self)
    }

    #[inline]
    pub(crate) fn bytes(&self) -> usize {
        self.top as usize - self.start as usize
    }

    pub(crate) fn capacity(&self) -> usize {
        self.pages.bytes() - self.margin
    }

    #[inline]
    pub(crate) fn holds(&self, address: *const Value) -> bool {
        (self.start.cast_const()..self.top.cast_const()).contains(&address)
    }

    /// False once code that makes no check has taken the top into the margin.
    pub(crate) fn has_margin(&self) -> bool {
        self.top <= self.end
    }

    /// Makes sure that `bytes` more can be written.
    #[inline]
    pub(crate) fn make_room(&mut self, bytes: usize) -> io::Result<()> {
        match self.top.wrapping_byte_add(bytes) < self.end {
            true => Ok(()),
            false => self.commit(self.bytes() + bytes),
        }
    }

    #[cold]
    fn commit(&mut self, bytes: usize) -> io::Result<()> {
        if bytes > self.capacity() {
            return Err(io::ErrorKind::OutOfMemory.into());
        }
        let ample = (bytes + self.margin).max(self.committed + self.committed / 8);
        let wanted = ample.next_multiple_of(HUGE_PAGE).min(self.pages.bytes());
        self.pages.part(self.committed, wanted - self.committed).commit()?;
        let first_huge = self.committed.max(SMALL_PAGED);
        if wanted > first_huge {
            self.pages.part(first_huge, wanted - first_huge).prefer_huge();
        }
        self.committed = wanted;
        self.end = self.start.wrapping_byte_add(wanted - self.margin);
        Ok(())
    }

    /// # Panics
    /// If there is no room. Call `make_room` first for a size that the program chose.
    #[inline]
    pub(crate) fn bump(&mut self, words: usize) -> *mut Value {
        let node = self.top;
        self.top = node.wrapping_add(words);
        if self.top > self.end {
            self.catch_up();
        }
        node
    }

    #[cold]
    fn catch_up(&mut self) {
        self.commit(self.bytes()).expect("a space has room for all that the heap limit allows");
    }

    #[inline]
    pub(crate) fn push(&mut self, word: Value) -> *mut Value {
        let slot = self.bump(1);
        // SAFETY: `bump` returned a word that is committed.
        unsafe { slot.write(word) };
        slot
    }

    /// Pushes a few words that have just been stored one by one, and so would stall a wider load. The
    /// count is rounded up to a multiple of four, which the margin allows.
    ///
    /// # Safety
    /// The `words` lie in a space, and not in what this one is about to take.
    #[inline(always)]
    pub(crate) unsafe fn push_from_space(&mut self, words: &[Value]) {
        let (from, to) = (words.as_ptr(), self.bump(words.len()));
        for first in (0..words.len()).step_by(MIN_MARGIN / WORD) {
            for index in first..first + MIN_MARGIN / WORD {
                // SAFETY: each of the two spaces has that margin committed beyond its top.
                unsafe { to.add(index).write(from.add(index).read_volatile()) };
            }
        }
    }

    #[inline]
    pub(crate) fn words(&self) -> &[Value] {
        // SAFETY: everything below `top` has been committed.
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
        self.note_top();
        self.top = self.start;
    }

    /// Call before `top` is lowered by much, so that `trim` knows what there is to give back.
    #[inline]
    pub(crate) fn note_top(&mut self) {
        self.touched = self.touched.max(self.top);
    }

    /// The most bytes that the space has held since memory was last given back.
    pub(crate) fn touched_bytes(&self) -> usize {
        (self.touched as usize - self.start as usize).max(self.bytes())
    }

    /// Gives the system the memory that lies beyond both the top and the first `keep` bytes.
    pub(crate) fn trim(&mut self, keep: usize) {
        let keep = keep.max(self.bytes()).next_multiple_of(HUGE_PAGE);
        let touched = self.touched_bytes().next_multiple_of(HUGE_PAGE).min(self.committed);
        if touched > keep {
            // SAFETY: the range lies above the top, so nothing refers to it.
            unsafe { self.release(keep..touched) };
            self.touched = self.start.wrapping_byte_add(keep);
        }
    }

    /// Takes memory that `other` has touched and no longer uses, until this space has `bytes` of it.
    /// Fresh pages would cost a fault each, and the system would clear them.
    pub(crate) fn take_pages(&mut self, other: &mut Space, bytes: usize) {
        let whole = |bytes: usize| bytes.max(SMALL_PAGED).next_multiple_of(HUGE_PAGE);
        let (mut here, mut there) = (whole(self.touched_bytes()), whole(other.touched_bytes()));
        while here < bytes && there > whole(other.bytes()) && there <= other.committed {
            let is_committed = self.make_room(here + HUGE_PAGE - self.bytes()).is_ok();
            let from = other.pages.part(there - HUGE_PAGE, HUGE_PAGE);
            // SAFETY: each page lies above the top of its space, so nothing refers to it.
            if !is_committed || !unsafe { from.hand_to(self.pages.part(here, HUGE_PAGE)) } {
                return;
            }
            (here, there) = (here + HUGE_PAGE, there - HUGE_PAGE);
            self.touched = self.start.wrapping_byte_add(here);
            other.touched = other.start.wrapping_byte_add(there);
        }
    }

    /// Gives the system these whole pages, which are offsets from the start.
    ///
    /// # Safety
    /// The pages hold nothing that will be read.
    pub(crate) unsafe fn release(&self, range: std::ops::Range<usize>) {
        // SAFETY: the caller's promise.
        unsafe { self.pages.part(range.start, range.len()).release() };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_space_grows_to_its_capacity_and_no_further() {
        let (_reservation, [mut space, next]) = reserve([5 << 20, 0]).unwrap();
        (0..(5 << 20) / WORD).for_each(|index| _ = space.push(Value::fixnum(index as i64)));
        assert_eq!(space.words()[600_000], Value::fixnum(600_000));
        assert!(space.make_room(space.capacity() - space.bytes()).is_ok());
        assert!(space.make_room(space.capacity() - space.bytes() + WORD).is_err());
        assert!(next.start as usize - space.start as usize >= space.capacity() + GUARD_BYTES);
    }
}
