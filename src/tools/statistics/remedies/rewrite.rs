//! New text for a program, made from its old text.

use std::cmp::Reverse;

use crate::diagnostic::printable;
use crate::inspector::Inspector;
use crate::source::Span;
use crate::tools::statistics::diagnosis::Diagnosis;
use crate::tools::statistics::names::Named;
use crate::tools::words;

/// A longer expression is not written out.
const MAX_SHOWN_BYTES: usize = 1200;

/// Lines of code under a sentence. Each is indented by four spaces.
pub fn block(code: &str) -> String {
    printable(code).lines().map(|line| format!("\n    {line}")).collect()
}

/// `code` with its later lines moved right by two spaces, to stand inside another form.
pub fn nested(code: &str) -> String {
    code.replace('\n', "\n  ")
}

/// The sentence that puts `code` in place of the expression at `span`.
pub fn replacement(inspector: Inspector, span: Span, code: &str) -> Option<String> {
    Some(format!("Replace {} with:{}", words::cited(inspector, span)?, block(code)))
}

/// The source at `span`, with each of the `changes` that lies in it. Its later lines are moved left as
/// far as its first has been.
pub fn text(inspector: Inspector, span: Span, changes: &[(Span, String)]) -> Option<String> {
    let sources = &inspector.files.sources;
    let mut changes = Vec::from_iter(changes.iter().filter(|(part, _)| span.contains(*part)));
    if changes.is_empty() && sources.text(span)?.len() > MAX_SHOWN_BYTES {
        return Some(format!("… #| all that is at {} |#", sources.position(span)?));
    }
    changes.sort_by_key(|(part, _)| (part.start, Reverse(part.end)));
    let (mut text, mut start) = (String::new(), span.start);
    // A change that lies in another is already part of that one.
    for (part, new) in changes {
        if part.start >= start {
            text += sources.text(Span { start, end: part.start, ..span })?;
            text += new;
            start = part.end;
        }
    }
    text += sources.text(Span { start, ..span })?;
    let before = sources.text(Span { start: 0, end: span.start, ..span })?;
    let column = before.chars().rev().take_while(|&each| each != '\n').count();
    let outdented = text.lines().map(|line| {
        let spaces = line.len() - line.trim_start_matches([' ', '\t']).len();
        &line[spaces.min(column)..]
    });
    Some(Vec::from_iter(outdented).join("\n"))
}

/// A `let` that forces each of the `bindings` before `body`.
pub fn strict_let(bindings: &[(String, String)], body: &str) -> String {
    let binding = |(name, value): &(String, String)| format!("(({name} strict) {})", nested(value));
    let bindings = Vec::from_iter(bindings.iter().map(binding)).join("\n      ");
    format!("(let ({bindings})\n  {})", nested(body))
}

/// `stem`, or that with a number, so that the program has no such name.
pub fn unused_name(diagnosis: &Diagnosis, stem: &str) -> String {
    let names = &diagnosis.names;
    let is_unused = |name: &String| {
        names.all().all(|each| **each.name() != **name)
            && names.uses(&Named::Global(name.as_str().into())).is_empty()
    };
    let numbered = (2..).map(|number| format!("{stem}-{number}"));
    std::iter::once(stem.into()).chain(numbered).find(is_unused).unwrap_or_default()
}
