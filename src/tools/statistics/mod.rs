//! What a run did to the heap: `--gc-stats`, `--gc-log`, `--heap-profile`, and the explanation of a heap limit.

mod causes;
pub mod collections;
mod diagnosis;
pub mod growth;
pub mod heap_profile;
#[cfg(target_family = "wasm")]
pub mod live;
mod names;
mod recursion;
mod remedies;
mod streams;
pub mod summary;
mod written;
