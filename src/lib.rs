//! The lazy Scheme of SICP 4.2, on a graph reducer.

mod analyse;
pub mod cli;
mod core;
mod datum;
mod diagnostic;
mod emit;
mod engine;
mod error;
mod expand;
mod library;
mod read;
mod source;
mod view;
mod world;
