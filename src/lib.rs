//! The lazy Scheme of SICP 4.2, on a graph reducer.

mod core;
mod datum;
mod error;
mod expand;
mod read;
mod source;
