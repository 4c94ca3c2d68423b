//! The memory that native code lies in. A page is written, made executable, and never changed again.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use cranelift_jit::{BranchProtection, JITMemoryKind, JITMemoryProvider};
use cranelift_module::{ModuleError, ModuleResult};

use crate::platform::code::{self, page_size};
use crate::platform::memory::{HUGE_PAGE, Pages, Reservation};

/// Any code must be able to call any other, and on AArch64 a call reaches this far.
const MAX_BYTES: usize = 128 << 20;

/// The machine owns the arena, so running code stays mapped whatever happens to the compiler's thread.
pub(super) struct Arena {
    reservation: Reservation,
    /// The bytes from its start that are executable.
    finished: AtomicUsize,
}

impl Arena {
    /// Code may take an eighth of the heap limit. Past that the interpreter runs.
    pub(super) fn new(max_heap_bytes: usize) -> io::Result<Arc<Arena>> {
        let bytes = (max_heap_bytes / 8).min(MAX_BYTES).next_multiple_of(HUGE_PAGE);
        Ok(Arc::new(Arena { reservation: code::reserve(bytes)?, finished: AtomicUsize::new(0) }))
    }

    pub(super) fn finished_bytes(&self) -> usize {
        self.finished.load(Ordering::Relaxed)
    }
}

/// Cranelift's own providers panic when the system refuses them, and unmap their code.
pub(super) struct Provider {
    arena: Arc<Arena>,
    top: usize,
}

impl Provider {
    pub(super) fn new(arena: Arc<Arena>) -> Provider {
        Provider { arena, top: 0 }
    }

    /// Does `change` to the pages from the last finished one up to `top`, and returns their end.
    fn unfinished(&self, change: fn(Pages) -> io::Result<()>) -> io::Result<usize> {
        let (start, end) = (self.arena.finished_bytes(), self.top.next_multiple_of(page_size()));
        if end > self.arena.reservation.bytes() {
            return Err(io::ErrorKind::OutOfMemory.into());
        }
        change(self.arena.reservation.pages(start, end - start)).map(|()| end)
    }
}

impl JITMemoryProvider for Provider {
    fn allocate(&mut self, size: usize, align: u64, kind: JITMemoryKind) -> io::Result<*mut u8> {
        if !matches!(kind, JITMemoryKind::Executable) {
            return Err(io::ErrorKind::Unsupported.into());
        }
        let start = self.top.next_multiple_of(align as usize);
        self.top = start + size;
        self.unfinished(code::open)?;
        Ok(self.arena.reservation.pages(start, size).start())
    }

    unsafe fn free_memory(&mut self) {}

    fn finalize(&mut self, _: BranchProtection) -> ModuleResult<()> {
        let end = self.unfinished(code::seal);
        self.top = end.map_err(|err| ModuleError::Allocation { err })?;
        self.arena.finished.store(self.top, Ordering::Relaxed);
        Ok(())
    }
}
