//! Reading the heap and the stack of a machine, without changing what it computes.

mod activations;
mod backtrace;
pub(crate) mod sampler;

pub use activations::Activation;
pub use backtrace::Waiter;
pub use sampler::{Samples, Spot, without_cycles};
