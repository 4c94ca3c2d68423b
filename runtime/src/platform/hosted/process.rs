//! What a process gets from the system: its environment, a random seed, a stack and a parent.

pub(crate) use std::env::vars_os as environment;
use std::io;

use crate::platform::memory::Reservation;
pub use crate::platform::system::limits::data_limit;
pub use crate::platform::system::parent::end_with_parent;

pub(crate) fn seed() -> u64 {
    fastrand::u64(..)
}

/// Runs `job` with at least half of `bytes` left on the Rust stack, unless the system refuses them.
pub fn with_stack<T>(bytes: usize, job: impl FnOnce() -> T) -> io::Result<T> {
    if stacker::remaining_stack().is_some_and(|left| left >= bytes / 2) {
        return Ok(job());
    }
    // `stacker` commits the whole stack and panics if it cannot, so ask for the same memory first.
    Reservation::new(bytes)?.pages(0, bytes).commit()?;
    Ok(stacker::grow(bytes, job))
}
