//! Tokens to syntax, on an explicit stack of the constructs that are still open.
//!
//! # Note: the likely opener
//!
//! A missing `)` is noticed only at the end of the text, and what is left open there is the
//! outermost form. Indentation knows better: a line that starts no further right than the bracket
//! around it was meant to be outside that bracket. The first such bracket is the one to blame.

use rustc_hash::FxHashMap;

use super::lexer::{Collection, Dialect, Input, Layout, Lexer, Prefix, Token, TokenKind};
use super::syntax::{Datum, Label, Syntax};
use super::{Language, NESTING_LIMIT};
use crate::error::{ErrorKind, Problem};
use crate::source::{SourceId, Span};

const NO_DATUM: &str = "expected a datum after a quote mark, a label or `#;`";

type Parsed<T> = Result<T, Problem>;

/// Something that waits for a datum, and the token that opened it.
struct Open {
    construct: Construct,
    span: Span,
}

enum Construct {
    Brackets(Brackets),
    /// With the number of unquotes that came before it.
    Prefix(Prefix, usize),
    /// As written, and as numbered here.
    Label(u64, Label),
}

struct Brackets {
    collection: Collection,
    closer: char,
    layout: Layout,
    elements: Vec<Syntax>,
    dot: Option<Span>,
    tail: Option<Syntax>,
}

pub struct Parser<Source> {
    lexer: Lexer<Source>,
    open: Vec<Open>,
    /// What each `#n#` of the current top-level form stands for.
    labels: FxHashMap<u64, Syntax>,
    label_count: Label,
    unquotes: usize,
    /// A bracket, and a token that is indented as if outside it; see "Note: the likely opener".
    suspect: Option<(Span, Span)>,
    previous_form: Option<Span>,
    language: Option<Language>,
}

impl<Source: Input> Parser<Source> {
    pub fn new(input: Source, source: SourceId, dialect: Dialect) -> Self {
        Parser {
            lexer: Lexer::new(input, source, dialect),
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
    pub fn read(&mut self) -> Parsed<Option<Syntax>> {
        self.labels.clear();
        self.suspect = None;
        self.lexer.long_string = None;
        loop {
            let token = self.lexer.token()?;
            if matches!(token.kind, TokenKind::End) {
                return self.unfinished().map_or(Ok(None), Err);
            }
            self.check_indentation(&token);
            if let Some(datum) = self.accept(token)?
                && let Some(form) = self.deliver(datum)?
            {
                self.previous_form = Some(form.span);
                return Ok(Some(form));
            }
        }
    }

    /// The datum that `token` completes, if any.
    fn accept(&mut self, Token { kind, span, layout }: Token) -> Parsed<Option<Syntax>> {
        match kind {
            TokenKind::Atom(datum) => return Ok(Some(datum.at(span))),
            TokenKind::Close(closer) => return self.close(closer, span).map(Some),
            TokenKind::Reference(number) => return self.reference(number, span).map(Some),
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
                self.labels.insert(number, Datum::Reference(self.label_count).at(span));
                self.push(Construct::Label(number, self.label_count), span)?;
                self.label_count += 1;
            }
            TokenKind::Dot => self.dot(span)?,
            TokenKind::Language(language) => self.set_language(language, span)?,
            TokenKind::End => {}
        }
        Ok(None)
    }

    fn push(&mut self, construct: Construct, span: Span) -> Parsed<()> {
        if self.open.len() == NESTING_LIMIT {
            let message = format!("nesting is deeper than the limit of {NESTING_LIMIT}");
            return Err(Problem::new(ErrorKind::Limit, message).label(span, ""));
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

    fn reference(&self, number: u64, span: Span) -> Parsed<Syntax> {
        let labelled = self.labels.get(&number).map(|datum| datum.moved_to(span));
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

    fn close(&mut self, closer: char, span: Span) -> Parsed<Syntax> {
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
        brackets.finish(Span { end: span.end, ..open.span })
    }

    /// Hands `datum` to what waits for it. Returns it, wrapped in its prefixes, if nothing does.
    fn deliver(&mut self, mut datum: Syntax) -> Parsed<Option<Syntax>> {
        while let Some(open) = self.open.last_mut() {
            let span = Span { end: datum.span.end, ..open.span };
            match open.construct {
                Construct::Brackets(ref mut brackets) => return brackets.add(datum).map(|()| None),
                Construct::Prefix(prefix, unquotes) => {
                    let Some(keyword) = keyword(prefix, self.unquotes > unquotes) else {
                        self.open.pop();
                        return Ok(None);
                    };
                    datum = Syntax::list(vec![Syntax::symbol(keyword, open.span), datum], span);
                }
                Construct::Label(number, label) => {
                    if matches!(datum.datum(), Datum::Reference(inner) if *inner == label) {
                        return Err(Problem::at(span, "a label stands for nothing but itself"));
                    }
                    datum = Datum::Labelled(label, datum).at(span);
                    self.labels.insert(number, datum.clone());
                }
            }
            self.open.pop();
        }
        Ok(Some(datum))
    }

    fn check_indentation(&mut self, token: &Token) {
        if token.layout.starts_line
            && self.suspect.is_none()
            && !matches!(token.kind, TokenKind::Close(_))
            && let Some(Open { construct: Construct::Brackets(brackets), span }) = self.open.last()
            && token.layout.column <= brackets.layout.column
            && (token.layout.column == 0 || !brackets.may_hang())
        {
            self.suspect = Some((*span, token.span));
        }
    }

    /// What is wrong with the input ending here.
    fn unfinished(&mut self) -> Option<Problem> {
        let innermost = self.open.last()?;
        self.lexer.cut_short = true;
        let is_bracket = |open: &&Open| matches!(open.construct, Construct::Brackets(_));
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

impl Brackets {
    fn add(&mut self, datum: Syntax) -> Parsed<()> {
        match (self.dot, &self.tail) {
            (None, _) => self.elements.push(datum),
            (Some(_), None) => self.tail = Some(datum),
            (Some(dot), Some(_)) => {
                let problem = Problem::at(datum.span, "only one datum may follow a dot");
                return Err(problem.label(dot, "the dot"));
            }
        }
        Ok(())
    }

    /// Whether people indent what comes next to the left of this bracket, as after `(list` or
    /// `(lambda (x)` at the end of a line.
    fn may_hang(&self) -> bool {
        !self.layout.starts_line
            && match self.elements.as_slice() {
                [] => true,
                [operator] => operator.name().is_some(),
                [operator, _] => matches!(operator.name(), Some("lambda" | "λ")),
                _ => false,
            }
    }

    fn finish(self, span: Span) -> Parsed<Syntax> {
        if let (Some(dot), None) = (self.dot, &self.tail) {
            return Err(Problem::at(dot, "expected a datum after the dot"));
        }
        Ok(match self.collection {
            Collection::List => Syntax::dotted(self.elements, self.tail, span),
            Collection::Vector => Datum::Vector(self.elements).at(span),
            Collection::Bytevector => {
                Datum::Bytevector(self.elements.iter().map(byte).collect::<Parsed<_>>()?).at(span)
            }
        })
    }
}

fn byte(element: &Syntax) -> Parsed<u8> {
    let byte = match element.datum() {
        Datum::Number(number) => number.to_i64().and_then(|integer| integer.try_into().ok()),
        _ => None,
    };
    byte.ok_or_else(|| Problem::at(element.span, "a bytevector holds exact integers from 0 to 255"))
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
        Prefix::DatumComment => return None,
    })
}
