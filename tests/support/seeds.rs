//! Runs a check on a range of seeds, each as a test of its own.

use std::env;
use std::process::ExitCode;

use libtest_mimic::{Arguments, Failed, Trial};

pub fn setting(name: &str, default: u64) -> u64 {
    let parse = |text: String| text.parse().unwrap_or_else(|_| panic!("{name} takes a number"));
    env::var(name).map_or(default, parse)
}

/// `REDUCE_FIRST_SEED` and `REDUCE_SEEDS` choose other seeds than the first `count`.
pub fn run(count: u64, check: fn(u64) -> Result<(), Failed>) -> ExitCode {
    let first = setting("REDUCE_FIRST_SEED", 0);
    let seeds = first..first + setting("REDUCE_SEEDS", count);
    let trials = seeds.map(|seed| Trial::test(format!("seed-{seed}"), move || check(seed)));
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit_code()
}
