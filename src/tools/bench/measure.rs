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

use super::child::{self, Role};
use super::plan::{Plan, Setting, Subject};
use super::process::{self, Finished, median};
use super::row::{Counts, Failure, Row, Timing};
use super::{Benchmark, Inputs, Seed};
use crate::source::cut;
use crate::tools::screen::{ERASE_LINE, can_show_live_line};

const USUAL_RUNS: usize = 5;
/// Unless `--runs` is given, a setting that takes longer than this is run only `LONG_RUNS` times.
const LONG_SECONDS: f64 = 2.0;
const LONG_RUNS: usize = 3;
/// A ratio of two programs needs this many times the runs, to have a useful confidence interval.
const COMPARING_FACTOR: usize = 2;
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
    /// `None` if the plan varies it.
    seed: Option<Seed>,
    inputs: &'a Inputs,
    interrupt: Arc<AtomicBool>,
    shows_progress: bool,
}

impl<'a> Runner<'a> {
    pub fn new(
        request: &'a Benchmark,
        plan: &'a Plan,
        seed: Option<Seed>,
        inputs: &'a Inputs,
    ) -> Runner<'a> {
        let interrupt = Arc::<AtomicBool>::default();
        signal::interrupt_on_control_c(interrupt.clone());
        Runner { request, plan, seed, inputs, interrupt, shows_progress: can_show_live_line() }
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
        let (count, per_program) = (settings.len(), settings.len() / self.plan.programs());
        let start_ups = self.start_ups(&Vec::from_iter(settings.iter().step_by(per_program)))?;
        let row = |setting| {
            let (start_up, start_up_spread) = start_ups[self.plan.program(&setting)];
            Row { setting, start_up, start_up_spread, ..Row::default() }
        };
        let mut rows = Vec::from_iter(settings.into_iter().map(row));
        // The programs of one setting run one straight after another.
        let order = (0..per_program).flat_map(|first| (first..count).step_by(per_program));
        let runs = self.request.runs.map_or(self.scaled(USUAL_RUNS), usize::from);
        for round in 1..=runs {
            for (index, number) in order.clone().zip(1..) {
                if self.wants_more(&rows[index]) {
                    let stage = format!("run {round}/{runs}, setting {number}/{count}");
                    self.time(&mut rows[index], &stage)?;
                }
            }
        }
        for (row, number) in rows.iter_mut().zip(1..).filter(|(row, _)| row.is_timed()) {
            self.count(row, &format!("counting, setting {number}/{count}"))?;
        }
        Ok(rows)
    }

    /// For a setting of each program: the median time of starting it, and how far the fastest was below that.
    fn start_ups(&self, settings: &[&Setting]) -> io::Result<Vec<(f64, f64)>> {
        let mut times = vec![Vec::new(); settings.len()];
        for _ in 0..self.scaled(START_UP_RUNS) {
            for (setting, times) in settings.iter().zip(&mut times) {
                let run = self.run(setting, Role::Start, "start-up")?;
                times.push(run.map_or(0.0, |(run, _)| run.seconds));
            }
        }
        let summary = |times: &Vec<f64>| {
            let middle = *median(times, |&seconds| seconds);
            (middle, middle - times.iter().copied().fold(middle, f64::min))
        };
        Ok(times.iter().map(summary).collect())
    }

    fn scaled(&self, runs: usize) -> usize {
        if self.plan.programs() > 1 { COMPARING_FACTOR * runs } else { runs }
    }

    fn wants_more(&self, row: &Row) -> bool {
        let is_long =
            row.timings.len() >= self.scaled(LONG_RUNS) && row.seconds() > Some(LONG_SECONDS);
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
                    bytes_copied: count("bytes_copied"),
                    minor_collections: count("minor_collections"),
                    major_collections: count("major_collections"),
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
        // Nothing that a baseline judges by default may depend on the clock.
        let may_use_clock = self.request.save.is_none() && self.request.baseline.is_none();
        let is_short =
            steps <= FEW_STEPS || (may_use_clock && row.seconds() <= Some(SHORT_SECONDS));
        if !is_short || self.plan.size().is_none() {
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
        let program = self.inputs.program.as_ref().filter(|_| self.plan.program(setting) == 0);
        let input = program.unwrap_or(&self.inputs.data);
        let run = process::run(&mut self.command(setting, role)?, input, |time| {
            show(time);
            time < timeout && !self.is_interrupted()
        })?;
        let figures = child::figures(&run.errors);
        if let Some(refusal) = figures["refusal"].as_str() {
            return Err(io::Error::other(refusal));
        }
        // A run leaves no figures if its flags are wrong together.
        let complaint = || run.errors.lines().find_map(|line| line.strip_prefix("error: "));
        let message = if figures.is_null() { complaint() } else { figures["error"].as_str() };
        let message = message.filter(|text| !text.is_empty()).map(String::from);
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
        command.args(self.seed.map(|seed| format!("--seed={seed}")));
        let rival = self.plan.program(setting).checked_sub(1);
        command.args(rival.map(|index| format!("--bench-rival={index}")));
        for (variation, choice) in self.plan.choices(setting) {
            let lead = match variation.subject {
                Subject::Flag => "--",
                Subject::Definition => "--bench-define=",
                Subject::Program => continue,
            };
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
