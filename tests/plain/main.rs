//! Compares the engine with a plain evaluator, on random programs.
//!
//! A program must print the same and end the same way under both, in every mode of the engine.
//! One that does not is shrunk and shown with its flags. Each seed is a test, of one large
//! program and some small ones. For a longer run:
//!
//! ```text
//! REDUCE_FIRST_SEED=1000 REDUCE_SEEDS=5000 cargo test --release --test plain -- --quiet
//! ```
//!
//! `REDUCE_UNDER_TEST` names another binary to compare, by its full path. With an older release, that
//! shows whether the generator would have found a fault that has since been fixed.

mod control;
mod crossings;
mod datum;
mod evaluate;
mod generate;
mod pipelines;
mod plots;
mod primitives;
#[path = "../support/seeds.rs"]
mod seeds;
mod shrink;
#[path = "../support/mod.rs"]
mod support;
mod syntax;
mod templates;
mod value;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{fs, process, thread};

use datum::Datum;
use evaluate::{Evaluator, Rules, Stop};
use libtest_mimic::Failed;
use plots::{HOT, LONGER, SHORT};
use syntax::Passing;

/// The mode that users run. Only here do loops run long enough to turn hot and to fill the heap.
const DEFAULT: &str = "";
/// The program is typed at the prompt, where evaluation ahead would be allowed to show.
const TYPED: &str = "--ahead off -i";

const MODES: &[&str] = &[
    "--engine interpreter --ahead off --optimise off",
    "--engine interpreter --ahead auto",
    "--engine interpreter --ahead auto --optimise always",
    "--engine interpreter --ahead always",
    "--engine interpreter --ahead always --optimise always",
    "--engine interpreter --ahead always --gc-stress",
    #[cfg(feature = "native")]
    "--engine native --ahead auto --optimise always",
    #[cfg(feature = "native")]
    "--engine native --ahead always",
    #[cfg(feature = "native")]
    "--engine native --ahead always --optimise always --gc-stress",
    // At the prompt, a form that leaves nothing is compiled as if it were the last.
    "--engine interpreter --ahead auto --optimise always -i",
    // Under stress a census takes any thunk for a pile.
    "--engine interpreter --ahead auto --optimise always --gc-stress",
    #[cfg(feature = "native")]
    "--engine native --ahead auto --gc-stress",
    "--engine interpreter --recompute always --gc-stress",
    #[cfg(feature = "native")]
    "--engine native --recompute always --optimise always --ahead always",
    DEFAULT,
    TYPED,
];

/// How many programs of one plot each seed adds. Each runs in the one mode that is quick to start
/// and still optimises everything and runs every pile ahead.
const SKETCHES: usize = 16;
const SKETCH_MODE: &str = "--engine interpreter --optimise always --gc-stress";

/// Dropping a long chain of the plain evaluator's values recurses on the Rust stack.
const STACK_BYTES: usize = 256 << 20;
const PATIENCE: Duration = Duration::from_secs(60);
/// What `support::finish` says of a run that has used up its patience.
const STOPPED: &str = "(stopped after";
/// Past this time, a failure is shown as small as it has become.
const SHRINKING_TIME: Duration = Duration::from_secs(60);

/// What a program does under the plain rules.
#[derive(PartialEq)]
struct Verdict {
    output: String,
    /// The top-level form that did not finish, and why.
    stopped: Option<(usize, Stop)>,
}

fn main() -> process::ExitCode {
    seeds::run(40, |seed| {
        let roomy = thread::Builder::new().stack_size(STACK_BYTES);
        roomy.spawn(move || check(seed))?.join().map_err(|_| "the plain evaluator panicked")?
    })
}

fn check(seed: u64) -> Result<(), Failed> {
    let sketches = generate::sketches(seed).take(SKETCHES).map(|each| (each, &[SKETCH_MODE][..]));
    let cases = sketches.chain([(generate::generate(seed), MODES)]);
    let reports =
        Vec::from_iter(cases.filter_map(|(case, modes)| compare(seed, case, modes).err()));
    if reports.is_empty() { Ok(()) } else { Err(reports.join("\n").into()) }
}

fn compare(
    seed: u64,
    (rules, mut program): (Rules, Vec<Datum>),
    modes: &[&'static str],
) -> Result<(), String> {
    let verdict = settle(&mut program, rules).ok_or("the generator wrote a malformed program")?;
    let file = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{}-{seed}.scm", process::id()));
    let mut comparison =
        Comparison { file, rules, mode: "", patience: PATIENCE, minds_stopping: true };
    for mode in modes {
        comparison.mode = mode;
        if let Some(difference) = comparison.difference(&program, &verdict) {
            return Err(comparison.smallest(program, difference));
        }
    }
    Ok(())
}

fn with_length(program: &[Datum], length: u32) -> Vec<Datum> {
    datum::renamed(program, &|word| (word == plots::MANY).then(|| length.to_string()))
}

fn run_plainly(program: &[Datum], rules: Rules, length: u32) -> Option<Verdict> {
    let program = with_length(program, length);
    let forms: Vec<_> = program.iter().map(syntax::top_level).collect::<Option<_>>()?;
    let mut evaluator = Evaluator::new(rules);
    let mut outcomes = forms.iter().map(|form| evaluator.run(form)).enumerate();
    let stopped = outcomes.find_map(|(index, outcome)| Some((index, outcome.err()?)));
    Some(Verdict { output: evaluator.output.clone(), stopped })
}

/// Drops the forms that the plain rules do not settle, and those whose error would waste the rest.
fn settle(program: &mut Vec<Datum>, rules: Rules) -> Option<Verdict> {
    loop {
        let verdict = run_plainly(program, rules, SHORT)?;
        match verdict.stopped {
            Some((index, stop)) if stop == Stop::Unsettled || index + 4 < program.len() => {
                program.remove(index);
            }
            _ => return Some(verdict),
        }
    }
}

struct Comparison {
    file: PathBuf,
    rules: Rules,
    mode: &'static str,
    patience: Duration,
    /// Whether a run that is stopped counts as a difference.
    minds_stopping: bool,
}

impl Comparison {
    /// The mode's flags, and those of the rules that differ from the defaults.
    fn flags(&self) -> String {
        let Rules { strategy, lazy_pairs, strict_sequence } = self.rules;
        let pairs = match (strategy == Passing::Value, lazy_pairs) {
            (true, true) => "--pairs lazy ",
            (false, false) => "--pairs strict ",
            _ => "",
        };
        let strategy = match strategy {
            Passing::Need => "",
            Passing::Name => "--strategy name ",
            Passing::Value => "--strategy value ",
        };
        let sequence = if strict_sequence { "--sequence strict " } else { "" };
        [strategy, pairs, sequence, self.mode].concat()
    }

    /// The length of the engine's loops. A hot loop is beyond the plain evaluator, so its verdict
    /// is taken from two short ones that agree. By name, a loop takes quadratic time.
    fn length(&self, program: &[Datum], verdict: &Verdict) -> u32 {
        let can_be_hot = [DEFAULT, TYPED].contains(&self.mode)
            && self.rules.strategy != Passing::Name
            && run_plainly(program, self.rules, LONGER).as_ref() == Some(verdict);
        if can_be_hot { HOT } else { SHORT }
    }

    fn run(&self, text: &str) -> support::Finished {
        fs::write(&self.file, text).expect("the program can be saved");
        let mut command = support::reduce();
        command.args(self.flags().split_whitespace());
        match self.mode {
            TYPED => command.stdin(fs::File::open(&self.file).expect("the program can be read")),
            _ => command.arg(&self.file),
        };
        let run = support::finish(command.spawn().expect("reduce starts"), self.patience);
        fs::remove_file(&self.file).expect("the program can be removed");
        run
    }

    /// A report, if the engine does not do what the plain rules say.
    fn difference(&self, program: &[Datum], verdict: &Verdict) -> Option<String> {
        let is_at_prompt = self.mode.ends_with(" -i");
        let (status, forms) = match verdict.stopped {
            None => (0, program),
            // The prompt would go on with the entries after the error.
            Some((index, Stop::Error)) if self.mode == TYPED => (0, &program[..=index]),
            Some((_, Stop::Error)) => (i32::from(!is_at_prompt), program),
            Some((_, Stop::Unsettled)) => return None,
        };
        let text = datum::text_of(&with_length(forms, self.length(program, verdict)));
        let (flags, run) = (self.flags(), self.run(&text));
        if run.errors.contains(STOPPED) && !self.minds_stopping {
            return None;
        }
        // The prompt ends a line that an error has broken off.
        let is_ended = is_at_prompt && run.output.strip_suffix('\n') == Some(&verdict.output);
        (run.status != Some(status) || !(run.output == verdict.output || is_ended)).then(|| {
            let plain = format!("plain:  status {:?}, {:?}", Some(status), verdict.output);
            let engine = format!("engine: status {:?}, {:?}", run.status, run.output);
            let typed = if self.mode == TYPED { ";; typed: yes\n" } else { "" };
            format!(";; flags: {flags}\n{typed}{text}{plain}\n{engine:.2000}\n{:.1000}", run.errors)
        })
    }

    fn smallest(mut self, program: Vec<Datum>, mut report: String) -> String {
        let started = Instant::now();
        self.patience = PATIENCE / 20;
        // A wrong answer must not shrink to a right one that is only slow.
        self.minds_stopping = report.contains(STOPPED);
        shrink::shrink(program, |candidate| {
            let verdict = (started.elapsed() < SHRINKING_TIME)
                .then(|| run_plainly(candidate, self.rules, SHORT));
            let difference = verdict.flatten().and_then(|plain| self.difference(candidate, &plain));
            difference.map(|smaller| report = smaller).is_some()
        });
        report
    }
}
