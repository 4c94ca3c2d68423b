//! The part of a benchmark that runs in each fresh process. It leaves its figures as one line of
//! standard error.

use reduce_runtime::platform::process;
use serde_json::{Value as Json, json};

use super::plan::refusal;
use super::{Benchmark, baseline};
use crate::engine::{Engine, Optimise, Options};
use crate::error::Problem;
use crate::tools;

const FIGURES: &str = "\n;;; figures for --bench: ";

#[derive(Clone, Copy, PartialEq, Eq, Debug, clap::ValueEnum)]
pub enum Role {
    /// Read and expand the program, and run none of it.
    Start,
    /// Run it as any other process would.
    Time,
    /// Run it slowly, to count its steps and thunks and to find its peak.
    Count,
    /// Run it without the optimiser, so that every step that is counted is a baseline step.
    Plain,
}

impl Benchmark {
    pub fn end_with_parent(&self) -> Result<(), Problem> {
        let tied = self.bench_parent.map_or(Ok(()), process::end_with_parent);
        tied.map_err(|error| refusal(format!("cannot watch the benchmark's process: {error}")))
    }

    pub fn only_starts(&self) -> bool {
        self.bench_role == Some(Role::Start)
    }

    fn counts(&self) -> bool {
        self.bench_role == Some(Role::Count)
    }

    pub fn adjust(&self, options: &mut Options) {
        options.statistics |= self.counts();
        if self.bench_role == Some(Role::Plain) {
            options.optimise = Optimise::Off;
        }
    }

    pub fn attach(&self, engine: &mut Engine) {
        let replacements = self.bench_define.iter().filter_map(|each| each.split_once('='));
        replacements.for_each(|(name, value)| engine.replace_definition(name, value));
        if self.counts() || self.bench_role == Some(Role::Plain) {
            let watch = engine.watch();
            (watch.steps, watch.peak) = (true, self.counts());
        }
    }

    /// Prints the figures of the run for the parent. `problem` is what ended the run, if anything
    /// did.
    pub fn finish(&self, engine: &mut Engine, problem: Option<&Problem>) {
        if self.bench_role.is_none() {
            return;
        }
        let mut figures = if self.counts() { tools::statistics_at_end(engine) } else { json!({}) };
        figures["steps"] = engine.inspector().steps().into();
        figures["gc_seconds"] = engine.inspector().statistics().collecting.as_secs_f64().into();
        let summary =
            |problem| crate::diagnostic::summary(problem, &engine.inspector().files.sources);
        figures["error"] = problem.map(summary).into();
        // Only a run can tell which files the program loads by a computed name.
        let sources = || engine.inspector().program.files.sources.paths();
        let plot = self.plot.as_ref().and_then(|file| file.spare(sources()).err());
        let save = self.save.as_ref().and_then(|path| baseline::spare(path, sources()).err());
        figures["refusal"] = plot.or(save).map(|problem| problem.message).into();
        crate::diagnostic::tell(&format!("{FIGURES}{figures}\n"));
    }
}

/// The figures that `finish` printed in `errors`, or null.
pub fn figures(errors: &str) -> Json {
    let line = errors.rsplit_once(FIGURES).and_then(|(_, rest)| rest.lines().next());
    line.and_then(|line| serde_json::from_str(line).ok()).unwrap_or_default()
}
