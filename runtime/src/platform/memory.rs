//! Address space. It is reserved without access, and committed a part at a time as it is needed.
//! What has not been committed faults when touched, so it serves as a guard.

use std::io;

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
        let flags = libc::MAP_PRIVATE | libc::MAP_ANON | libc::MAP_NORESERVE;
        let anywhere = std::ptr::null_mut();
        // SAFETY: a new anonymous mapping, at an address that the system chooses, disturbs nothing.
        let mapping =
            unsafe { libc::mmap(anywhere, bytes + HUGE_PAGE, libc::PROT_NONE, flags, -1, 0) };
        if mapping == libc::MAP_FAILED {
            return Err(io::Error::last_os_error());
        }
        Ok(Reservation { mapping: mapping.cast(), bytes })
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
        unsafe { libc::munmap(self.mapping.cast(), self.bytes + HUGE_PAGE) };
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

    /// Allows reading and writing. The system supplies each page, zeroed, when it is first touched.
    pub(crate) fn commit(self) -> io::Result<()> {
        self.protect(libc::PROT_READ | libc::PROT_WRITE)
    }

    /// Allows running the code that has been written here, and forbids changing it.
    pub(crate) fn make_executable(self) -> io::Result<()> {
        #[cfg(target_arch = "aarch64")]
        {
            unsafe extern "C" {
                fn __clear_cache(start: *mut u8, end: *mut u8);
            }
            // SAFETY: the pages have been written, so they are committed.
            unsafe { __clear_cache(self.start, self.start.wrapping_add(self.bytes)) };
        }
        self.protect(libc::PROT_READ | libc::PROT_EXEC)
    }

    fn protect(self, access: libc::c_int) -> io::Result<()> {
        // SAFETY: the pages lie in a reservation of this crate's, and keep their content.
        match unsafe { libc::mprotect(self.start.cast(), self.bytes, access) } {
            0 => Ok(()),
            _ => Err(io::Error::last_os_error()),
        }
    }

    /// Asks for huge pages, where the system has them. A refusal costs only time.
    pub(crate) fn prefer_huge(self) {
        // SAFETY: the advice changes no content.
        #[cfg(target_os = "linux")]
        unsafe {
            libc::madvise(self.start.cast(), self.bytes, libc::MADV_HUGEPAGE)
        };
    }

    /// Gives the memory back to the system. The pages stay committed.
    ///
    /// # Safety
    /// Nothing may be read from them until it has been written again.
    pub(crate) unsafe fn release(self) {
        // SAFETY: the caller's promise.
        unsafe { libc::madvise(self.start.cast(), self.bytes, libc::MADV_DONTNEED) };
    }
}

pub(crate) fn page_size() -> usize {
    // SAFETY: it only asks.
    usize::try_from(unsafe { libc::sysconf(libc::_SC_PAGESIZE) }).unwrap_or(HUGE_PAGE)
}
