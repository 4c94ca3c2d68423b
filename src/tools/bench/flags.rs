//! The flags that `--vary` can set. Each takes the values that the flag itself does.

use std::error::Error;

use super::plan::{Choice, refusal};
use crate::error::Problem;

/// To make another flag variable, add its name here.
pub const FLAGS: &[&str] = &[
    "strategy",
    "promises",
    "pairs",
    "ahead",
    "engine",
    "optimise",
    "sequence",
    "recompute",
    "nursery",
    "heap-growth",
    "max-heap",
    SEED,
];
pub const SEED: &str = "seed";

/// Where the program defines one of these names too, `--vary` means the flag if that accepts the values.
/// Any other name means the definition, so a flag that is added captures no program's name.
pub const PREFERRED: &[&str] = &["strategy", "pairs", "ahead", "engine", "optimise"];

/// `choice` as a value of the flag `name`. A size or a factor has its number, and nothing else does.
pub fn value_of(command: &clap::Command, name: &str, choice: &Choice) -> Result<Choice, Problem> {
    let flag = command.get_arguments().find(|flag| flag.get_long() == Some(name));
    let flag = flag.expect("each of `FLAGS` is a flag");
    let line = ["reduce", &format!("--{name}={}", choice.text)];
    let matches = command.clone().try_get_matches_from(line).map_err(|error| {
        let words = flag.get_possible_values();
        let words = Vec::from_iter(words.iter().map(|word| word.get_name())).join(", ");
        refusal(format!("`{}` is no value of `--{name}`", choice.written))
            .help(error.source().map_or(format!("it takes {words}"), ToString::to_string))
    })?;
    let (id, mut choice) = (flag.get_id().as_str(), choice.clone());
    choice.number = matches.try_get_one::<f64>(id).ok().flatten().copied();
    if let Ok(Some(&bytes)) = matches.try_get_one::<usize>(id) {
        (choice.text, choice.number) = (bytes.to_string(), Some(bytes as f64));
    }
    Ok(choice)
}
