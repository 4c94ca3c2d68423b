//! Pages, as blocks of the module's one memory. A browser supplies a page when it is first touched, so
//! a block is as cheap as a reservation. But nothing faults, and nothing is given back until the
//! worker ends.

use std::alloc::{self, GlobalAlloc, Layout, System};
use std::arch::wasm32::memory_size;
use std::io::{self, ErrorKind};

use crate::platform::memory::Pages;

/// The addresses to leave for the host's own heap.
pub(crate) const HOST_BYTES: usize = 96 << 20;

/// Whenever the memory grows, it is left with this much free.
const SPARE_BYTES: usize = 256 << 20;

/// Rust's allocator grows the memory by as little as 64 KiB, and Safari may copy all of the memory
/// each time. This one follows each growth with a large one, so that few more are needed.
struct GrowingInStrides;

#[global_allocator]
static ALLOCATOR: GrowingInStrides = GrowingInStrides;

fn with_spare(allocate: impl FnOnce() -> *mut u8) -> *mut u8 {
    let (pages, block) = (memory_size(0), allocate());
    if memory_size(0) != pages {
        let layout = Layout::new::<[u8; SPARE_BYTES]>();
        // SAFETY: the size is not zero.
        let spare = std::hint::black_box(unsafe { System.alloc(layout) });
        if !spare.is_null() {
            // SAFETY: it was just allocated so. The memory cannot shrink, so `System` keeps it.
            unsafe { System.dealloc(spare, layout) };
        }
    }
    block
}

// SAFETY: every block is allocated and freed by `System`. No method may be inlined: `System` reads a
// header that lies before each block, and the compiler takes a caller's block to have nothing there.
unsafe impl GlobalAlloc for GrowingInStrides {
    #[inline(never)]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promise.
        with_spare(|| unsafe { System.alloc(layout) })
    }

    #[inline(never)]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, bytes: usize) -> *mut u8 {
        // SAFETY: the caller's promise.
        with_spare(|| unsafe { System.realloc(block, layout, bytes) })
    }

    #[inline(never)]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(block, layout) };
    }
}

/// A heap may have half of this, and takes eight times its limit of the 4 GiB of addresses.
pub fn usable_memory() -> Option<usize> {
    Some(512 << 20)
}

pub fn reserve(bytes: usize) -> io::Result<*mut u8> {
    let layout = Layout::array::<u8>(bytes).map_err(|_| ErrorKind::OutOfMemory)?;
    assert!(bytes > 0);
    // SAFETY: its size is not zero.
    let block = unsafe { alloc::alloc(layout) };
    if block.is_null() { Err(ErrorKind::OutOfMemory.into()) } else { Ok(block) }
}

/// # Safety
/// This is a whole block, and nothing points into it.
pub unsafe fn unreserve(block: *mut u8, bytes: usize) {
    // SAFETY: the caller's promise, and `reserve` checked the layout.
    unsafe { alloc::dealloc(block, Layout::from_size_align_unchecked(bytes, 1)) };
}

/// The block may have been used before.
pub fn commit(pages: Pages) -> io::Result<()> {
    // SAFETY: the pages lie in a block of this crate's, and are not in use.
    unsafe { pages.start().write_bytes(0, pages.bytes()) };
    Ok(())
}

pub fn prefer_huge(_: Pages) {}

/// # Safety
/// As for `Pages::release`.
pub unsafe fn release(_: Pages) {}
