//! `--profile`: where the time and the allocation go, in the program's own words.
//!
//! The runtime takes the samples; see "Note: a sample has two halves". `stacks` names them, and
//! `table` and `flame` show them.

mod flame;
mod stacks;
mod table;

use std::ffi::OsString;

use clap::ValueHint;
use clap::builder::{OsStringValueParser, TypedValueParser};
use reduce_runtime::jit::PerfMap;
use stacks::Profile;

use super::destination::{Destination, Format};
use crate::engine::Engine;
use crate::error::{ErrorKind, Problem};

const PERF_MAP: &str = "REDUCE_PERF_MAP";
const TABLE: &str = "text";

#[derive(Clone, Debug)]
enum Form {
    Table,
    File(Destination),
}

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Benchmarking")]
pub struct Profiling {
    /// Print where the time and the allocation go; or draw that as a flame graph in .svg, or
    /// write it as .folded stacks
    #[arg(long, value_name = "FILE", require_equals = true, num_args = 0..=1)]
    #[arg(default_missing_value = TABLE, value_hint = ValueHint::FilePath)]
    #[arg(value_parser = OsStringValueParser::new().try_map(form))]
    // At the prompt most of the time is spent waiting for input, so use `,profile` there.
    #[arg(conflicts_with = "interactive")]
    profile: Option<Form>,
}

fn form(word: OsString) -> Result<Form, String> {
    match word == TABLE {
        true => Ok(Form::Table),
        false => Destination::new(word.as_ref(), &[Format::Svg, Format::Folded]).map(Form::File),
    }
}

impl Profiling {
    pub fn is_wanted(&self) -> bool {
        self.profile.is_some()
    }

    pub fn destination(&self) -> Option<&Destination> {
        if let Some(Form::File(file)) = &self.profile { Some(file) } else { None }
    }

    pub fn attach(&self, engine: &mut Engine) -> Result<(), Problem> {
        if self.is_wanted() { begin(engine) } else { Ok(()) }
    }

    /// Writes the profile, however the run ended.
    pub fn finish(&self, engine: &mut Engine) -> Result<(), Problem> {
        let Some(form) = &self.profile else { return Ok(()) };
        let (profile, sources) = (end(engine), &engine.inspector().program.files.sources);
        match form {
            Form::File(file) if file.format == Format::Folded => {
                file.write(sources, profile.folded())?
            }
            Form::File(file) => file.write(sources, profile.flame_graph())?,
            Form::Table => crate::diagnostic::tell(&format!("\n{}", profile.table())),
        }
        Ok(())
    }
}

pub fn begin(engine: &mut Engine) -> Result<(), Problem> {
    engine.begin_sampling().map_err(|error| {
        Problem::new(ErrorKind::Limit, format!("cannot start the profiler: {error}"))
    })
}

/// Lets the program run at full speed again.
pub fn end(engine: &mut Engine) -> Profile {
    let samples = engine.end_sampling();
    Profile::of(engine.inspector(), &samples)
}

/// Starts a map of native code if the environment asks for one. An error is the text of a warning.
pub fn map_for_perf(engine: &mut Engine) -> Result<(), String> {
    if std::env::var_os(PERF_MAP).is_some_and(|setting| !setting.is_empty()) {
        let unwritten = |error| format!("cannot write {}: {error}", PerfMap::path().display());
        engine.set_perf_map(PerfMap::create().map_err(unwritten)?);
    }
    Ok(())
}
