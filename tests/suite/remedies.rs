//! Each remedy for a growing heap is applied as it is worded. The program must then be flat, and linear.
//!
//! The files in `tests/suite/leaks` hold many programs, each after a line that starts `;;; `. `size` in
//! a program is defined for it. These lines may follow the heading:
//!
//! | line | meaning |
//! | --- | --- |
//! | `;; size: N`, `;; flags: ...` | How it is run. |
//! | `;; says: TEXT`, `;; omits: TEXT` | What the explanation has in it, and has not. |
//! | `;; edit: OLD => NEW` | What a reader would do for a remedy that gives no new text. |
//! | `;; differs` | The cure changes what is printed, as the remedy warns. |
//! | `;; superlinear` | The algorithm itself is slower than linear. |

use std::ops::Range;

use serde_json::Value;

use crate::session::converse;
use crate::statistics::statistics;

const USUAL_SIZE: u64 = 300_000;
/// Evaluation ahead begins at about a megabyte, so a flat heap can have a bump of this size.
const MAX_FLAT_BYTES: u64 = 3 << 20;

/// The extent of each datum in `text`, at every depth.
fn data(text: &str) -> Vec<Range<usize>> {
    let (mut data, mut open, mut atom) = (Vec::new(), Vec::new(), None);
    for (index, character) in text.char_indices() {
        if !matches!(character, '(' | ')' | ' ' | '\n') {
            atom.get_or_insert(index);
            continue;
        }
        data.extend(atom.take().map(|start| start..index));
        match character {
            '(' => open.push(index),
            ')' => data.push(open.pop().expect("balanced parentheses")..index + 1),
            _ => {}
        }
    }
    data
}

/// A program, and the changes that a remedy asks for.
struct Editor<'a> {
    text: &'a str,
    changes: Vec<(Range<usize>, String)>,
}

impl Editor<'_> {
    /// The datum at the last `(SOURCE:LINE:COLUMN)` in `sentence`.
    fn cited(&self, sentence: &str) -> Range<usize> {
        let mut numbers = sentence.rsplit_once(')').expect("a place").0.rsplit(':');
        let [column, line] = [(); 2].map(|()| numbers.next().unwrap().parse::<usize>().unwrap());
        let before: usize = self.text.split_inclusive('\n').take(line - 1).map(str::len).sum();
        data(self.text).into_iter().find(|it| it.start == before + column - 1).expect("a datum")
    }

    /// The innermost `define`, named `let` or `do` of this name.
    fn binder(&self, name: &str) -> Range<usize> {
        let heads = ["(define (NAME ", "(define (NAME)", "(define NAME ", "(let NAME ", "(NAME (("];
        let is_it = |datum: &Range<usize>| {
            heads
                .iter()
                .any(|head| self.text[datum.clone()].starts_with(&head.replace("NAME", name)))
        };
        data(self.text).into_iter().find(is_it).expect("a binder")
    }

    /// The places of the word `name` in `scope` that no change has taken.
    fn words(&self, name: &str, scope: Range<usize>) -> Vec<Range<usize>> {
        let is_free = |word: &Range<usize>| {
            scope.contains(&word.start) && self.changes.iter().all(|it| !it.0.contains(&word.start))
        };
        data(self.text)
            .into_iter()
            .filter(|it| self.text[it.clone()] == *name && is_free(it))
            .collect()
    }

    /// `names` are the sentence's quotations: the new text, the name, and then any procedures.
    fn write_elsewhere(&mut self, sentence: &str, names: &[&str]) {
        let binders = Vec::from_iter(names[2..].iter().map(|name| self.binder(name)));
        let mut words = self.words(names[1], 0..self.text.len());
        let is_within = |word: &Range<usize>| binders.iter().any(|it| it.contains(&word.start));
        if sentence.contains("except") {
            words.retain(|word| !is_within(word));
        } else if !binders.is_empty() {
            words.retain(is_within);
        }
        // The first mention of a variable binds it, unless that is in a definition which has gone.
        let is_bound_here = !sentence.contains("except")
            && !self.changes.iter().any(|it| it.1.contains(&format!("(define ({})", names[1])));
        let uses = words.into_iter().skip(usize::from(is_bound_here));
        self.changes.extend(uses.map(|word| (word, names[0].to_string())));
    }

    fn follow(&mut self, sentence: &str, code: String) {
        let names = Vec::from_iter(sentence.split('`').skip(1).step_by(2));
        let change = if sentence.starts_with("Replace the definition") {
            let value = self.cited(sentence);
            let around = data(self.text)
                .into_iter()
                .find(|it| it.start < value.start && it.end >= value.end);
            (around.expect("a definition"), code)
        } else if sentence.starts_with("Replace") {
            (self.cited(sentence), code)
        } else if sentence.contains("at the start of the program") {
            (0..0, code)
        } else if sentence.contains("Add this after") {
            let end = self.binder(names[0]).end;
            (end..end, code)
        } else if sentence.ends_with("binds it.") {
            (self.words(names[0], self.binder(names[3]))[0].clone(), names[1].into())
        } else if sentence.contains("start the body") {
            let start = self.binder(names[1]).start + "(define ".len();
            let end = data(self.text).into_iter().find(|it| it.start == start).expect("a head").end;
            (end..end, format!(" {}", names[2]))
        } else if sentence.contains("wherever else") {
            return self.write_elsewhere(sentence, &names);
        } else {
            return;
        };
        self.changes.push(change);
    }
}

fn apply(remedy: &str, text: &str) -> String {
    let (mut editor, lines) =
        (Editor { text, changes: Vec::new() }, Vec::from_iter(remedy.lines()));
    for paragraph in lines.chunk_by(|_, next| next.starts_with("    ")) {
        editor.follow(paragraph[0], paragraph[1..].join("\n"));
    }
    editor.changes.sort_by_key(|(place, _)| std::cmp::Reverse((place.start, place.end)));
    let mut text = text.to_string();
    editor.changes.into_iter().for_each(|(place, new)| text.replace_range(place, &new));
    text
}

fn run(flags: &str, program: &str, size: u64) -> (String, Value) {
    let flags = format!("--gc-stats=json --seed 1 --max-heap 256M --strategy need {flags}");
    let size = format!("(define size {size})");
    let run = converse(&Vec::from_iter(flags.split_whitespace()), size + program);
    assert_eq!(run.status, Some(0), "{program}\n{}", run.errors);
    (run.output, statistics(&run.errors).expect("statistics"))
}

fn check(program: &str) {
    let lines = |key: &'static str| program.lines().filter_map(move |line| line.strip_prefix(key));
    let size = lines(";; size: ").next().map_or(USUAL_SIZE, |size| size.parse().unwrap());
    let flags = String::from_iter(lines(";; flags: "));
    // The first line is left for the definition of `size`.
    let code = String::from_iter(
        program.lines().filter(|it| !it.starts_with(";;")).map(|it| format!("\n{it}")),
    ) + "\n";
    let (output, leaking) = run(&flags, &code, size);
    assert_eq!(leaking["trend"], "growing", "{program}");
    let [text, remedy] =
        ["text", "remedy"].map(|key| leaking["why_it_grows"][key].as_str().unwrap());
    lines(";; says: ").for_each(|part| assert!(text.contains(part), "no {part:?} in:\n{text}"));
    lines(";; omits: ").chain(["`%"]).for_each(|part| assert!(!text.contains(part), "{text}"));
    let edit = |text: String, edit: &str| {
        let (old, new) = edit.split_once(" => ").expect("an edit");
        text.replace(old, new)
    };
    let cured = lines(";; edit: ").fold(apply(remedy, &code), edit);
    let flags = lines(";; edit: ").fold(flags, edit);
    let [(_, half), (cured_output, whole)] = [size / 2, size].map(|size| run(&flags, &cured, size));
    let count = |figures: &Value, key: &str| figures[key].as_u64().expect("a count");
    let story = format!("{text}\n{cured}");
    assert!(
        count(&whole, "peak_live_bytes")
            < MAX_FLAT_BYTES.min(count(&leaking, "peak_live_bytes") / 2),
        "{story}"
    );
    assert!(cured_output == output || program.contains(";; differs"), "{story}\n{cured_output}");
    for key in ["bytes_allocated", "thunks_forced"] {
        let is_linear = count(&whole, key) <= count(&half, key) * 5 / 2 + 1000;
        assert!(is_linear || program.contains(";; superlinear"), "{key}: {story}");
    }
}

/// Tries every program of the file, so that one failure does not hide another.
fn check_all(file: &str) {
    let path = format!("{}/tests/suite/leaks/{file}", env!("CARGO_MANIFEST_DIR"));
    let text = std::fs::read_to_string(path).expect("the programs");
    let programs = text.split(";;; ").skip(1).map(|it| it.split_once('\n').expect("a heading"));
    let failed =
        programs.filter(|(_, program)| std::panic::catch_unwind(|| check(program)).is_err());
    assert_eq!(Vec::from_iter(failed.map(|(title, _)| title)), [""; 0]);
}

#[test]
fn a_stream_that_is_kept_for_a_second_reader_is_let_go() {
    check_all("readers.scm");
}

#[test]
fn a_pile_of_thunks_is_forced_as_it_is_made() {
    check_all("piles.scm");
}

#[test]
fn data_and_recursions_are_made_small() {
    check_all("data.scm");
}
