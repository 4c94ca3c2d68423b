//! The tests that need more than a script: a pipe, a signal, a file to inspect or the Rust API.
//!
//! They are one program, so that they are linked once and share the cores. A test is named
//! `MODULE::FUNCTION`, so `cargo test --test suite prompt::` runs one module.

mod advice;
mod baselines;
mod bench;
mod check;
mod collector;
mod command;
mod embedding;
mod exploring;
mod growth;
mod listing;
mod optimiser;
mod pictures;
mod process;
mod profile;
mod prompt;
#[cfg(unix)]
mod recipes;
mod recomputation;
mod remedies;
mod reports;
mod session;
#[path = "../support/statistics.rs"]
mod statistics;
mod steps;
mod streams;
#[path = "../support/mod.rs"]
mod support;
mod tour;
mod true_steps;
mod unseen;
mod views;
