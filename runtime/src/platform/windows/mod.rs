//! Windows.

#[cfg(feature = "native")]
pub(super) mod code;
mod console;
pub(super) mod memory;
pub(super) mod parent;
pub(super) mod paths;
pub(super) mod signal;
pub mod stream;
pub(crate) mod ticker;

use std::io;

pub use memory::usable_memory;
use windows_sys::core::BOOL;

pub use super::hosted::{clock, files, process};

pub(super) mod limits {
    /// Windows has nothing like `ulimit -d`.
    pub fn data_limit() -> Option<usize> {
        None
    }
}

fn checked(succeeded: BOOL) -> io::Result<()> {
    if succeeded == 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}
