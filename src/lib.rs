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
mod library;
mod lower;
mod read;
mod source;
mod tools;
mod usage;
mod world;

pub use api::{Capture, Elements, Engine, Error, Interrupter, Statistics, Value};
pub use engine::{Ahead, Backend, Optimise, Options, Strategy, Strictness};
pub use error::ErrorKind;
