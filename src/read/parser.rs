//! Tokens to syntax, on an explicit stack of the constructs that are still open.
//!
//! # Note: the likely opener
//!
//! A missing `)` is noticed only at the end of the text, and what is left open there is the
//! outermost form. Indentation knows better: a line that starts no further right than the bracket
//! around it was meant to be outside that bracket. The first such bracket is the one to blame.

use rustc_hash::FxHashMap;

use super::budget::too_deep;
use super::lexer::{Collection, Dialect, Input, Layout, Lexer, Prefix, Token, TokenKind};
use super::syntax::{Datum, Identifier, Label, Syntax};
use super::{Language, NESTING_LIMIT};
use crate::error::{ErrorKind, Problem};
use crate::source::{SourceId, Span};

const NO_DATUM: &str = "expected a datum after a quote mark, a label or `#;`";

type Parsed<T> = Result<T, Problem>;

/// What a parser builds: syntax for a program, and values in the heap for `read`.
pub trait Tree<Source>: Clone {
    fn atom(input: &mut Source, atom: Datum, span: Span) -> Self;
    fn list(input: &mut Source, elements: Vec<Self>, tail: Option<Self>, span: Span) -> Self;
    fn vector(input: &mut Source, elements: Vec<Self>, span: Span) -> Self;
    /// What `#0#` stands for inside the datum that `#0=` labels, which is not yet built.
    fn placeholder(input: &mut Source, label: Label, span: Span) -> Self;
    /// `None` if this is the `placeholder` itself, as in `#0=#0#`.
    fn labelled(self, input: &mut Source, placeholder: &Self, span: Span) -> Option<Self>;
    /// This datum again, where a `#0#` mentions it.
    fn reference(&self, input: &mut Source, span: Span) -> Self;
    fn integer(&self) -> Option<i64>;
    /// The name of a symbol. It only helps to place an error.
    fn name(&self) -> Option<&str>;
}

/// Something that waits for a datum, and the token that opened it.
struct Open<Built> {
    construct: Construct<Built>,
    span: Span,
}

enum Construct<Built> {
    Brackets(Brackets<Built>),
    /// With the number of unquotes that came before it.
    Prefix(Prefix, usize),
    /// Its number as written, and its placeholder.
    Label(u64, Built),
}

struct Brackets<Built> {
    collection: Collection,
    closer: char,
    layout: Layout,
    elements: Vec<Built>,
    dot: Option<Span>,
    tail: Option<Built>,
}

pub struct Parser<Source, Built = Syntax> {
    lexer: Lexer<Source>,
    open: Vec<Open<Built>>,
    /// What each `#n#` of the current top-level form stands for.
    labels: FxHashMap<u64, Built>,
    label_count: Label,
    unquotes: usize,
    /// A bracket, and a token that is indented as if outside it; see "Note: the likely opener".
    suspect: Option<(Span, Span)>,
    previous_form: Option<Span>,
    language: Option<Language>,
}

impl<Source: Input> Parser<Source> {
    pub fn new(input: Source, source: SourceId, dialect: Dialect) -> Self {
        Parser::of(Lexer::new(input, source, dialect))
    }
}

impl<Source: Input, Built: Tree<Source>> Parser<Source, Built> {
    pub fn of(lexer: Lexer<Source>) -> Self {
        Parser {
            lexer,
            open: Vec::new(),
            labels: FxHashMap::default(),
            label_count: 0,
            unquotes: 0,
            suspect: None,
            previous_form: None,
            language: None,
        }
    }

    pub fn language(&self) -> Option<Language> {
        self.language
    }

    /// Whether `#!fold-case` is in force.
    pub fn folds_case(&mut self) -> &mut bool {
        &mut self.lexer.folds_case
    }

    /// Whether the last problem was only that the input ended.
    pub fn was_cut_short(&self) -> bool {
        self.lexer.cut_short
    }

    /// The next top-level datum, or `None` at the end of the input.
    pub fn read(&mut self) -> Parsed<Option<Built>> {
        self.labels.clear();
        self.suspect = None;
        self.lexer.long_string = None;
        loop {
            let token = self.lexer.token()?;
            if matches!(token.kind, TokenKind::End) {
                return self.unfinished().map_or(Ok(None), Err);
            }
            self.check_indentation(&token);
            if let Some((datum, span)) = self.accept(token)?
                && let Some((form, span)) = self.deliver(datum, span)?
            {
                self.previous_form = Some(span);
                return Ok(Some(form));
            }
        }
    }

    /// The datum that `token` completes, if any.
    fn accept(&mut self, Token { kind, span, layout }: Token) -> Parsed<Option<(Built, Span)>> {
        let input = &mut self.lexer.input;
        match kind {
            TokenKind::Atom(datum) => return Ok(Some((Built::atom(input, datum, span), span))),
            TokenKind::Close(closer) => return self.close(closer, span).map(Some),
            TokenKind::Reference(number) => return Ok(Some((self.reference(number, span)?, span))),
            TokenKind::Open(collection, closer) => {
                let elements = Vec::new();
                let brackets =
                    Brackets { collection, closer, layout, elements, dot: None, tail: None };
                self.push(Construct::Brackets(brackets), span)?;
            }
            TokenKind::Prefix(prefix) => {
                self.push(Construct::Prefix(prefix, self.unquotes), span)?;
                let unquotes = matches!(prefix, Prefix::Unquote | Prefix::UnquoteSplicing);
                self.unquotes += usize::from(unquotes);
            }
            TokenKind::Label(number) => {
                let placeholder = Built::placeholder(input, self.label_count, span);
                self.labels.insert(number, placeholder.clone());
                self.push(Construct::Label(number, placeholder), span)?;
                self.label_count += 1;
            }
            TokenKind::Dot => self.dot(span)?,
            TokenKind::Language(language) => self.set_language(language, span)?,
            TokenKind::End => {}
        }
        Ok(None)
    }

    fn push(&mut self, construct: Construct<Built>, span: Span) -> Parsed<()> {
        if self.open.len() == NESTING_LIMIT {
            return Err(too_deep(NESTING_LIMIT, span));
        }
        self.open.push(Open { construct, span });
        Ok(())
    }

    fn set_language(&mut self, language: Language, span: Span) -> Parsed<()> {
        let is_first = self.previous_form.is_none() && self.language.is_none();
        if !self.open.is_empty() || !is_first && self.language != Some(language) {
            return Err(Problem::at(span, "`#lang` must come before the first form of a file"));
        }
        self.language = Some(language);
        Ok(())
    }

    fn reference(&mut self, number: u64, span: Span) -> Parsed<Built> {
        let labelled =
            self.labels.get(&number).map(|datum| datum.reference(&mut self.lexer.input, span));
        labelled
            .ok_or_else(|| Problem::at(span, format!("no `#{number}=` comes before `#{number}#`")))
    }

    fn dot(&mut self, span: Span) -> Parsed<()> {
        match self.open.last_mut().map(|open| &mut open.construct) {
            Some(Construct::Brackets(list))
                if list.collection == Collection::List
                    && list.dot.is_none()
                    && !list.elements.is_empty() =>
            {
                list.dot = Some(span);
                Ok(())
            }
            _ => Err(Problem::at(span, "unexpected `.`")
                .help("a dot goes before the last element of a list, as in `(a b . c)`")),
        }
    }

    fn close(&mut self, closer: char, span: Span) -> Parsed<(Built, Span)> {
        let Some(open) = self.open.pop() else {
            let problem = Problem::at(span, format!("unexpected `{closer}`: nothing is open"));
            return Err(match self.previous_form {
                Some(form) => problem.label(form, "this form is already complete"),
                None => problem,
            });
        };
        let Construct::Brackets(brackets) = open.construct else {
            return Err(Problem::at(open.span, NO_DATUM));
        };
        if brackets.closer != closer {
            let message = format!("expected `{}`, found `{closer}`", brackets.closer);
            return Err(Problem::at(span, message).label(open.span, "to close this"));
        }
        let span = Span { end: span.end, ..open.span };
        Ok((brackets.finish(&mut self.lexer.input, span)?, span))
    }

    /// Hands `datum` to what waits for it. Returns it, wrapped in its prefixes, if nothing does.
    fn deliver(&mut self, mut datum: Built, mut span: Span) -> Parsed<Option<(Built, Span)>> {
        let input = &mut self.lexer.input;
        while let Some(open) = self.open.last_mut() {
            let whole = Span { end: span.end, ..open.span };
            match &mut open.construct {
                Construct::Brackets(brackets) => {
                    return brackets.add::<Source>(datum, span).map(|()| None);
                }
                Construct::Prefix(prefix, unquotes) => {
                    let Some(keyword) = keyword(*prefix, self.unquotes > *unquotes) else {
                        self.open.pop();
                        return Ok(None);
                    };
                    let keyword = Datum::Symbol(Identifier::plain(keyword));
                    let keyword = Built::atom(input, keyword, open.span);
                    datum = Built::list(input, vec![keyword, datum], None, whole);
                }
                Construct::Label(number, placeholder) => {
                    let circular = || Problem::at(whole, "a label stands for nothing but itself");
                    datum = datum.labelled(input, placeholder, whole).ok_or_else(circular)?;
                    self.labels.insert(*number, datum.clone());
                }
            }
            span = whole;
            self.open.pop();
        }
        Ok(Some((datum, span)))
    }

    fn check_indentation(&mut self, token: &Token) {
        if token.layout.starts_line
            && self.suspect.is_none()
            && !matches!(token.kind, TokenKind::Close(_))
            && let Some(Open { construct: Construct::Brackets(brackets), span }) = self.open.last()
            && token.layout.column <= brackets.layout.column
            && (token.layout.column == 0 || !brackets.may_hang::<Source>())
        {
            self.suspect = Some((*span, token.span));
        }
    }

    /// What is wrong with the input ending here.
    fn unfinished(&mut self) -> Option<Problem> {
        let innermost = self.open.last()?;
        self.lexer.cut_short = true;
        let is_bracket = |open: &&Open<Built>| matches!(open.construct, Construct::Brackets(_));
        let Some(unclosed) = self.open.iter().rfind(is_bracket) else {
            return Some(Problem::at(innermost.span, NO_DATUM));
        };
        let problem = Problem::new(ErrorKind::Program, "unclosed parenthesis");
        let Some((opener, outsider)) = self.suspect else {
            return Some(problem.label(unclosed.span, "this is never closed"));
        };
        let problem = problem
            .label(opener, "this is probably the one")
            .label(outsider, "by its indentation, it should be closed before this");
        Some(match self.open.iter().find(is_bracket) {
            Some(outermost) if outermost.span != opener => {
                problem.label(outermost.span, "this form is still open at the end")
            }
            _ => problem,
        })
    }
}

impl<Built> Brackets<Built> {
    fn add<Source>(&mut self, datum: Built, span: Span) -> Parsed<()>
    where
        Built: Tree<Source>,
    {
        if self.collection == Collection::Bytevector && !matches!(datum.integer(), Some(0..=255)) {
            return Err(Problem::at(span, "a bytevector holds exact integers from 0 to 255"));
        }
        match (self.dot, &self.tail) {
            (None, _) => self.elements.push(datum),
            (Some(_), None) => self.tail = Some(datum),
            (Some(dot), Some(_)) => {
                let problem = Problem::at(span, "only one datum may follow a dot");
                return Err(problem.label(dot, "the dot"));
            }
        }
        Ok(())
    }

    /// Whether people indent what comes next to the left of this bracket, as after `(list` or
    /// `(lambda (x)` at the end of a line.
    fn may_hang<Source>(&self) -> bool
    where
        Built: Tree<Source>,
    {
        !self.layout.starts_line
            && match self.elements.as_slice() {
                [] => true,
                [operator] => operator.name().is_some(),
                [operator, _] => matches!(operator.name(), Some("lambda" | "λ")),
                _ => false,
            }
    }

    fn finish<Source>(self, input: &mut Source, span: Span) -> Parsed<Built>
    where
        Built: Tree<Source>,
    {
        if let (Some(dot), None) = (self.dot, &self.tail) {
            return Err(Problem::at(dot, "expected a datum after the dot"));
        }
        Ok(match self.collection {
            Collection::List => Built::list(input, self.elements, self.tail, span),
            Collection::Vector => Built::vector(input, self.elements, span),
            Collection::Bytevector => {
                let bytes = self.elements.iter().filter_map(|each| Some(each.integer()? as u8));
                Built::atom(input, Datum::Bytevector(bytes.collect()), span)
            }
        })
    }
}

/// What `prefix` abbreviates; nothing, if it comments its datum out.
fn keyword(prefix: Prefix, holds_unquote: bool) -> Option<&'static str> {
    Some(match prefix {
        Prefix::TurnedQuote if holds_unquote => "quasiquote",
        Prefix::Quote | Prefix::TurnedQuote => "quote",
        Prefix::Quasiquote => "quasiquote",
        Prefix::Unquote => "unquote",
        Prefix::UnquoteSplicing => "unquote-splicing",
        Prefix::Regexp => "regexp",
        Prefix::Pregexp => "pregexp",
        Prefix::DatumComment => return None,
    })
}
