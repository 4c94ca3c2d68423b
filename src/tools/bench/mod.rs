//! `--bench`: how a program's time and space grow. `docs/benchmarking.md` describes it.
//!
//! This process runs none of the program. It makes a `plan` of settings, and for each starts itself
//! again with the same arguments (`measure`, `child`): several times to be timed, with nothing
//! watching, and once to count. The `row`s that come back are judged in `growth`, `verdict`,
//! `comparison` and `baseline`, and written by `table` and `chart`.

mod baseline;
mod chart;
mod child;
mod comparison;
mod fit;
mod flags;
mod growth;
mod input;
mod measure;
mod plan;
mod process;
mod ratio;
mod request;
mod row;
mod table;
mod verdict;

use std::fs;
use std::path::{Path, PathBuf};

use baseline::Baseline;
use input::SharedInput;
use measure::Runner;
use plan::{Plan, refusal};
use request::Layout;
pub use request::{Benchmark, Seed};
use verdict::Results;

use super::destination::Destination;
use crate::diagnostic::{self, tell};
use crate::engine::{Engine, Input, Outline};
use crate::error::{ErrorKind, Problem};
use crate::source::Sources;

const USUAL_SEED: Seed = Seed::Fixed(1);
const REGRESSION_STATUS: u8 = 4;

/// A program to measure, as far as it is known without running it.
pub struct Candidate {
    name: String,
    /// The files that the command line names, and all that are read for it.
    files: Vec<PathBuf>,
    sources: Vec<PathBuf>,
    outline: Outline,
}

impl Candidate {
    /// `engine` must be new, and is of no more use afterwards, except to show the error.
    pub fn read(engine: &mut Engine, inputs: Vec<Input>) -> Result<Candidate, Problem> {
        let files = Vec::from_iter(inputs.iter().filter_map(|input| match input {
            Input::File(path) => Some(path.clone()),
            Input::Text(..) => None,
        }));
        let is_stream =
            |path: &&PathBuf| fs::metadata(path).is_ok_and(|it| !it.is_file() && !it.is_dir());
        if let Some(path) = files.iter().find(is_stream) {
            return Err(refusal(format!("{} cannot be read once for each run", path.display()))
                .help("save the program in a file, or pipe it to standard input"));
        }
        let name = match (files.last(), inputs.first()) {
            (None, Some(Input::Text(name, _))) => name.to_string(),
            (path, _) => path.map(|path| path.display().to_string()).unwrap_or_default(),
        };
        let outline = engine.outline_of(inputs)?;
        let sources = engine.inspector().files.sources.paths().map(Path::to_path_buf).collect();
        Ok(Candidate { name, files, sources, outline })
    }
}

/// What the rest of the command line says to a benchmark.
pub struct Invocation {
    pub command: clap::Command,
    /// The program, and then each that it is compared against.
    pub candidates: Vec<Candidate>,
    /// The text of the first, if that came from standard input.
    pub piped: Option<Vec<u8>>,
    pub seed: Option<Seed>,
}

pub struct Report {
    /// For standard output.
    pub text: String,
    /// What went wrong after the measuring had begun.
    pub problem: Option<Problem>,
}

fn warn(message: &str) {
    diagnostic::report(&Problem::warning(message), &Sources::default());
}

impl Benchmark {
    pub fn run(&self, invocation: Invocation) -> Result<Report, Problem> {
        let (plan, baseline) = self.prepare(&invocation)?;
        let seed = choose_seed(invocation.seed, &plan, baseline.as_ref());
        let cannot_run = |error| refusal(format!("cannot run the benchmark: {error}"));
        let inputs = self.inputs(invocation).map_err(cannot_run)?;
        let runner = Runner::new(self, &plan, seed, &inputs);
        let rows = runner.rows().map_err(cannot_run)?;
        let is_interrupted = runner.is_interrupted();
        let mut results = Results { plan, rows, seed, judgement: None };
        let baseline = baseline.filter(|_| !is_interrupted);
        results.judgement = baseline.map(|baseline| baseline.judge(&results, self.standard()));
        let draw =
            |file: &Destination| Some(file.write(&Sources::default(), chart::svg(&results)?));
        let unplotted = self.plot.as_ref().and_then(draw).and_then(Result::err);
        let problem = self.conclude(&results, is_interrupted).err();
        Ok(Report { text: self.layout(&results), problem: unplotted.or(problem) })
    }

    /// Whatever is wrong with the request is found here, before any time is spent.
    fn prepare(&self, invocation: &Invocation) -> Result<(Plan, Option<Baseline>), Problem> {
        let Invocation { command, candidates, .. } = invocation;
        let plan = Plan::new(self.vary.clone(), command, candidates)?;
        let sources = || candidates.iter().flat_map(|each| &each.sources).map(PathBuf::as_path);
        if let Some(file) = &self.plot {
            let sizes = plan.axis().map_or(&[][..], |axis| &plan.variations[axis].choices);
            let has_columns = sizes.is_empty() && plan.programs() > 1;
            if !has_columns && !sizes.iter().any(|size| size.number > Some(0.0)) {
                return Err(refusal("`--plot` needs sizes to draw against")
                    .help("vary a number above zero, as in `--vary n=1e5,1e6`"));
            }
            file.spare(sources().chain(self.baseline.as_deref()))?;
        }
        if let Some(path) = &self.save {
            let plot = self.plot.as_ref().map(|file| file.path.as_path());
            baseline::check_writable(path, sources().chain(plot))?;
        }
        let baseline = self.baseline.as_deref().map(baseline::load).transpose()?;
        baseline.iter().try_for_each(|baseline| baseline.check_settings(&plan))?;
        if let ([first, second, ..], [_]) = (&candidates[0].files[..], &candidates[..]) {
            warn(&format!(
                "the files run in order as one program. To compare two programs, write \
                 `--bench {} --against {}`",
                first.display(),
                second.display()
            ));
        }
        Ok((plan, baseline))
    }

    /// The standard input of each program. It is left unread if none of them could read it.
    fn inputs(&self, invocation: Invocation) -> std::io::Result<Inputs> {
        let may_read = invocation.candidates.iter().any(|each| each.outline.may_read_input);
        let is_wanted = may_read && invocation.piped.is_none();
        let shared =
            if is_wanted { SharedInput::read(self.timeout)? } else { SharedInput::default() };
        shared.warning.iter().for_each(|warning| warn(warning));
        Ok(Inputs { program: invocation.piped, data: shared.bytes })
    }

    fn layout(&self, results: &Results) -> String {
        match self.bench {
            Some(Layout::Json) => format!("{:#}\n", results.json()),
            Some(Layout::Csv) => {
                tell(&(results.method() + &results.conclusions()));
                results.csv()
            }
            Some(Layout::Text) | None => results.text(),
        }
    }

    /// Saves the baseline if that is wanted, unless the benchmark has failed in any way.
    fn conclude(&self, results: &Results, is_interrupted: bool) -> Result<(), Problem> {
        let has_regressed = results.judgement.as_ref().is_some_and(|each| each.has_regressed());
        let unsaved = |reason: &str| {
            let path = self.save.as_ref()?.display();
            Some(format!("the baseline {path} was not saved, because {reason}"))
        };
        if is_interrupted {
            unsaved("the benchmark did not finish").iter().for_each(|text| warn(text));
            return Err(Problem::new(ErrorKind::Interrupted, "interrupted"));
        } else if has_regressed {
            unsaved("this is a regression").iter().for_each(|text| warn(text));
            return Err(Problem::new(ErrorKind::Exit(REGRESSION_STATUS), "a regression"));
        }
        match (&self.save, Baseline::of(results)) {
            (None, _) => Ok(()),
            (Some(path), Some(baseline)) => baseline::save(path, &baseline),
            (Some(_), None) => Err(Problem::new(
                ErrorKind::Program,
                unsaved("a run did not finish").unwrap_or_default(),
            )),
        }
    }
}

/// What the runs find on standard input.
struct Inputs {
    /// The text of the first program, if that was piped in. It then has no other input.
    program: Option<Vec<u8>>,
    data: Vec<u8>,
}

/// `None` if the seed is varied.
fn choose_seed(given: Option<Seed>, plan: &Plan, baseline: Option<&Baseline>) -> Option<Seed> {
    let saved = baseline.and_then(|baseline| baseline.seed);
    if let Some((given, saved)) = given.zip(saved).filter(|(given, saved)| given != saved) {
        warn(&format!(
            "the baseline was saved with `--seed {saved}`, and this has `--seed {given}`"
        ));
    }
    (!plan.varies_seed()).then(|| given.or(saved).unwrap_or(USUAL_SEED))
}
