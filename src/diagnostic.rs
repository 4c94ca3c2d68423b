//! A problem as people read it: the message, then each place under its line of source. Or as an
//! editor reads it, in one line.

use std::io::{self, Write};
use std::ops::Range;
use std::sync::OnceLock;

use annotate_snippets::{Annotation, AnnotationKind, Level, Renderer, Snippet};
use anstream::{AutoStream, ColorChoice};
use reduce_runtime::platform::stream;
use serde_json::json;

use crate::error::{Problem, Severity};
use crate::source::{Sources, Span};

/// Of a longer line, the renderer shows what lies near the marks.
const WIDTH: usize = 140;

#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub enum Format {
    #[default]
    Human,
    /// `FILE:LINE:COLUMN: error: message`.
    Short,
    Json,
}

/// The format of all that the process reports. The command sets it as it starts.
pub static FORMAT: OnceLock<Format> = OnceLock::new();

/// The marks on one line of a source.
struct Excerpt<'a> {
    name: String,
    line: usize,
    /// From the start of the line to a little past the first mark.
    window: Span,
    text: &'a str,
    marks: Vec<(Range<usize>, &'a str)>,
}

impl<'a> Excerpt<'a> {
    fn around(span: Span, sources: &'a Sources) -> Option<Excerpt<'a>> {
        let source = sources.get(span.source)?;
        let (before, after) = source.text.split_at_checked(span.start as usize)?;
        let start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let length = after.find('\n').unwrap_or(after.len()).min(WIDTH * 4);
        let end = before.len() + after.floor_char_boundary(length);
        Some(Excerpt {
            name: printable(&source.name),
            line: before.bytes().filter(|&byte| byte == b'\n').count() + 1,
            window: Span { source: span.source, start: start as u32, end: end as u32 },
            text: &source.text[start..end],
            marks: Vec::new(),
        })
    }

    /// Whether `span` starts on this line, and near enough to be seen with the first mark.
    fn shows(&self, span: Span) -> bool {
        let window = self.window;
        let is_near = |(first, _): &(Range<usize>, _)| {
            first.start.abs_diff((span.start - window.start) as usize) < WIDTH / 2
        };
        window.source == span.source
            && (window.start..=window.end).contains(&span.start)
            && self.marks.first().is_none_or(is_near)
    }

    /// Of an expression on several lines, only the first is marked.
    fn mark(&mut self, span: Span, label: &'a str) {
        let offset = |at: u32| (at.min(self.window.end) - self.window.start) as usize;
        self.marks.push((offset(span.start)..offset(span.end), label));
    }

    fn snippet(self, is_first: bool) -> Snippet<'a, Annotation<'a>> {
        let annotations = self.marks.iter().enumerate().map(|(index, (range, label))| {
            let is_primary = is_first && index == 0;
            let kind = if is_primary { AnnotationKind::Primary } else { AnnotationKind::Context };
            let printed = |end| printable(&self.text[..end]).len();
            kind.span(printed(range.start)..printed(range.end))
                .label((!label.is_empty()).then_some(*label))
        });
        let snippet = Snippet::source(printable(self.text)).annotations(annotations);
        snippet.line_start(self.line).path(self.name)
    }
}

/// A program's text must not be able to command the terminal.
pub fn printable(text: &str) -> String {
    const CONTROL_PICTURES: u32 = 0x2400;
    let replace = |character: char| match character {
        '\n' | '\t' => character,
        '\0'..' ' => char::from_u32(CONTROL_PICTURES + character as u32).unwrap_or(' '),
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    };
    text.chars().map(replace).collect()
}

fn excerpts<'a>(problem: &'a Problem, sources: &'a Sources) -> Vec<Excerpt<'a>> {
    let mut excerpts: Vec<Excerpt> = Vec::new();
    for (span, label) in &problem.labels {
        if !excerpts.iter().any(|excerpt| excerpt.shows(*span)) {
            excerpts.extend(Excerpt::around(*span, sources));
        }
        if let Some(excerpt) = excerpts.iter_mut().find(|excerpt| excerpt.shows(*span)) {
            excerpt.mark(*span, label);
        }
    }
    excerpts
}

/// The place, if there is one, and the message.
pub fn summary(problem: &Problem, sources: &Sources) -> String {
    let position = problem.labels.first().and_then(|&(span, _)| sources.position(span));
    position.map_or(String::new(), |position| position + ": ") + &problem.message
}

/// With the escape codes for colour, which `anstream` takes out where they are not wanted.
pub fn render(problem: &Problem, sources: &Sources) -> String {
    let level = match problem.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
    };
    let excerpts = excerpts(problem, sources).into_iter().enumerate();
    let group = level
        .primary_title(printable(&problem.message))
        .elements(excerpts.map(|(index, excerpt)| excerpt.snippet(index == 0)))
        .elements(problem.notes.iter().map(|note| Level::NOTE.message(printable(note))))
        .elements(problem.help.iter().map(|help| Level::HELP.message(printable(help))));
    Renderer::styled().term_width(WIDTH).render(&[group])
}

fn severity_word(problem: &Problem) -> &'static str {
    match problem.severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Note => "note",
    }
}

/// A problem with no place has the command's name there, as a compiler's does.
fn short(problem: &Problem, sources: &Sources) -> String {
    let place = problem.labels.iter().find_map(|&(span, _)| sources.position(span));
    let (place, severity) = (place.as_deref().unwrap_or("reduce"), severity_word(problem));
    printable(&format!("{place}: {severity}: {}", problem.message)).replace('\n', " ")
}

fn as_json(problem: &Problem, sources: &Sources) -> String {
    let place = |(span, label): &(Span, String)| {
        let source = sources.get(span.source)?;
        let (line, column) = source.line_and_column(span.start)?;
        let (end_line, end_column) = source.line_and_column(span.end)?;
        Some(json!({
            "file": source.name, "line": line, "column": column,
            "end_line": end_line, "end_column": end_column, "label": label,
        }))
    };
    let places = Vec::from_iter(problem.labels.iter().filter_map(place));
    let object = json!({
        "severity": severity_word(problem), "message": problem.message,
        "places": places, "notes": problem.notes, "help": problem.help,
    });
    // JSON allows the control characters from DEL up to stand as they are, but a terminal obeys them.
    let escape = |each: char| match each.is_control() {
        true => format!("\\u{:04x}", each as u32),
        false => each.to_string(),
    };
    object.to_string().chars().map(escape).collect()
}

/// Writes `problem` to standard error, in the chosen format.
pub fn report(problem: &Problem, sources: &Sources) {
    let text = match FORMAT.get().copied().unwrap_or_default() {
        Format::Human => render(problem, sources),
        Format::Short => short(problem, sources),
        Format::Json => as_json(problem, sources),
    };
    tell(&(text + "\n"));
}

/// Writes to standard error, in colour only for a terminal that wants it. If standard error has
/// gone, there is nobody to tell.
pub fn tell(text: &str) {
    let text = match AutoStream::choice(&io::stderr()) {
        ColorChoice::Never => anstream::adapter::strip_str(text).to_string(),
        _ => text.to_string(),
    };
    let _ = stream::errors().write_all(text.as_bytes());
}
