//! `--bench`: how a program's time and space grow. `docs/benchmarking.md` describes it.
//!
//! This process runs none of the program. It makes a `plan` of settings, and for each starts itself
//! again with the same arguments (`measure`, `child`): several times to be timed, with nothing
//! watching, and once to count. The `row`s that come back are judged in `growth` and `verdict`, and
//! written by `table` and `chart`.

mod chart;
mod child;
mod fit;
mod growth;
mod measure;
mod plan;
mod process;
mod request;
mod row;
mod table;
mod verdict;

use std::fs;
use std::io::{self, Read};

use measure::Runner;
use plan::{Plan, refusal};
pub use request::Benchmark;
use request::Layout;
use verdict::Results;

use crate::engine::{Engine, Input};
use crate::error::{ErrorKind, Problem};

pub struct Report {
    /// For standard output.
    pub text: String,
    /// What went wrong after the measuring had begun.
    pub problem: Option<Problem>,
}

impl Benchmark {
    /// `engine` is used only to find the program's definitions. `piped` is the program, if that came
    /// from standard input.
    pub fn run(
        &self,
        command: &clap::Command,
        engine: &mut Engine,
        inputs: Vec<Input>,
        piped: Option<Vec<u8>>,
    ) -> Result<Report, Problem> {
        let plan = self.plan(command, engine, inputs)?;
        let cannot_run = |error| refusal(format!("cannot run the benchmark: {error}"));
        let input = piped.map_or_else(redirected_input, Ok).map_err(cannot_run)?;
        let runner = Runner::new(self, &plan, &input);
        let rows = runner.rows().map_err(cannot_run)?;
        let interruption =
            runner.is_interrupted().then(|| Problem::new(ErrorKind::Interrupted, "interrupted"));
        let results = Results { plan, rows };
        let sources = &engine.inspector().program.files.sources;
        let plot = self.plot.as_ref().and_then(|it| Some(it.write(sources, chart::svg(&results)?)));
        let text = match self.bench {
            Some(Layout::Json) => format!("{:#}\n", results.json()),
            Some(Layout::Csv) => {
                crate::diagnostic::tell(results.conclusions().trim_start());
                results.csv()
            }
            Some(Layout::Text) | None => results.text(),
        };
        Ok(Report { text, problem: plot.and_then(Result::err).or(interruption) })
    }

    /// Whatever is wrong with the request is found here, before any time is spent.
    fn plan(
        &self,
        command: &clap::Command,
        engine: &mut Engine,
        inputs: Vec<Input>,
    ) -> Result<Plan, Problem> {
        for input in &inputs {
            if let Input::File(path) = input
                && fs::metadata(path).is_ok_and(|file| !file.is_file() && !file.is_dir())
            {
                return Err(refusal(format!(
                    "{} cannot be read once for each run",
                    path.display()
                ))
                .help("save the program in a file, or pipe it to standard input"));
            }
        }
        let defined = engine.definitions_in(inputs)?;
        let defined = Vec::from_iter(defined.iter().map(|name| &**name));
        let plan = Plan::new(self.vary.clone(), command, &defined)?;
        if let Some(file) = &self.plot {
            let sizes = plan.size().map_or(&[][..], |size| &plan.variations[size].choices);
            if !sizes.iter().any(|size| size.number > Some(0.0)) {
                return Err(refusal("`--plot` needs sizes to draw against")
                    .help("vary a number above zero, as in `--vary n=1e5,1e6`"));
            }
            file.spare(engine.inspector().files.sources.paths())?;
        }
        Ok(plan)
    }
}

/// What standard input holds, if it is a regular file. A pipe might never end, and on Windows a
/// console has no metadata, and a process may have no standard input at all.
fn redirected_input() -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    if let Ok(mut file) = reduce_runtime::platform::stream::input_as_file()
        && file.metadata().is_ok_and(|facts| facts.is_file())
    {
        file.read_to_end(&mut bytes)?;
    }
    Ok(bytes)
}
