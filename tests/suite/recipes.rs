//! The recipes of `docs/benchmarking.md`, run by a shell as they are typed there.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::session::{PATIENCE, assert_contains};
use crate::support::{Finished, finish};

const PROGRAM: &str = include_str!("../../docs/examples/window.scm");

/// The shell blocks under this heading.
fn blocks(heading: &str) -> Vec<&'static str> {
    let page = include_str!("../../docs/benchmarking.md");
    let section = page.split("\n### ").find(|it| it.starts_with(heading)).expect("the recipe");
    let section = section.split("\n## ").next().unwrap_or_default();
    section.split("```sh\n").skip(1).filter_map(|rest| rest.split("```").next()).collect()
}

fn folder_with(name: &str, program: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    fs::create_dir_all(folder.join("docs/examples")).expect("a folder");
    fs::write(folder.join("docs/examples/window.scm"), program).expect("the program");
    folder
}

fn shell(folder: &Path, block: &str) -> Finished {
    let binaries = Path::new(env!("CARGO_BIN_EXE_reduce")).parent().expect("a folder");
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap_or_default());
    let mut command = Command::new("sh");
    command.args(["-ec", block]).current_dir(folder).env("PATH", path);
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    finish(command.spawn().expect("a shell"), PATIENCE)
}

#[test]
fn the_collector_is_plotted_against_the_nursery() {
    let folder = folder_with("recipe-nursery", PROGRAM);
    let _ = fs::remove_file(folder.join("nursery.svg"));
    let [block] = blocks("Plot the collector")[..] else { panic!("one block") };
    let run = shell(&folder, block);
    assert_eq!(run.status, Some(0), "{}", run.errors);
    let plot = fs::read_to_string(folder.join("nursery.svg")).expect("the plot");
    assert_contains(&plot.to_lowercase(), "collect");
    assert_contains(&plot, "nursery");
    let table = fs::read_to_string(folder.join("nursery.csv")).expect("the table");
    let rows = Vec::from_iter(table.lines().map(|row| Vec::from_iter(row.split(','))));
    let column = rows[0].iter().position(|name| *name == "bytes_copied").expect("the column");
    let copied = Vec::from_iter(rows[1..].iter().map(|row| row[column].parse::<u64>().unwrap()));
    assert!(copied.len() == 4 && copied[0] > 4 * copied[3], "{table}");
}

#[test]
fn a_job_passes_until_the_program_starts_to_leak() {
    let folder = folder_with("recipe-leak", PROGRAM);
    let [save, job] = blocks("Fail a CI job")[..] else { panic!("two blocks") };
    assert_eq!([save, job].map(|block| shell(&folder, block).status), [Some(0); 2]);
    folder_with("recipe-leak", &format!("{PROGRAM}(car readings)\n"));
    let run = shell(&folder, job);
    assert_eq!(run.status, Some(4), "{}", run.errors);
    assert_contains(&run.output, "space was constant, and now grows");
    assert_contains(&run.output, "held by the global `readings`");
}
