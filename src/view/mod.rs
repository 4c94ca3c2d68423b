//! Views of the running program: statistics, traces and pictures.
//!
//! A view reads the real heap and names things in the program's own words. None changes what the
//! program prints, and with no flag nothing here runs but the explanation of a heap limit.

mod growth;
mod summary;
mod trend;
mod words;

use std::io::Write;
use std::time::Instant;

use crate::engine::{Engine, Options};
use crate::error::Problem;
use growth::Growth;
use summary::Summary;

#[derive(Clone, Copy, PartialEq, Eq, Debug, clap::ValueEnum)]
enum StatisticsFormat {
    Text,
    Json,
}

/// The flags that ask for views.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Views")]
pub struct Request {
    /// Print what was allocated and kept, whether the heap grows, and why
    #[arg(long, value_name = "FORMAT", require_equals = true, num_args = 0..=1)]
    #[arg(default_missing_value = "text")]
    gc_stats: Option<StatisticsFormat>,
}

pub struct Views {
    request: Request,
    started: Instant,
}

impl Views {
    /// Fails if a file cannot be written, so that no run is wasted.
    pub fn open(request: &Request) -> Result<Views, Problem> {
        Ok(Views { request: request.clone(), started: Instant::now() })
    }

    pub fn adjust(&self, options: &mut Options) {
        options.statistics |= self.request.gc_stats.is_some();
    }

    pub fn attach(&mut self, _engine: &mut Engine) {
        self.started = Instant::now();
    }

    /// Writes every view, however the run ended.
    pub fn finish<T>(&mut self, engine: &mut Engine, result: &mut Result<T, Problem>) {
        let is_full = result.as_mut().is_err_and(|problem| explain_limit(engine, problem));
        let Some(format) = self.request.gc_stats else { return };
        let summary = Summary::take(&mut engine.world, self.started.elapsed(), is_full);
        to_standard_error(&match format {
            StatisticsFormat::Text => summary.text(),
            StatisticsFormat::Json => format!("\n{}\n", summary.json()),
        });
    }
}

/// If `problem` is the heap's limit, adds what filled the heap and returns true.
pub fn explain_limit(engine: &mut Engine, problem: &mut Problem) -> bool {
    if !problem.is_heap_limit() {
        return false;
    }
    let world = &mut engine.world;
    let survey = world.machine.statistics().peak.unwrap_or_else(|| world.machine.survey());
    problem.help.splice(
        0..0,
        Growth::of(world, &survey).map(|growth| growth.sentences()).into_iter().flatten(),
    );
    true
}

/// A view that nobody reads is no reason to fail.
fn to_standard_error(text: &str) {
    let _ = std::io::stderr().write_all(text.as_bytes());
}
