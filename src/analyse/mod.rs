//! Facts about code that depend on what its globals mean now. The emitter and the engine ask.

mod forced;

pub use forced::{FirstForced, Receiver, forced_first};
