//! What differs from one system to another. This is the lowest floor, and knows nothing of values.

mod limits;
pub(crate) mod memory;
pub mod signal;
pub mod stream;
pub(crate) mod ticker;

pub use limits::usable_memory;
