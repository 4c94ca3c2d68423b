//! Linux, macOS and their kin.

#[cfg(feature = "native")]
#[cfg_attr(all(target_os = "macos", target_arch = "aarch64"), path = "apple_code.rs")]
pub(super) mod code;
pub(super) mod limits;
pub(super) mod memory;
pub(super) mod parent;
pub(super) mod paths;
pub(super) mod signal;
pub mod stream;
pub(crate) mod ticker;

pub use limits::usable_memory;

pub use super::hosted::{clock, files, process};
