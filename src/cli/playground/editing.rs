//! What the page's editors ask of the reader, so that they agree with the terminal's prompt. Places
//! count UTF-16 units, as JavaScript does.

use serde_json::{Value as Json, json};

use crate::cli::prompt::commands::scheme_text;
use crate::cli::prompt::indent::indentation;
use crate::error::Problem;
use crate::expand::Expander;
use crate::library;
use crate::read::{Dialect, Lexer, TokenKind, is_incomplete, read_folding};
use crate::source::{SourceId, Span};

pub fn mark(severity: &str, problem: &Problem, span: Span, text: &str) -> Json {
    let place = |end: u32| text[..text.floor_char_boundary(end as usize)].encode_utf16().count();
    let lines = std::iter::once(&problem.message).chain(&problem.help).map(String::as_str);
    json!({
        "severity": severity,
        "message": Vec::from_iter(lines).join("\n"),
        "from": place(span.start),
        "to": place(span.end),
    })
}

/// The reader's complaint, if it has one, and whether more lines could finish the text as an entry.
pub fn check(text: &str) -> Json {
    let problem = read_folding(text, SourceId::UNSAVED, false).problem;
    let mark = problem.and_then(|it| Some(mark("error", &it, it.labels.first()?.0, text)));
    json!({ "mark": mark, "unfinished": scheme_text(text).is_some_and(is_incomplete) })
}

/// The column for a line that follows `text`, unless that line is part of a string or a comment.
pub fn indent(text: &str) -> Json {
    let mut lexer = Lexer::new(text.chars(), SourceId::UNSAVED, Dialect::Program);
    while lexer.token().is_ok_and(|token| !matches!(token.kind, TokenKind::End)) {}
    (!lexer.cut_short).then(|| indentation(text, 0)).into()
}

pub fn names() -> Json {
    let (macros, variables): (Vec<_>, Vec<_>) =
        library::names().partition(|name| library::is_macro(name));
    let written_in_rust = Expander::default().keywords();
    let keywords = written_in_rust.iter().map(|name| &**name).chain(macros);
    json!({ "keywords": Json::from_iter(keywords), "variables": variables })
}
