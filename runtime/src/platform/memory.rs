//! Address space. It is reserved without access, and committed a part at a time as it is needed.
//! What has not been committed faults when touched, so it serves as a guard, except in a browser.

use std::io;

use super::system::memory as system;
pub(crate) use super::system::memory::HOST_BYTES;

/// Spaces start at a multiple of this, and are given back in such parts.
pub(crate) const HUGE_PAGE: usize = 2 << 20;

/// A range of addresses that nothing else will be given, aligned to a huge page.
pub(crate) struct Reservation {
    mapping: *mut u8,
    bytes: usize,
}

// SAFETY: it is only a range of addresses, and any thread may unmap one.
unsafe impl Send for Reservation {}
// SAFETY: its methods read nothing but its own two fields, which never change.
unsafe impl Sync for Reservation {}

impl Reservation {
    pub(crate) fn new(bytes: usize) -> io::Result<Reservation> {
        Reservation::made_by(system::reserve, bytes)
    }

    /// What `reserve` returns must be fit for the system's `unreserve`.
    pub(super) fn made_by(
        reserve: fn(usize) -> io::Result<*mut u8>,
        bytes: usize,
    ) -> io::Result<Reservation> {
        Ok(Reservation { mapping: reserve(bytes + HUGE_PAGE)?, bytes })
    }

    /// `bytes` from `offset`, which must be whole pages. They are valid as long as `self` is.
    pub(crate) fn pages(&self, offset: usize, bytes: usize) -> Pages {
        let start = self.mapping.map_addr(|address| address.next_multiple_of(HUGE_PAGE));
        Pages { start, bytes: self.bytes }.part(offset, bytes)
    }

    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        // SAFETY: this is the whole mapping, and its owner has outlived all that points into it.
        unsafe { system::unreserve(self.mapping, self.bytes + HUGE_PAGE) };
    }
}

/// A part of a reservation.
#[derive(Clone, Copy)]
pub(crate) struct Pages {
    start: *mut u8,
    bytes: usize,
}

impl Pages {
    #[inline]
    pub(crate) fn start(self) -> *mut u8 {
        self.start
    }

    #[inline]
    pub(crate) fn bytes(self) -> usize {
        self.bytes
    }

    pub(crate) fn part(self, offset: usize, bytes: usize) -> Pages {
        assert!(offset + bytes <= self.bytes, "pages must lie inside their reservation");
        Pages { start: self.start.wrapping_add(offset), bytes }
    }

    /// Allows reading and writing pages that have not been committed before. They hold zeros.
    pub(crate) fn commit(self) -> io::Result<()> {
        if self.bytes == 0 { Ok(()) } else { system::commit(self) }
    }

    /// Asks for huge pages, where the system has them. A refusal costs only time.
    pub(crate) fn prefer_huge(self) {
        system::prefer_huge(self);
    }

    /// Hands the memory of these pages to `other`, which is as long, with no need for the system to
    /// clear it. Says whether the system could. Both stay committed.
    ///
    /// # Safety
    /// Nothing may be read from either until it has been written again.
    pub(crate) unsafe fn hand_to(self, other: Pages) -> bool {
        assert_eq!(self.bytes, other.bytes);
        // SAFETY: the caller's promise.
        #[cfg(target_os = "linux")]
        return unsafe { system::remap(self, other) };
        #[cfg(not(target_os = "linux"))]
        false
    }

    /// Gives the memory back to the system. The pages stay committed.
    ///
    /// # Safety
    /// Nothing may be read from them until it has been written again.
    pub(crate) unsafe fn release(self) {
        // SAFETY: the caller's promise.
        unsafe { system::release(self) };
    }
}
