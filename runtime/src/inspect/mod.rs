//! Reading the heap and the stack of a machine, without changing what it computes.
//!
//! Nothing here moves a node. A *census* (`piles.rs`) looks for thunks that should be evaluated
//! ahead. A *survey* (`survey.rs`) says what fills the heap and what holds that. The monitor
//! (`monitor.rs`) samples the live bytes over a run, and `growth` judges those samples.

mod frames;
mod growth;
mod held;
mod holders;
mod live;
mod monitor;
mod outlook;
pub(crate) mod piles;
mod recursion;
pub(crate) mod sampler;
mod sharing;
mod statistics;
mod streams;
mod survey;

pub use frames::{Activation, Frames, Waiter};
pub use growth::{Climb, Curve, Forecast, Trend};
pub use held::HeldCode;
pub use holders::{Holder, Holding, Keeper, Link};
pub(crate) use monitor::Monitor;
pub use monitor::Watch;
pub use outlook::{Outlook, Overlap};
pub use recursion::Recursion;
pub use sampler::{Samples, Spot, without_cycles};
pub(crate) use sharing::unshared;
pub use statistics::{Sample, Statistics};
pub use survey::{Kept, Share, Survey};

pub use crate::gc::reach::{Change, Findings};
pub(crate) use crate::gc::walk::Visited;
