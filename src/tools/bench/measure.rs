//! Running the settings. They take turns, so that a change in the machine's speed falls on all alike.

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use clap::ValueEnum;
use reduce_runtime::inspect::Forecast;
use reduce_runtime::platform::signal;
use serde_json::Value as Json;

use super::Benchmark;
use super::child::{self, Role};
use super::plan::{Plan, Setting};
use super::process::{self, Finished, median};
use super::row::{Counts, Failure, Row, Timing};
use crate::source::cut;
use crate::tools::screen::{ERASE_LINE, can_show_live_line};

const USUAL_RUNS: usize = 5;
/// Unless `--runs` is given, a setting that takes longer than this is run only `LONG_RUNS` times.
const LONG_SECONDS: f64 = 2.0;
const LONG_RUNS: usize = 3;
/// A run shorter than this may be mostly over before it is optimised, so its steps are also counted
/// without the optimiser.
const SHORT_SECONDS: f64 = 0.2;
/// A run of at most this many steps counts as short too, however slow the machine is.
const FEW_STEPS: u64 = 1 << 22;
const START_UP_RUNS: usize = 5;
/// How many times `--timeout` the run that counts may take.
const COUNTING_ALLOWANCE: u32 = 10;
const LIMIT_STATUS: i32 = 3;

pub struct Runner<'a> {
    request: &'a Benchmark,
    plan: &'a Plan,
    /// The standard input of every run.
    input: &'a [u8],
    interrupt: Arc<AtomicBool>,
    shows_progress: bool,
}

impl<'a> Runner<'a> {
    pub fn new(request: &'a Benchmark, plan: &'a Plan, input: &'a [u8]) -> Runner<'a> {
        let interrupt = Arc::<AtomicBool>::default();
        signal::interrupt_on_control_c(interrupt.clone());
        Runner { request, plan, input, interrupt, shows_progress: can_show_live_line() }
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    /// After Ctrl-C, the rows have what was measured by then.
    pub fn rows(&self) -> io::Result<Vec<Row>> {
        let rows = self.measure();
        self.show("");
        rows
    }

    fn measure(&self) -> io::Result<Vec<Row>> {
        let settings = self.plan.settings();
        let start_up = self.start_up(&settings[0])?;
        let row = |setting| Row { setting, start_up, ..Row::default() };
        let mut rows = Vec::from_iter(settings.into_iter().map(row));
        let (runs, count) = (self.request.runs.map_or(USUAL_RUNS, usize::from), rows.len());
        for round in 1..=runs {
            for (row, number) in rows.iter_mut().zip(1..).filter(|(row, _)| self.wants_more(row)) {
                self.time(row, &format!("run {round}/{runs}, setting {number}/{count}"))?;
            }
        }
        for (row, number) in rows.iter_mut().zip(1..).filter(|(row, _)| row.is_timed()) {
            self.count(row, &format!("counting, setting {number}/{count}"))?;
        }
        Ok(rows)
    }

    fn start_up(&self, setting: &Setting) -> io::Result<f64> {
        let runs = (0..START_UP_RUNS).map(|_| self.run(setting, Role::Start, "start-up"));
        let runs = runs.collect::<io::Result<Vec<_>>>()?;
        let seconds = runs.iter().map(|run| run.as_ref().map_or(0.0, |(run, _)| run.seconds));
        Ok(*median(&Vec::from_iter(seconds), |&seconds| seconds))
    }

    fn wants_more(&self, row: &Row) -> bool {
        let is_long = row.timings.len() >= LONG_RUNS && row.seconds() > Some(LONG_SECONDS);
        row.failure.is_none() && !(is_long && self.request.runs.is_none())
    }

    fn time(&self, row: &mut Row, stage: &str) -> io::Result<()> {
        match self.run(&row.setting, Role::Time, stage)? {
            Ok((Finished { seconds, resident_bytes, output, .. }, figures)) => {
                if !row.is_timed() {
                    row.output = output;
                } else if output != row.output {
                    row.other_output = Some(output);
                }
                let collecting = figures["gc_seconds"].as_f64().unwrap_or_default();
                row.timings.push(Timing { seconds, collecting, resident_bytes });
            }
            Err(Failure::Interrupted) if row.is_timed() => {}
            Err(failure) => (row.timings, row.failure) = (Vec::new(), Some(failure)),
        }
        Ok(())
    }

    fn count(&self, row: &mut Row, stage: &str) -> io::Result<()> {
        match self.run(&row.setting, Role::Count, stage)? {
            Ok((_, figures)) => {
                let count = |key: &str| figures[key].as_u64().unwrap_or_default();
                let forecast = Forecast::ALL.get(count("forecast") as usize);
                row.counts = Some(Counts {
                    steps: count("steps"),
                    plain_steps: self.plain_steps(row, count("steps"), stage)?,
                    bytes_allocated: count("bytes_allocated"),
                    peak_live_bytes: count("peak_live_bytes"),
                    thunks_created: count("thunks_created"),
                    forecast: forecast.copied().unwrap_or_default(),
                    reasons: serde_json::from_value(figures["reasons"].clone()).unwrap_or_default(),
                });
            }
            Err(Failure::Interrupted) => {}
            Err(failure) => row.failure = Some(failure),
        }
        Ok(())
    }

    fn plain_steps(&self, row: &Row, steps: u64, stage: &str) -> io::Result<Option<u64>> {
        let is_short = steps <= FEW_STEPS || row.seconds() <= Some(SHORT_SECONDS);
        if !is_short || self.plan.settings().len() == 1 {
            return Ok(None);
        }
        let run = self.run(&row.setting, Role::Plain, stage)?;
        Ok(run.ok().and_then(|(_, figures)| figures["steps"].as_u64()))
    }

    fn run(
        &self,
        setting: &Setting,
        role: Role,
        stage: &str,
    ) -> io::Result<Result<(Finished, Json), Failure>> {
        if self.is_interrupted() {
            return Ok(Err(Failure::Interrupted));
        }
        let allowance = if role == Role::Count { COUNTING_ALLOWANCE } else { 1 };
        let timeout = self.request.timeout.saturating_mul(allowance);
        let label = cut(&self.plan.label(setting, |_| true), 36);
        let show = |time: Duration| self.show(&format!("{stage}  {label}  {} s", time.as_secs()));
        show(Duration::ZERO);
        let run = process::run(&mut self.command(setting, role)?, self.input, |time| {
            show(time);
            time < timeout && !self.is_interrupted()
        })?;
        let figures = child::figures(&run.errors);
        if let Some(refusal) = figures["plot_refusal"].as_str() {
            return Err(io::Error::other(refusal));
        }
        let message = figures["error"].as_str().filter(|text| !text.is_empty()).map(String::from);
        Ok(match (run.status, message) {
            _ if self.is_interrupted() => Err(Failure::Interrupted),
            (None, _) => Err(Failure::Timeout(timeout)),
            (Some(status), _) if status.success() => Ok((run, figures)),
            (Some(status), Some(message)) if status.code() == Some(LIMIT_STATUS) => {
                Err(Failure::Limit(message))
            }
            (Some(status), message) => Err(Failure::Error(message.unwrap_or(status.to_string()))),
        })
    }

    /// This process's own command line, with the setting's flags added. A later flag overrides an
    /// earlier one.
    fn command(&self, setting: &Setting, role: Role) -> io::Result<Command> {
        let own = Vec::from_iter(std::env::args_os().skip(1));
        let starts_words = |word: &OsString| word == "--" || word == "--script";
        let (flags, words) = own.split_at(own.iter().position(starts_words).unwrap_or(own.len()));
        let role = role.to_possible_value().expect("no role is skipped");
        let mut command = Command::new(std::env::current_exe()?);
        command.args(flags).arg(format!("--bench-role={}", role.get_name()));
        command.arg(format!("--bench-parent={}", std::process::id()));
        for (variation, choice) in self.plan.choices(setting) {
            let lead = if variation.is_flag { "--" } else { "--bench-define=" };
            command.arg(format!("{lead}{}={}", variation.name, choice.text));
        }
        command.args(words);
        Ok(command)
    }

    fn show(&self, progress: &str) {
        if self.shows_progress {
            let _ = io::stderr().write_all(format!("{ERASE_LINE}{progress}").as_bytes());
        }
    }
}
