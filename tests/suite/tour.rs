//! Runs the `console` blocks of the manual, and compares what they print.
//!
//! In a block, `$ ` starts a command and `> ` is a line of its input. Any other line is output,
//! from either stream, and `...` stands for any number of lines. Where a command measures memory,
//! its figures may differ.

use std::fs;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

#[derive(Default)]
struct Example<'a> {
    command: &'a str,
    input: String,
    output: Vec<&'a str>,
}

fn examples(page: &str) -> Vec<Example<'_>> {
    let blocks = page.split("```console\n").skip(1).filter_map(|rest| rest.split("```").next());
    let mut examples = Vec::new();
    for line in blocks.flat_map(str::lines) {
        if let Some(command) = line.strip_prefix("$ reduce") {
            examples.push(Example { command, ..Example::default() });
            continue;
        }
        let example = examples.last_mut().expect("a block starts with a command");
        match line.strip_prefix("> ") {
            Some(entry) => example.input += &format!("{entry}\n"),
            None => example.output.push(line),
        }
    }
    examples
}

fn without_figures(line: &str) -> String {
    let is_figure = |word: &&str| {
        word.starts_with(|first: char| first.is_ascii_digit() || ('▁'..='█').contains(&first))
            || matches!(*word, "B" | "KiB" | "MiB" | "GiB")
    };
    // A count of one takes no plural.
    let words = line.split_whitespace().filter(|word| !is_figure(word));
    Vec::from_iter(words.map(|word| word.trim_end_matches('s'))).join(" ")
}

fn fits(expected: &[String], found: &[String]) -> bool {
    match expected {
        [] => found.is_empty(),
        [gap, rest @ ..] if gap == "..." => {
            (0..=found.len()).any(|skip| fits(rest, &found[skip..]))
        }
        [line, rest @ ..] => found.first() == Some(line) && fits(rest, &found[1..]),
    }
}

impl Example<'_> {
    fn run(&self, folder: &Path) -> String {
        let (mut reader, writer) = std::io::pipe().expect("a pipe");
        let mut child = Command::new(env!("CARGO_BIN_EXE_reduce"))
            .args(shlex::split(self.command).expect("balanced quotes"))
            .args((!self.input.is_empty()).then_some("-i"))
            .current_dir(folder)
            .env("NO_COLOR", "1")
            .stdin(Stdio::piped())
            .stdout(writer.try_clone().expect("a second handle"))
            .stderr(writer)
            .spawn()
            .expect("the binary starts");
        child.stdin.take().expect("a pipe").write_all(self.input.as_bytes()).expect("input");
        let mut text = String::new();
        reader.read_to_string(&mut text).expect("text");
        child.wait().expect("the child ends");
        text
    }

    fn check(&self, folder: &Path) {
        let measures = ["--gc-stats", "--max-heap"].iter().any(|flag| self.command.contains(flag));
        let plain = |line: &str| if measures { without_figures(line) } else { line.into() };
        let text = self.run(folder);
        let expected = Vec::from_iter(self.output.iter().copied().map(plain));
        assert!(
            fits(&expected, &Vec::from_iter(text.lines().map(plain))),
            "reduce{}\n{text}",
            self.command
        );
    }
}

fn docs() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("docs")
}

/// Runs a page's commands beside a copy of the example programs, and returns where.
fn check_page(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    for part in ["docs/examples", "docs/images"] {
        fs::create_dir_all(folder.join(part)).expect("a folder can be made");
    }
    for program in fs::read_dir(docs().join("examples")).expect("the examples").flatten() {
        fs::copy(program.path(), folder.join("docs/examples").join(program.file_name()))
            .expect("a copy");
    }
    let page = fs::read_to_string(docs().join(name)).expect("the page");
    let examples = examples(&page);
    assert!(!examples.is_empty());
    examples.iter().for_each(|example| example.check(&folder));
    folder
}

#[test]
fn the_tour_prints_what_it_says() {
    check_page("tour.md");
}

#[test]
fn the_pages_on_the_prompt_and_on_errors_print_what_they_say() {
    check_page("prompt.md");
    check_page("errors.md");
}

#[test]
fn the_optimiser_makes_the_loop_that_its_page_shows() {
    check_page("optimiser.md");
}

#[test]
fn the_manual_prints_what_it_says_and_draws_its_graph() {
    let drawn = check_page("views.md").join("docs");
    let graph = |docs: PathBuf| fs::read_to_string(docs.join("images/graph.svg")).expect("a graph");
    assert!(graph(drawn) == graph(docs()), "docs/views.md has the command that draws it again");
}
