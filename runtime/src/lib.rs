//! The runtime of `reduce`: a heap graph, the collector that copies it and the reducer that
//! rewrites it. It never sees source text or a terminal.
//!
//! This crate serves `reduce-scheme` alone and makes no promise of stability.

// What only native code reads goes unused in a build without it.
#![cfg_attr(not(feature = "native"), expect(dead_code))]

pub mod context;
pub mod fault;
pub mod gc;
pub mod heap;
#[cfg_attr(not(feature = "native"), path = "native/absent.rs")]
mod native;
pub mod number;
pub mod port;
pub mod primitives;
pub mod print;
pub mod reducer;
pub mod signal;

pub use context::Context;
pub use fault::{Fault, FaultKind, Outcome};
pub use heap::{Heap, Kind, Site, Symbol, Value};
pub use number::Number;
pub use port::Ports;
pub use print::describe;
