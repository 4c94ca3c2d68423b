//! Bytes to syntax with spans.
//!
//! `decode` turns a file into text, `lexer` turns text into tokens, and `parser` nests them. None
//! of them recurses, so the depth of a datum costs no Rust stack.

mod budget;
mod decode;
mod language;
mod lexer;
mod literal;
mod parser;
mod quick;
mod source;
mod syntax;
#[cfg(test)]
mod tests;
mod typography;

use std::str::Chars;

pub use budget::{Budget, RUST_STACK, check_nesting};
pub use decode::decode;
pub use language::Language;
pub use lexer::{Dialect, Input, Lexer, TokenKind};
pub use parser::{Parser, Tree};
pub use quick::{Piece, quick_datum};
pub use source::{file_bytes, source_bytes};
pub use syntax::{Datum, Identifier, Label, Mark, Syntax};

use crate::error::Problem;
use crate::source::{SourceId, Span};

/// How deeply data and expressions may nest.
pub const NESTING_LIMIT: usize = 10_000;

/// Where the reading of a text starts, and what holds there.
#[derive(Clone, Copy, Default)]
pub struct Start {
    /// In bytes.
    pub offset: usize,
    /// As after `#!fold-case`.
    pub folds_case: bool,
    /// As after any `#lang` line.
    pub is_racket: bool,
}

#[derive(Debug)]
pub struct Reading {
    /// Every form before the problem, if there is one.
    pub forms: Vec<Syntax>,
    pub language: Option<Language>,
    pub problem: Option<Problem>,
}

#[cfg(test)]
pub fn read_all(text: &str, source: SourceId) -> Reading {
    read_folding(text, source, false)
}

/// As if the text began with `#!fold-case`, if `folds_case`.
pub fn read_folding(text: &str, source: SourceId, folds_case: bool) -> Reading {
    read_within(text, source, Start { folds_case, ..Start::default() }, &Budget::default())
}

/// If the syntax outgrows `budget`, or Ctrl-C comes, no form is kept.
pub fn read_within(text: &str, source: SourceId, start: Start, budget: &Budget) -> Reading {
    let mut input = Budgeted { rest: text[start.offset..].chars(), budget, bytes: 0, stop: None };
    let mut parser = Parser::of(Lexer::new(&mut input, source, Dialect::Program).at(start));
    let mut forms = Vec::new();
    let problem = loop {
        match parser.read() {
            Ok(Some(form)) => forms.push(form),
            Ok(None) => break None,
            Err(problem) => break Some(problem),
        }
    };
    let language = parser.language();
    let Some((problem, unread)) = input.stop else { return Reading { forms, language, problem } };
    let start = (text.len() - unread) as u32;
    Reading::failed(problem.label(Span { source, start, end: start }, "reading stopped here"))
}

impl Reading {
    pub fn failed(problem: Problem) -> Reading {
        Reading { forms: Vec::new(), language: None, problem: Some(problem) }
    }
}

/// A text that seems to end where its budget does.
struct Budgeted<'a> {
    rest: Chars<'a>,
    budget: &'a Budget,
    bytes: usize,
    /// Why it ended early, and how many bytes were unread.
    stop: Option<(Problem, usize)>,
}

impl Input for &mut Budgeted<'_> {
    #[inline]
    fn peek(&mut self) -> Option<char> {
        self.rest.peek()
    }

    #[inline]
    fn advance(&mut self) {
        self.rest.advance();
    }

    #[inline]
    fn keep(&mut self, bytes: usize) {
        const BETWEEN_CHECKS: usize = 64 << 10;
        self.bytes += bytes;
        if self.bytes % BETWEEN_CHECKS < bytes {
            self.is_interrupted();
        }
    }

    fn is_interrupted(&mut self) -> bool {
        if let Err(problem) = self.budget.check(self.bytes) {
            self.stop.get_or_insert((problem, self.rest.as_str().len()));
            self.rest = "".chars();
        }
        self.stop.is_some()
    }
}

/// Whether `text` stops inside a form, a string or a comment, so that more lines could finish it.
pub fn is_incomplete(text: &str) -> bool {
    let mut parser = Parser::new(text.chars(), SourceId::HIDDEN, Dialect::Program);
    while let Ok(Some(_)) = parser.read() {}
    parser.was_cut_short()
}
