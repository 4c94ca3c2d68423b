#![doc = include_str!("../docs/embedding.md")]
#![warn(missing_docs)]

mod advise;
mod analyse;
mod api;
#[doc(hidden)]
pub mod cli;
mod core;
mod datum;
mod diagnostic;
mod engine;
mod error;
mod expand;
mod figures;
mod inspector;
mod library;
mod link;
mod lower;
mod program;
mod read;
mod source;
mod tools;
mod usage;

pub use api::{Capture, Elements, Engine, Error, Interrupter, Statistics, Value};
pub use engine::{Ahead, Backend, Optimise, Options, Promises, Recompute, Strategy, Strictness};
pub use error::ErrorKind;
