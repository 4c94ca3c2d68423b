//! The runtime of `reduce`: a heap graph, the collector that copies it and the reducer that
//! rewrites it. It never sees source text or a terminal.
//!
//! This crate serves `reduce-scheme` alone and makes no promise of stability.
//!
//! Its modules are floors, and each uses only those below it:
//!
//! ```text
//! runtime                               the parts below, plugged together for the host
//! jit                                   tiering, the optimiser, deoptimisation, native code
//! speculate                             evaluation ahead
//! reducer                               the interpreter, forcing, calls, continuations
//! inspect                               reading the heap and the stack; sampling
//! gc, primitives                        the collector; procedures written in Rust
//! code                                  instructions, bodies, frames, the stack
//! context, number, print                what a primitive works with: ports, numbers, printing
//! heap, fault                           values, nodes, spaces
//! platform                              addresses, memory size, signals, streams
//! ```
//!
//! # Note: what stays trusted
//!
//! A function that reads a field, a register or a step either checks or is `unsafe`. Three things
//! are beyond any cheap check, and safe functions rely on them:
//!
//! - No `Value` is used after a collection, unless a root held it.
//! - The host's compiler keeps the promises that `code/validate.rs` lists.
//! - Inside this crate, a `Value` is made from raw bits only where they are a value, a new node is
//!   filled before the next safepoint, and the stack and every saved run of it are whole frames.

// What only native code reads goes unused in a build without it.
#![cfg_attr(not(feature = "native"), expect(dead_code))]

pub mod code;
pub mod context;
pub mod fault;
pub mod gc;
pub mod heap;
pub mod inspect;
pub mod jit;
pub mod number;
pub mod platform;
pub mod primitives;
pub mod print;
pub mod reducer;
mod runtime;
pub mod speculate;

pub use context::Context;
pub use context::port::Ports;
pub use fault::{Fault, FaultKind, Outcome};
pub use heap::{Heap, Kind, Site, Symbol, Value};
pub use number::Number;
pub use print::describe;
pub use runtime::{Runtime, Settings};
