//! Pages of code that are writable first and executable after. See "Note: publishing code".

use std::io;

use super::memory::protect;
pub use super::memory::{commit as open, reserve};
use crate::platform::memory::Pages;

/// Here the right to write belongs to the page and not to the thread, so there is nothing to
/// switch.
pub fn while_writing<T>(job: impl FnOnce() -> T) -> T {
    job()
}

pub fn seal(pages: Pages) -> io::Result<()> {
    // Clear the caches while the pages are still writable, since some processors count that as a
    // write.
    #[cfg(target_arch = "aarch64")]
    {
        unsafe extern "C" {
            fn __clear_cache(start: *mut u8, end: *mut u8);
        }
        // SAFETY: the pages have been written, so they are committed.
        unsafe { __clear_cache(pages.start(), pages.start().wrapping_add(pages.bytes())) };
    }
    protect(pages, libc::PROT_READ | libc::PROT_EXEC)
}
