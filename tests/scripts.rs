//! Runs every script under `tests/scripts` and `docs/examples` in several modes of the engine.
//!
//! A script carries its expectations in comments:
//!
//! | comment | meaning |
//! | --- | --- |
//! | `; => TEXT` | The next line of standard output. Together they are all of it. |
//! | `;; flags: ...` | Arguments put before the file. Several lines mean several runs. |
//! | `;; exit: N` | The exit status, 0 if absent. |
//! | `;; stderr: TEXT` | Standard error contains the text, in any letter case. |
//! | `;; absent: TEXT` | Standard error does not contain it. |
//! | `;; live: N` | At most N MiB are ever live. It runs without `--gc-stress` and `--ahead always`. |
//! | `;; stress: no` | Too large for `--gc-stress`. |
//! | `;; seconds: N` | The run is stopped after N seconds, 60 if absent; five times that on an emulator. |
//!
//! Files in a folder named `lib` are for scripts to load. Scripts run in a copy of their folder, so
//! they may write files. A test is named `AREA/SCRIPT::MODE`, so `cargo test --test scripts space/`
//! runs one area. `REDUCE_MODES` selects other modes than the usual ones: see `support/modes.rs`.

#[path = "support/modes.rs"]
mod modes;
#[path = "support/statistics.rs"]
mod statistics;
mod support;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use libtest_mimic::{Arguments, Failed, Trial};
use modes::{Mode, Selection};
use support::Finished;

const MODES: &[Mode] = &[
    Mode { name: "default", flags: "" },
    Mode { name: "interpreter", flags: "--engine interpreter --optimise off" },
    Mode {
        name: "interpreter-stress",
        flags: "--engine interpreter --optimise always --recompute always --gc-stress",
    },
    #[cfg(feature = "native")]
    Mode { name: "native", flags: "--engine native" },
    #[cfg(feature = "native")]
    Mode { name: "native-stress", flags: "--engine native --recompute always --gc-stress" },
    #[cfg(feature = "native")]
    Mode { name: "optimised", flags: "--engine native --optimise always" },
    Mode { name: "ahead", flags: "--ahead always --optimise always --recompute always" },
];

struct Script {
    /// The copy that is run.
    path: PathBuf,
    source: String,
}

fn main() -> std::process::ExitCode {
    let project = Path::new(env!("CARGO_MANIFEST_DIR"));
    let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join("scripts");
    _ = fs::remove_dir_all(&root);
    let mut paths = copy_folder(&project.join("tests/scripts"), &root);
    paths.extend(copy_folder(&project.join("docs/examples"), &root.join("examples")));
    paths.sort();
    let (selection, mut trials) = (Selection::among(MODES), Vec::new());
    for path in paths {
        let name = path.strip_prefix(&root).expect("a copy").with_extension("");
        let source = String::from_utf8_lossy(&fs::read(&path).expect("a readable script")).into();
        let script = Arc::new(Script { path, source });
        for mode in MODES {
            if script.suits(mode) && selection.has(mode, script.is_extra(mode)) {
                let (name, script) = (format!("{}::{}", name.display(), mode.name), script.clone());
                trials.push(Trial::test(name, move || script.check(mode)));
            }
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}

/// Copies everything under `from`, and returns the scripts in the copy.
fn copy_folder(from: &Path, to: &Path) -> Vec<PathBuf> {
    fs::create_dir_all(to).expect("a folder can be made");
    let mut scripts = Vec::new();
    for entry in fs::read_dir(from).expect("a readable folder") {
        let entry = entry.expect("a readable entry");
        let (original, copy) = (entry.path(), to.join(entry.file_name()));
        if original.is_dir() {
            scripts.extend(copy_folder(&original, &copy));
        } else {
            fs::copy(original, &copy).expect("a file can be copied");
            scripts.extend(copy.extension().is_some_and(|each| each == "scm").then_some(copy));
        }
    }
    if to.ends_with("lib") { Vec::new() } else { scripts }
}

impl Script {
    fn directives(&self, name: &str) -> Vec<&str> {
        let prefix = format!(";; {name}:");
        self.source.lines().filter_map(|line| line.strip_prefix(&prefix)).map(str::trim).collect()
    }

    fn number(&self, name: &str) -> Option<u64> {
        let text = self.directives(name).into_iter().next()?;
        Some(text.parse().unwrap_or_else(|_| panic!("{:?}: `{name}` takes a number", self.path)))
    }

    fn expected_output(&self) -> Vec<&str> {
        let after_arrows = self.source.lines().filter_map(|line| line.split_once("; =>"));
        after_arrows.map(|(_, text)| text.strip_prefix(' ').unwrap_or(text)).collect()
    }

    fn can_be_stressed(&self) -> bool {
        self.number("live").is_none() && self.directives("stress") != ["no"]
    }

    fn suits(&self, mode: &Mode) -> bool {
        match mode.flags.contains("--gc-stress") {
            true => self.can_be_stressed(),
            false => self.number("live").is_none() || !mode.flags.contains("--ahead"),
        }
    }

    /// Compiling every procedure to native code is slow. So if the script does that under
    /// `--gc-stress`, the other modes that do it are extra. So are the two that add least to the rest.
    fn is_extra(&self, mode: &Mode) -> bool {
        matches!(mode.name, "interpreter" | "optimised")
            || (self.can_be_stressed() && mode.name == "native")
    }

    fn check(&self, mode: &Mode) -> Result<(), Failed> {
        let runs = self.directives("flags");
        let runs = if runs.is_empty() { vec![""] } else { runs };
        runs.into_iter().try_for_each(|flags| self.check_run(mode, flags))
    }

    fn check_run(&self, mode: &Mode, flags: &str) -> Result<(), Failed> {
        let mut arguments = shlex::split(flags).ok_or("the flags have an unclosed quote")?;
        // A script that sets a switch itself is about that setting, so the mode gives way.
        let words = Vec::from_iter(mode.flags.split_whitespace());
        let switches = words.chunks(2).filter(|switch| !flags.contains(switch[0]));
        arguments.splice(0..0, switches.flatten().map(ToString::to_string));
        arguments.extend(self.number("live").map(|_| "--gc-stats=json".to_string()));
        arguments.extend(self.path.file_name().map(|name| name.to_string_lossy().into_owned()));

        let folder = self.path.parent().ok_or("a script is in a folder")?;
        let child = support::reduce().current_dir(folder).args(&arguments).spawn()?;
        let slowness = if std::env::var_os("REDUCE_UNDER_TEST").is_some() { 5 } else { 1 };
        let seconds = self.number("seconds").unwrap_or(60) * slowness;
        let run = support::finish(child, Duration::from_secs(seconds));
        self.judge(&run).map_err(|fault| {
            let command = format!("cd {} && reduce {}", folder.display(), arguments.join(" "));
            format!("{command}\n{fault}\n{:.2000}", run.errors).into()
        })
    }

    fn judge(&self, run: &Finished) -> Result<(), String> {
        compare_lines(&self.expected_output(), &run.output.lines().collect::<Vec<_>>())?;
        let status = self.number("exit").unwrap_or(0) as i32;
        if run.status != Some(status) {
            return Err(format!("wanted exit status {status}, got {:?}", run.status));
        }
        let errors = run.errors.to_lowercase();
        let wanted = self.directives("stderr");
        if let Some(text) = wanted.iter().find(|text| !errors.contains(&text.to_lowercase())) {
            return Err(format!("standard error lacks {text:?}"));
        }
        let unwanted = self.directives("absent");
        if let Some(text) = unwanted.iter().find(|text| errors.contains(&text.to_lowercase())) {
            return Err(format!("standard error has {text:?}"));
        }
        self.number("live").map_or(Ok(()), |mebibytes| check_live(run, mebibytes))
    }
}

fn compare_lines(wanted: &[&str], printed: &[&str]) -> Result<(), String> {
    let lines = wanted.len().max(printed.len());
    let Some(line) = (0..lines).find(|&line| wanted.get(line) != printed.get(line)) else {
        return Ok(());
    };
    let [wanted, printed] = [wanted, printed].map(|text| *text.get(line).unwrap_or(&"(nothing)"));
    Err(format!("output line {}\n  wanted: {wanted:.400}\n     got: {printed:.400}", line + 1))
}

fn check_live(run: &Finished, mebibytes: u64) -> Result<(), String> {
    let report = statistics::statistics(&run.errors).ok_or("no statistics were printed")?;
    let peak = report["peak_live_bytes"].as_u64().ok_or("the statistics lack peak_live_bytes")?;
    if peak > mebibytes << 20 {
        return Err(format!("{peak} bytes were live, and the bound is {mebibytes} MiB"));
    }
    Ok(())
}
