//! The flags of a benchmark. `--help` is made from the comments on them.

use std::time::Duration;

use clap::ValueHint;

use super::child::Role;
use super::plan::Variation;
use crate::tools::destination::{Destination, Format, file_in};

#[derive(Clone, Copy, PartialEq, Eq, Debug, clap::ValueEnum)]
pub enum Layout {
    Text,
    Json,
    Csv,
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

    /// Time each setting this many times [default: 5, or 3 if it takes over 2 s]
    #[arg(long, value_name = "N", requires = "bench", allow_negative_numbers = true)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..))]
    pub(super) runs: Option<u16>,

    /// Stop a run after this long, as in 10, 0.5 or 500ms
    #[arg(long, value_name = "SECONDS", requires = "bench", allow_negative_numbers = true)]
    #[arg(default_value = "60", value_parser = parse_duration)]
    pub(super) timeout: Duration,

    /// Draw time and space against the number that is varied, as .svg
    #[arg(long, value_name = "FILE", requires = "bench", value_hint = ValueHint::FilePath)]
    #[arg(value_parser = file_in(&[Format::Svg]))]
    pub(super) plot: Option<Destination>,

    /// This process is one of a benchmark's runs, and has all its flags besides.
    #[arg(long, hide = true, requires = "bench")]
    pub(super) bench_role: Option<Role>,

    /// The id of the process that started such a run. The run must not outlive it.
    #[arg(long, hide = true, requires = "bench_role")]
    pub(super) bench_parent: Option<u32>,

    /// `NAME=EXPRESSION`, for each definition that such a run replaces.
    #[arg(long, hide = true, requires = "bench_role")]
    pub(super) bench_define: Vec<String>,
}

impl Benchmark {
    pub fn destination(&self) -> Option<&Destination> {
        self.plot.as_ref().filter(|_| self.is_in_charge())
    }

    /// Whether this process is to start the runs, and run no program itself.
    pub fn is_in_charge(&self) -> bool {
        self.bench.is_some() && self.bench_role.is_none()
    }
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
