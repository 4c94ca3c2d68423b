//! The flags. `--help`, the completions and the manual page are all made from these comments.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};
use clap::{Parser, ValueHint};

use super::manual;
use super::size::{parse_heap_growth, parse_heap_size, parse_nursery_size};
use crate::diagnostic::Format;
use crate::engine::{
    Ahead, Backend, Echo, Optimise, Options, Promises, Recompute, Strategy, Strictness,
};
use crate::error::Problem;
use crate::tools::bench::Seed;

const EVALUATION: &str = "Evaluation";
const EXPERIMENTS: &str = "Experiments";
const TESTING: &str = "Switches for testing";

/// Run Scheme under the lazy evaluator of SICP 4.2
///
/// Runs the files in order in one environment, then each expression, and prints the value of every
/// top-level expression. With neither, it opens the prompt on a terminal, and otherwise reads the
/// program from standard input. Errors, statistics and traces go to standard error.
#[derive(Clone, Parser)]
#[command(name = "reduce", bin_name = "reduce", version, after_help = manual::after_help(), max_term_width = 100)]
#[command(args_override_self = true)]
pub struct Arguments {
    /// Programs to run in order, in one environment; `-` is standard input
    #[arg(value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,

    /// Words for the program's `(command-line)`
    #[arg(last = true, value_name = "WORD")]
    pub words: Vec<OsString>,

    /// Run FILE with -q, and give it every word after it; for a `#!` line
    #[arg(long, value_names = ["FILE", "WORD"], num_args = 1.., allow_hyphen_values = true)]
    #[arg(value_hint = ValueHint::FilePath)]
    script: Vec<OsString>,

    /// Look for imported libraries in DIR too, after the program's own folder; may be repeated
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    #[arg(value_parser = PathBufValueParser::new().try_map(folder))]
    pub library_path: Vec<PathBuf>,

    /// Read the names in programs as lower case, as MIT Scheme does
    #[arg(long)]
    pub fold_case: bool,

    /// Evaluate this after the files; may be repeated
    #[arg(short, long = "eval", value_name = "EXPR", allow_hyphen_values = true)]
    pub expressions: Vec<OsString>,

    /// Open the prompt afterwards, terminal or not
    #[arg(short, long)]
    pub interactive: bool,

    /// Do not print the values of top-level expressions
    #[arg(short, long)]
    pub quiet: bool,

    /// Stop printing a lazy list at top level after this many elements [default: 100; by value, all]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    pub print_length: Option<usize>,

    /// Show each input and its value as the book's driver loop does
    #[arg(long)]
    pub transcript: bool,

    /// Run nothing, and report syntax errors, unbound names and wrong numbers of arguments
    // `Request` is the group of all the views' flags.
    #[arg(long, conflicts_with_all = ["Request", "bench", "profile", "interactive", "transcript"])]
    pub check: bool,

    /// Print errors and warnings with their source, as one line each, or as one JSON object each
    #[arg(long, value_name = "FORMAT", default_value = "human", value_parser = one_of(FORMATS))]
    pub error_format: Format,

    /// Print a completion script for this shell, and exit
    #[arg(long, value_name = "SHELL", exclusive = true)]
    pub completions: Option<clap_complete::Shell>,

    /// Print the manual page, and exit
    #[arg(long, exclusive = true)]
    pub manual: bool,

    /// How operands are passed: delayed and remembered, delayed, or evaluated at once
    /// [default: need, or as the file's `#lang` or `import` says]
    #[arg(long, help_heading = EVALUATION, value_parser = one_of(STRATEGIES))]
    strategy: Option<Strategy>,

    /// Whether the built-in list procedures delay [default: strict by value, else lazy]
    #[arg(long, help_heading = EVALUATION, value_parser = one_of(STRICTNESSES))]
    pairs: Option<Strictness>,

    /// Whether the non-final expressions of a body are forced [default: lazy]
    #[arg(long, help_heading = EVALUATION, value_parser = one_of(STRICTNESSES))]
    sequence: Option<Strictness>,

    /// Whether `delay` and `cons-stream` remember their values, or compute them at each `force`
    #[arg(long, help_heading = EVALUATION, default_value = "need", value_parser = one_of(PROMISES))]
    promises: Promises,

    /// Bound the heap and the stack together, as in 64M or 2G
    /// [default: 4G, or half the machine's memory if that is less]
    #[arg(long, help_heading = EVALUATION, value_name = "SIZE")]
    #[arg(value_parser = parse_heap_size, allow_hyphen_values = true)]
    max_heap: Option<usize>,

    /// Fix the numbers that `random` draws, and make every count the same from run to run
    /// [default: none; for --bench, 1]
    #[arg(long, help_heading = EXPERIMENTS, value_name = "N", allow_negative_numbers = true)]
    #[arg(value_parser = Seed::parse)]
    pub seed: Option<Seed>,

    /// Collect each time that this much has been allocated, as in 256K or 4M
    /// [default: from 512K to 16M, adapted to the program]
    #[arg(long, help_heading = EXPERIMENTS, value_name = "SIZE")]
    #[arg(value_parser = parse_nursery_size, allow_hyphen_values = true)]
    nursery: Option<usize>,

    /// Collect in full when the heap is this many times what the last full collection kept
    /// [default: 2.5, or sooner where that is cheap or may save memory]
    #[arg(long, help_heading = EXPERIMENTS, value_name = "FACTOR")]
    #[arg(value_parser = parse_heap_growth, allow_hyphen_values = true)]
    heap_growth: Option<f64>,

    /// Evaluate pure thunks ahead of need when the heap calls for it, never, or always
    #[arg(long, help_heading = TESTING, value_name = "WHEN", default_value = "auto")]
    #[arg(value_parser = one_of(AHEAD_MODES))]
    ahead: Ahead,

    /// Drop the cells of a pure stream that has another reader, to compute them again: when the heap
    /// calls for it, never, or always [default: auto, or off with `--ahead off`]
    #[arg(long, help_heading = TESTING, value_name = "WHEN")]
    #[arg(value_parser = one_of(RECOMPUTE_MODES))]
    recompute: Option<Recompute>,

    /// Compile hot code to native code, none of it, or all
    #[arg(long, help_heading = TESTING, default_value = "auto", value_parser = one_of(BACKENDS))]
    engine: Backend,

    /// Put hot code through the optimiser, none of it, or all
    #[arg(long, help_heading = TESTING, value_name = "WHEN", default_value = "auto")]
    #[arg(value_parser = one_of(OPTIMISE_MODES))]
    optimise: Optimise,

    /// Collect at every opportunity, and verify the heap each time
    #[arg(long, help_heading = TESTING)]
    gc_stress: bool,

    #[command(flatten)]
    pub views: crate::tools::Request,

    #[command(flatten)]
    pub bench: crate::tools::bench::Benchmark,

    #[command(flatten)]
    pub profiling: crate::tools::profile::Profiling,
}

/// The words for the values of an option. They are kept here so that clap stays out of the API.
type Choices<T> = &'static [(&'static str, T)];

pub const STRATEGIES: Choices<Strategy> =
    &[("need", Strategy::Need), ("name", Strategy::Name), ("value", Strategy::Value)];
const STRICTNESSES: Choices<Strictness> =
    &[("lazy", Strictness::Lazy), ("strict", Strictness::Strict)];
const PROMISES: Choices<Promises> = &[("need", Promises::Need), ("name", Promises::Name)];
const FORMATS: Choices<Format> =
    &[("human", Format::Human), ("short", Format::Short), ("json", Format::Json)];
const RECOMPUTE_MODES: Choices<Recompute> =
    &[("auto", Recompute::Auto), ("off", Recompute::Off), ("always", Recompute::Always)];
const AHEAD_MODES: Choices<Ahead> =
    &[("auto", Ahead::Auto), ("off", Ahead::Off), ("always", Ahead::Always)];
const OPTIMISE_MODES: Choices<Optimise> =
    &[("auto", Optimise::Auto), ("off", Optimise::Off), ("always", Optimise::Always)];
const BACKENDS: Choices<Backend> =
    &[("auto", Backend::Auto), ("interpreter", Backend::Interpreter), ("native", Backend::Native)];

fn one_of<T: Copy + Send + Sync>(choices: Choices<T>) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|&(word, _)| word)).try_map(move |chosen| {
        let choice = choices.iter().find(|(word, _)| *word == chosen);
        choice.map(|&(_, value)| value).ok_or("not one of the choices")
    })
}

fn folder(path: PathBuf) -> Result<PathBuf, &'static str> {
    std::path::absolute(path).ok().filter(|path| path.is_dir()).ok_or("there is no such folder")
}

impl Arguments {
    /// The arguments of the process, with `--script` put in terms of the others.
    pub fn read() -> Arguments {
        let mut arguments = Arguments::parse();
        let mut script = std::mem::take(&mut arguments.script).into_iter();
        if let Some(file) = script.next() {
            arguments.files.push(file.into());
            arguments.words.splice(0..0, script);
            arguments.quiet = true;
        }
        match arguments.bench.rival() {
            Some(file) => arguments.with_rival(file),
            None => arguments,
        }
    }

    /// The arguments for the program of an `--against`. It takes the place of the files, or of the
    /// expressions if there are no files.
    pub fn with_rival(&self, file: &Path) -> Arguments {
        let expressions = if self.files.is_empty() { Vec::new() } else { self.expressions.clone() };
        Arguments { files: vec![file.into()], expressions, ..self.clone() }
    }

    pub fn options(&self) -> Options {
        Options {
            strategy: self.strategy,
            pairs: self.pairs,
            sequence: self.sequence,
            promises: self.promises,
            ahead: self.ahead,
            recompute: self.recompute.unwrap_or(match self.ahead {
                Ahead::Off => Recompute::Off,
                _ => Recompute::Auto,
            }),
            backend: self.engine,
            optimise: self.optimise,
            max_heap: self.max_heap,
            nursery: self.nursery,
            heap_growth: self.heap_growth,
            seed: self.seed.and_then(Seed::number),
            stress: self.gc_stress,
            ..Options::default()
        }
    }

    pub fn check_destinations(&self) -> Result<(), Problem> {
        let others = self.profiling.destination().into_iter().chain(self.bench.destination());
        let destinations = Vec::from_iter(self.views.destinations().chain(others));
        crate::tools::check_destinations(&destinations, &self.files)
    }

    pub fn echo(&self) -> Echo {
        if self.quiet { Echo::Off } else { Echo::On(self.print_length) }
    }

    /// As R7RS has it: the name of the command, which is the last file, and then its arguments.
    pub fn command_line(&self) -> Vec<String> {
        let name = self.files.last().map_or("reduce".as_ref(), |path| path.as_os_str());
        let words = std::iter::once(name).chain(self.words.iter().map(OsString::as_os_str));
        words.map(|word| word.to_string_lossy().into_owned()).collect()
    }
}
