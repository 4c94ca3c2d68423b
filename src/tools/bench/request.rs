//! The flags of a benchmark. `--help` is made from the comments on them.

use std::fmt;
use std::path::PathBuf;
use std::time::Duration;

use clap::ValueHint;

use super::baseline::Standard;
use super::child::Role;
use super::plan::Variation;
use crate::tools::destination::{Destination, Format, file_in};

#[derive(Clone, Copy, PartialEq, Eq, Debug, clap::ValueEnum)]
pub enum Layout {
    Text,
    Json,
    Csv,
}

/// What `--seed` takes. A benchmark has a seed unless it is told to have none.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Seed {
    Fixed(u64),
    None,
}

impl Seed {
    pub fn parse(text: &str) -> Result<Seed, String> {
        match text.parse() {
            Ok(number) => Ok(Seed::Fixed(number)),
            Err(_) if text == "none" => Ok(Seed::None),
            Err(_) => Err(format!("expected a whole number from 0 to {}, or `none`", u64::MAX)),
        }
    }

    pub fn number(self) -> Option<u64> {
        if let Seed::Fixed(number) = self { Some(number) } else { None }
    }
}

impl fmt::Display for Seed {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Seed::Fixed(number) => write!(formatter, "{number}"),
            Seed::None => write!(formatter, "none"),
        }
    }
}

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Benchmarking")]
pub struct Benchmark {
    /// Run the program in fresh processes, and tell how its time and space grow
    #[arg(long, value_name = "FORMAT", require_equals = true, num_args = 0..=1)]
    #[arg(default_missing_value = "text")]
    // `Request` is the group of all the views' flags.
    #[arg(conflicts_with_all = ["Request", "profile", "interactive"])]
    pub(super) bench: Option<Layout>,

    #[arg(long, value_name = "NAME=V,...", requires = "bench", value_parser = Variation::parse)]
    #[arg(help = Variation::help())]
    pub(super) vary: Vec<Variation>,

    /// Compare with this program, which runs in place of the files; may be repeated
    #[arg(long, value_name = "FILE", requires = "bench", value_hint = ValueHint::FilePath)]
    against: Vec<PathBuf>,

    /// Time each setting this many times [default: 5, or 3 if it takes over 2 s; twice as many
    /// with --against]
    #[arg(long, value_name = "N", requires = "bench", allow_negative_numbers = true)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..))]
    pub(super) runs: Option<u16>,

    /// Stop a run after this long, as in 10, 0.5 or 500ms
    #[arg(long, value_name = "SECONDS", requires = "bench", allow_negative_numbers = true)]
    #[arg(default_value = "60", value_parser = parse_duration)]
    pub(super) timeout: Duration,

    /// Draw the costs against the number that is varied, as .svg
    #[arg(long, value_name = "FILE", requires = "bench", value_hint = ValueHint::FilePath)]
    #[arg(value_parser = file_in(&[Format::Svg]))]
    pub(super) plot: Option<Destination>,

    /// Store the figures as a baseline, in JSON, if every run finishes
    #[arg(long, value_name = "FILE", requires = "bench", value_hint = ValueHint::FilePath)]
    pub(super) save: Option<PathBuf>,

    /// Compare with a saved baseline, and exit with status 4 if counts, space or growth are worse
    #[arg(long, value_name = "FILE", requires = "bench", value_hint = ValueHint::FilePath)]
    pub(super) baseline: Option<PathBuf>,

    /// How far a figure may rise above its baseline
    #[arg(long, value_name = "PERCENT", requires = "baseline", allow_hyphen_values = true)]
    #[arg(default_value = "10%", value_parser = parse_percentage)]
    tolerance: f64,

    /// Judge the time by the baseline too
    #[arg(long, requires = "baseline")]
    judge_time: bool,

    /// This process is one of a benchmark's runs, and has all its flags besides.
    #[arg(long, hide = true, requires = "bench")]
    pub(super) bench_role: Option<Role>,

    /// The id of the process that started such a run. The run must not outlive it.
    #[arg(long, hide = true, requires = "bench_role")]
    pub(super) bench_parent: Option<u32>,

    /// The index of the `--against` that such a run is of, unless it is of the first program.
    #[arg(long, hide = true, requires = "bench_role")]
    bench_rival: Option<usize>,

    /// `NAME=EXPRESSION`, for each definition that such a run replaces.
    #[arg(long, hide = true, requires = "bench_role")]
    pub(super) bench_define: Vec<String>,
}

impl Benchmark {
    pub fn destination(&self) -> Option<&Destination> {
        self.plot.as_ref().filter(|_| self.is_in_charge())
    }

    /// The programs to compare with.
    pub fn rivals(&self) -> &[PathBuf] {
        &self.against
    }

    /// The one of those that this process is to run.
    pub fn rival(&self) -> Option<&PathBuf> {
        self.against.get(self.bench_rival?)
    }

    pub(super) fn standard(&self) -> Standard {
        Standard { tolerance: self.tolerance, judges_time: self.judge_time }
    }

    /// Whether this process is to start the runs, and run no program itself.
    pub fn is_in_charge(&self) -> bool {
        self.bench.is_some() && self.bench_role.is_none()
    }
}

fn parse_percentage(text: &str) -> Result<f64, &'static str> {
    let number = text.strip_suffix('%').unwrap_or(text).parse::<f64>().ok();
    let number = number.filter(|number| number.is_finite() && number.is_sign_positive());
    number.ok_or("expected a percentage, such as 5 or 2.5%")
}

fn parse_duration(text: &str) -> Result<Duration, &'static str> {
    let units = [("ms", 1e-3), ("s", 1.0), ("m", 60.0), ("", 1.0)];
    let seconds = units
        .iter()
        .find_map(|(unit, scale)| Some(text.strip_suffix(unit)?.parse::<f64>().ok()? * scale));
    seconds
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .filter(|time| !time.is_zero())
        .ok_or("expected a time above zero, such as 10, 0.5 or 500ms")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_is_in_seconds_unless_it_says_otherwise() {
        let times = ["1.5", "1.5s", "1500ms", "0.025m"].map(parse_duration);
        assert_eq!(times, [Ok(Duration::from_millis(1500)); 4]);
        for text in ["", "0", "-1", "inf", "nan", "1e300", "1h"] {
            assert!(parse_duration(text).is_err(), "{text}");
        }
    }
}
