//! Reading the heap and the stack of a machine, without changing what it computes.
//!
//! Nothing here moves a node. A *census* (`piles.rs`) looks for thunks that should be evaluated
//! ahead. A *survey* (`survey.rs`) says what fills the heap and what holds that. The monitor
//! (`monitor.rs`) samples the live bytes over a run, and `growth` judges those samples.

mod frames;
mod growth;
mod held;
mod live;
mod monitor;
mod outlook;
pub(crate) mod piles;
pub(crate) mod sampler;
mod sharing;
mod statistics;
mod survey;

pub use frames::{Activation, Frames, Waiter};
pub use growth::{Climb, Curve, Forecast, Trend};
pub use held::HeldCode;
pub(crate) use monitor::Monitor;
pub use monitor::Watch;
pub use outlook::{Outlook, Overlap};
pub use sampler::{Samples, Spot, without_cycles};
pub(crate) use sharing::unshared;
pub use statistics::{Sample, Statistics};
pub use survey::{Holder, Holding, Kept, Share, Survey};

pub use crate::gc::reach::{Change, Findings};
pub(crate) use crate::gc::walk::Visited;
