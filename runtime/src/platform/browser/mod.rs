//! WebAssembly in a browser's worker. There is no system but what the page's script supplies.

pub mod clock;
pub mod files;
pub(super) mod memory;
pub mod page;
pub mod process;
pub mod stream;

pub use memory::usable_memory;

pub(super) mod signal {
    pub use super::page::asks_to_stop;

    /// A worker has no signals, so the machine polls `asks_to_stop` instead.
    pub fn listen(_: fn() -> bool) {}
}

pub(crate) mod ticker {
    use std::io;
    use std::time::Duration;

    pub(crate) struct Ticker;

    impl Ticker {
        pub(crate) fn start(_: Duration, _: fn(), _: fn(usize)) -> io::Result<Ticker> {
            Err(io::Error::other("a browser has no timer that can interrupt a program"))
        }
    }
}
