//! Evaluation read back as Scheme, one step at a time: `--steps`, `--trace` and `,peek`.

pub mod naming;
pub mod pairs;
pub mod peek;
pub mod steps;
pub mod term;
pub mod trace;
