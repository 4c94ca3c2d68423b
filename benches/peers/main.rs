//! Times whole processes of `reduce` beside its peers, and checks that they print the same.

#[path = "../../src/tools/bench/process.rs"]
mod process;
mod runner;
mod sets;
mod table;

use std::io;
use std::path::PathBuf;
use std::process::{Command, ExitCode};

use clap::Parser;
use process::{Finished, Output};
use runner::Runner;
use sets::{Program, SETS, Set};

/// A run this long is not repeated: its noise is small beside the difference that it shows.
const LONG_SECONDS: f64 = 5.0;

/// Runs programs on `reduce` and on whichever peers are installed, and prints Markdown tables.
#[derive(Parser)]
#[command(bin_name = "cargo bench --bench peers --")]
struct Options {
    /// Sets, programs or SET/PROGRAM to run; all of them if none is named.
    names: Vec<String>,
    /// Compare only with these; `reduce` alone compares with nothing.
    #[arg(long, value_delimiter = ',')]
    peers: Vec<Runner>,
    /// Leave these out.
    #[arg(long, value_delimiter = ',')]
    without: Vec<Runner>,
    /// How many runs to take the median of.
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// The binary to measure.
    #[arg(long, default_value = env!("CARGO_BIN_EXE_reduce"), hide_default_value = true)]
    reduce: PathBuf,
    /// Cargo passes this to a benchmark, and leaves it out when it is only testing.
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Clone)]
struct Measurement {
    seconds: f64,
    mebibytes: f64,
    output: Output,
}

fn main() -> ExitCode {
    let options = Options::parse();
    if options.bench
        && let Err(error) = options.run()
    {
        eprintln!("error: {error}");
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn is_called(name: &str, set: &Set, program: &Program) -> bool {
    [set.name, program.stem, &format!("{}/{}", set.name, program.stem)].contains(&name)
}

impl Options {
    fn run(&self) -> io::Result<()> {
        for name in &self.names {
            if !SETS.iter().any(|set| set.programs.iter().any(|one| is_called(name, set, one))) {
                let sets = SETS.iter().map(|set| set.name).collect::<Vec<_>>().join(", ");
                return Err(io::Error::other(format!("nothing is called {name}; try {sets}")));
            }
        }
        SETS.iter().try_for_each(|set| self.run_set(set))
    }

    fn run_set(&self, set: &Set) -> io::Result<()> {
        let is_chosen = |program: &&Program| {
            self.names.is_empty() || self.names.iter().any(|name| is_called(name, set, program))
        };
        let programs: Vec<_> = set.programs.iter().filter(is_chosen).collect();
        if programs.is_empty() {
            return Ok(());
        }
        let runners = self.runners(set);
        let rows = programs.iter().map(|program| self.compare(set, program, &runners));
        let rows = rows.collect::<io::Result<Vec<_>>>()?;
        println!("### {} (`{}`)\n", set.about, set.name);
        table::print(&runners, &rows);
        Ok(())
    }

    fn runners(&self, set: &Set) -> Vec<Runner> {
        let mut runners = vec![Runner::Reduce];
        for rival in set.rivals.iter().filter(|rival| !self.without.contains(rival)) {
            match (self.peers.is_empty() || self.peers.contains(rival), rival.is_installed()) {
                (true, true) => runners.push(*rival),
                (true, false) => eprintln!("{} is not installed", rival.title()),
                (false, _) => {}
            }
        }
        runners
    }

    /// The runners take turns, so that a change in the machine's speed falls on all alike.
    fn compare(&self, set: &Set, program: &Program, runners: &[Runner]) -> io::Result<table::Row> {
        eprintln!("{}: {}", set.name, program.title());
        let reduce = std::path::absolute(&self.reduce)?;
        let commands = runners.iter().map(|runner| runner.prepare(&reduce, set, program));
        let mut commands = commands.collect::<io::Result<Vec<_>>>()?;
        let mut samples = vec![Vec::<Measurement>::new(); runners.len()];
        for _ in 0..self.runs {
            for (command, runs) in commands.iter_mut().zip(&mut samples) {
                if runs.first().is_none_or(|run| run.seconds < LONG_SECONDS) {
                    runs.push(measure(command)?);
                }
            }
        }
        let ours = &samples[0][0].output;
        for (runner, runs) in runners.iter().zip(&samples).filter(|(r, _)| **r != Runner::Tenfold) {
            if let Some(Measurement { output, .. }) = runs.iter().find(|run| run.output != *ours) {
                let (theirs, ours) = (&output.start, &ours.start);
                let message = format!("{} printed {theirs:?}, not {ours:?}", runner.title());
                return Err(io::Error::other(message));
            }
        }
        let medians = samples.iter().map(|runs| process::median(runs, |run| run.seconds).clone());
        Ok((program.title(), medians.collect()))
    }
}

fn measure(command: &mut Command) -> io::Result<Measurement> {
    let Finished { status, seconds, resident_bytes, output, errors } =
        process::run(command, &[], |_| true)?;
    if let Some(status) = status.filter(|status| !status.success()) {
        return Err(io::Error::other(format!("{command:?} ended with {status}\n{errors}")));
    }
    Ok(Measurement { seconds, mebibytes: resident_bytes as f64 / f64::from(1 << 20), output })
}
