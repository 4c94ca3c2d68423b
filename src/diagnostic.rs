//! A problem as people read it: the message, then each place under its line of source.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Element, Level, Origin, Renderer, Snippet};

use crate::error::Problem;
use crate::source::{Sources, Span};

/// A longer line, in bytes, is cut down to what lies near its mark.
const LONGEST_LINE: usize = 140;
/// How much of a line that is cut is kept before the mark.
const LEAD: usize = 40;
const ELLIPSIS: &str = "...";

/// The marks on one line of a source.
struct Excerpt<'a> {
    name: String,
    line: usize,
    /// Of the first mark, in characters.
    column: usize,
    /// Where the part that is shown lies in the source.
    window: Span,
    is_cut_before: bool,
    text: String,
    marks: Vec<(Range<usize>, &'a str)>,
}

impl<'a> Excerpt<'a> {
    fn around(span: Span, sources: &Sources) -> Option<Excerpt<'a>> {
        let source = sources.get(span.source)?;
        let text = &*source.text;
        let (before, after) = text.split_at_checked(span.start as usize)?;
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let line_end = before.len() + after.find('\n').unwrap_or(after.len());
        let lead = if line_end - line_start > LONGEST_LINE { LEAD } else { LONGEST_LINE };
        let start = text.floor_char_boundary(before.len().saturating_sub(lead).max(line_start));
        let end = text.floor_char_boundary((start + LONGEST_LINE).min(line_end));
        let ellipsis = |is_cut| if is_cut { ELLIPSIS } else { "" };
        Some(Excerpt {
            name: printable(&source.name),
            line: before.bytes().filter(|&byte| byte == b'\n').count() + 1,
            column: before[line_start..].chars().count() + 1,
            window: Span { source: span.source, start: start as u32, end: end as u32 },
            is_cut_before: start > line_start,
            text: [ellipsis(start > line_start), &text[start..end], ellipsis(end < line_end)]
                .concat(),
            marks: Vec::new(),
        })
    }

    fn shows(&self, span: Span) -> bool {
        let window = self.window;
        window.source == span.source && (window.start..=window.end).contains(&span.start)
    }

    /// Of an expression on several lines, only the first is marked.
    fn mark(&mut self, span: Span, label: &'a str) {
        let margin = if self.is_cut_before { ELLIPSIS.len() } else { 0 };
        let offset = |at: u32| (at.min(self.window.end) - self.window.start) as usize + margin;
        self.marks.push((offset(span.start)..offset(span.end), label));
    }

    fn elements(self, is_first: bool) -> Vec<Element<'a>> {
        let annotations = self.marks.iter().enumerate().map(|(index, (range, label))| {
            let is_primary = is_first && index == 0;
            let kind = if is_primary { AnnotationKind::Primary } else { AnnotationKind::Context };
            let printed = |end| printable(&self.text[..end]).len();
            kind.span(printed(range.start)..printed(range.end))
                .label((!label.is_empty()).then_some(*label))
        });
        let snippet =
            Snippet::source(printable(&self.text)).line_start(self.line).annotations(annotations);
        // The renderer would count the column from the cut.
        if self.is_cut_before {
            let origin = Origin::path(self.name).line(self.line).char_column(self.column);
            return vec![origin.into(), snippet.into()];
        }
        vec![snippet.path(self.name).into()]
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

fn excerpts<'a>(problem: &'a Problem, sources: &Sources) -> Vec<Excerpt<'a>> {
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

/// With the escape codes for colour, which `anstream` takes out where they are not wanted.
pub fn render(problem: &Problem, sources: &Sources) -> String {
    let excerpts = excerpts(problem, sources).into_iter().enumerate();
    let group = Level::ERROR
        .primary_title(printable(&problem.message))
        .elements(excerpts.flat_map(|(index, excerpt)| excerpt.elements(index == 0)))
        .elements(problem.help.iter().map(|help| Level::HELP.message(printable(help))));
    // Wide enough that the renderer cuts nothing more, even from a line of tabs.
    Renderer::styled().term_width(LONGEST_LINE * 8).render(&[group])
}

pub fn render_warning(message: &str) -> String {
    let title = Level::WARNING.primary_title(printable(message));
    Renderer::styled().render(&[annotate_snippets::Group::with_title(title)])
}
