//! The lazy Scheme of SICP 4.2, on a graph reducer.

mod core;
mod datum;
mod error;
mod read;
mod source;
