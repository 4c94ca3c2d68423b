//! Pages, through `mmap`.

use std::io;

use crate::platform::memory::{HUGE_PAGE, Pages};

/// The addresses to leave for the host's own stack and heap, where there is a limit on them.
pub(crate) const HOST_BYTES: usize = 448 << 20;

pub fn reserve(bytes: usize) -> io::Result<*mut u8> {
    map(bytes, libc::PROT_NONE, libc::MAP_NORESERVE)
}

pub(super) fn map(bytes: usize, access: libc::c_int, flags: libc::c_int) -> io::Result<*mut u8> {
    let flags = flags | libc::MAP_PRIVATE | libc::MAP_ANON;
    // SAFETY: a new anonymous mapping, at an address that the system chooses, disturbs nothing.
    match unsafe { libc::mmap(std::ptr::null_mut(), bytes, access, flags, -1, 0) } {
        libc::MAP_FAILED => Err(io::Error::last_os_error()),
        mapping => Ok(mapping.cast()),
    }
}

/// # Safety
/// This is a whole mapping, and nothing points into it.
pub unsafe fn unreserve(mapping: *mut u8, bytes: usize) {
    // SAFETY: the caller's promise.
    unsafe { libc::munmap(mapping.cast(), bytes) };
}

pub fn commit(pages: Pages) -> io::Result<()> {
    protect(pages, libc::PROT_READ | libc::PROT_WRITE)
}

pub(super) fn protect(pages: Pages, access: libc::c_int) -> io::Result<()> {
    // SAFETY: the pages lie in a reservation of this crate's, and keep their content.
    match unsafe { libc::mprotect(pages.start().cast(), pages.bytes(), access) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

pub fn prefer_huge(_pages: Pages) {
    // SAFETY: the advice changes no content.
    #[cfg(target_os = "linux")]
    unsafe {
        libc::madvise(_pages.start().cast(), _pages.bytes(), libc::MADV_HUGEPAGE)
    };
}

/// # Safety
/// As for `Pages::release`.
pub unsafe fn release(pages: Pages) {
    let (start, bytes) = (pages.start().cast(), pages.bytes());
    if cfg!(target_os = "macos") {
        // There, `MADV_DONTNEED` and `MADV_FREE` leave pages in the process's footprint.
        // `MADV_FREE_REUSABLE` takes them out, but needs a `MADV_FREE_REUSE` before the next write,
        // and allocation writes with no warning. Fresh pages in place of the old need no such call.
        let flags = libc::MAP_FIXED | libc::MAP_PRIVATE | libc::MAP_ANON;
        // SAFETY: the caller's promise, and the pages lie in a reservation of this crate's.
        unsafe { libc::mmap(start, bytes, libc::PROT_READ | libc::PROT_WRITE, flags, -1, 0) };
    } else {
        // SAFETY: the caller's promise.
        unsafe { libc::madvise(start, bytes, libc::MADV_DONTNEED) };
    }
}

/// It fails before Linux 5.7, which cannot leave `from` mapped.
///
/// # Safety
/// As for `Pages::hand_to`.
#[cfg(target_os = "linux")]
pub unsafe fn remap(from: Pages, to: Pages) -> bool {
    /// The `libc` crate has no name for `MREMAP_DONTUNMAP` on every C library.
    const DONT_UNMAP: libc::c_int = 4;
    let (bytes, flags) = (from.bytes(), libc::MREMAP_MAYMOVE | libc::MREMAP_FIXED | DONT_UNMAP);
    // SAFETY: the caller's promise, and both lie in reservations of this crate's.
    let moved = unsafe { libc::mremap(from.start().cast(), bytes, bytes, flags, to.start()) };
    if moved == libc::MAP_FAILED {
        // A failure may come after `to` has been unmapped.
        let flags = libc::MAP_FIXED | libc::MAP_PRIVATE | libc::MAP_ANON | libc::MAP_NORESERVE;
        let access = libc::PROT_READ | libc::PROT_WRITE;
        // SAFETY: as above.
        let mapped = unsafe { libc::mmap(to.start().cast(), bytes, access, flags, -1, 0) };
        assert_ne!(mapped, libc::MAP_FAILED, "the system took back a page of the heap");
    }
    moved != libc::MAP_FAILED
}

/// It is 16 KiB on Apple's processors, and up to 64 KiB on other ARM systems.
pub(crate) fn page_size() -> usize {
    // SAFETY: it only asks.
    usize::try_from(unsafe { libc::sysconf(libc::_SC_PAGESIZE) }).unwrap_or(HUGE_PAGE)
}
