//! Reading the heap and the stack of a machine, without changing what it computes.

mod activations;
mod backtrace;
mod outlook;
pub(crate) mod sampler;
mod sharing;

pub use activations::Activation;
pub use backtrace::Waiter;
pub use outlook::{Outlook, Overlap};
pub use sampler::{Samples, Spot, without_cycles};
pub(crate) use sharing::unshared;

pub(crate) use crate::gc::piles;
pub use crate::gc::reach::{Change, Findings};
pub(crate) use crate::gc::survey;
pub(crate) use crate::gc::walk::Visited;
pub use crate::gc::{Holder, Holding, Peak, Sample, Share, Statistics, Survey, Watch};
