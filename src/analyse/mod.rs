//! Facts about code that depend on what its globals mean now. The compiler and the engine ask.

mod flow;
mod forced;
mod future;
mod halves;
mod lookup;
mod private;
mod reentry;
mod selector;
mod walker;

pub use flow::unchanging;
pub use forced::{FirstForced, Receiver, forced_first};
pub use future::{
    Agenda, Cause, Deed, Facts, Future, Openness, Release, Search, Telling, Unrepeatable, Walker,
};
pub use halves::only_half;
pub use lookup::{Callee, KnownClause, Lookup};
pub use private::Loan;
pub use reentry::{is_repeatable, runs_no_code};
pub use selector::{only_selects, selections};
