//! Stand-ins for what a process gets from the system: its environment, a random seed and a stack.

use std::ffi::OsString;

use super::page;

pub(crate) fn environment() -> impl Iterator<Item = (OsString, OsString)> {
    std::iter::empty()
}

pub(crate) fn seed() -> u64 {
    page::random().to_bits()
}

/// The stack cannot grow. The linker sets the size of its part in memory, and the browser the rest.
pub fn with_stack<T>(_: usize, job: impl FnOnce() -> T) -> std::io::Result<T> {
    Ok(job())
}

pub fn data_limit() -> Option<usize> {
    None
}

/// A worker has no parent process.
pub fn end_with_parent(_: u32) -> std::io::Result<()> {
    Err(std::io::ErrorKind::Unsupported.into())
}
