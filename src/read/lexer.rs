//! Characters to tokens, looking one character ahead, so that `read` takes no more from a port
//! than the datum that it returns.

use std::str::Chars;

use reduce_runtime::Number;
use reduce_runtime::number::MAX_INTEGER_BITS;

use super::syntax::{Datum, Identifier};
use super::{Language, Start, literal, typography};
use crate::error::{ErrorKind, Problem};
use crate::source::{SourceId, Span};

/// Where characters come from.
pub trait Input {
    fn peek(&mut self) -> Option<char>;
    /// Drops the character that `peek` returned.
    fn advance(&mut self);
    /// The reader is about to hold `bytes` more. An input with no room for them can seem to end.
    fn keep(&mut self, _bytes: usize) {}
    /// Asked while a long number is parsed. After a yes, the input must seem to end.
    fn is_interrupted(&mut self) -> bool {
        false
    }
}

impl Input for Chars<'_> {
    #[inline]
    fn peek(&mut self) -> Option<char> {
        self.clone().next()
    }

    #[inline]
    fn advance(&mut self) {
        self.next();
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// What people type and paste: typography is undone.
    Program,
    /// What `write` wrote: every character stands for itself.
    Data,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Collection {
    List,
    Vector,
    Bytevector,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Prefix {
    Quote,
    Quasiquote,
    /// A typeset `‘`. It means a quasiquote if its datum holds an unquote, and otherwise a quote.
    TurnedQuote,
    Unquote,
    UnquoteSplicing,
    /// Racket's `#rx`.
    Regexp,
    /// Racket's `#px`.
    Pregexp,
    DatumComment,
}

pub enum TokenKind {
    Atom(Datum),
    /// With the bracket that closes it.
    Open(Collection, char),
    Close(char),
    Dot,
    Prefix(Prefix),
    Label(u64),
    Reference(u64),
    Language(Language),
    End,
}

pub struct Token {
    pub kind: TokenKind,
    pub span: Span,
    pub layout: Layout,
}

/// Where a token stands on the page.
#[derive(Clone, Copy, Default)]
pub struct Layout {
    pub column: usize,
    pub starts_line: bool,
}

type Lexed<T> = Result<T, Problem>;

pub struct Lexer<Source> {
    pub(super) input: Source,
    source: SourceId,
    dialect: Dialect,
    /// A character that was taken from the input and turned out to start the next token.
    returned: Option<char>,
    start: usize,
    offset: usize,
    layout: Layout,
    word: String,
    /// The first string of the current top-level form that spans lines. It is the likely cause of
    /// an unclosed string.
    pub long_string: Option<Span>,
    pub folds_case: bool,
    /// Whether a `#lang` line has been read.
    is_racket: bool,
    /// Whether the input ended inside something.
    pub cut_short: bool,
}

impl<Source: Input> Lexer<Source> {
    pub fn new(input: Source, source: SourceId, dialect: Dialect) -> Self {
        Lexer {
            input,
            source,
            dialect,
            returned: None,
            start: 0,
            offset: 0,
            layout: Layout { column: 0, starts_line: true },
            word: String::new(),
            long_string: None,
            folds_case: false,
            is_racket: false,
            cut_short: false,
        }
    }

    /// For an input that begins at `start` in its source.
    pub fn at(self, Start { offset, folds_case, is_racket }: Start) -> Self {
        Lexer { offset, folds_case, is_racket, ..self }
    }

    pub fn token(&mut self) -> Lexed<Token> {
        loop {
            self.skip_while(is_blank);
            self.start = self.offset;
            let layout = self.layout;
            self.layout.starts_line = false;
            if let Some(kind) = self.token_or_comment()? {
                return Ok(Token { kind, span: self.span(), layout });
            }
        }
    }

    #[inline]
    fn peek(&mut self) -> Option<char> {
        self.returned.or_else(|| self.input.peek())
    }

    #[inline]
    fn take(&mut self) -> Option<char> {
        let character = self.peek()?;
        if self.returned.take().is_none() {
            self.input.advance();
        }
        self.offset += character.len_utf8();
        match character {
            '\n' | '\r' => self.layout = Layout { column: 0, starts_line: true },
            '\t' => self.layout.column = (self.layout.column + 1).next_multiple_of(8),
            _ => self.layout.column += 1,
        }
        Some(character)
    }

    fn take_if(&mut self, wanted: impl Fn(char) -> bool) -> Option<char> {
        self.peek().filter(|&character| wanted(character)).and_then(|_| self.take())
    }

    fn takes(&mut self, wanted: char) -> bool {
        self.take_if(|character| character == wanted).is_some()
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> String {
        std::iter::from_fn(|| self.take_if(&wanted).inspect(|_| self.input.keep(1))).collect()
    }

    fn skip_while(&mut self, wanted: impl Fn(char) -> bool) {
        while self.take_if(&wanted).is_some() {}
    }

    fn skip_line(&mut self) {
        self.skip_while(|character| !matches!(character, '\n' | '\r'));
    }

    fn span_from(&self, start: usize) -> Span {
        match self.source {
            SourceId::HIDDEN => Span::HIDDEN,
            source => Span { source, start: start as u32, end: self.offset as u32 },
        }
    }

    fn span(&self) -> Span {
        self.span_from(self.start)
    }

    fn problem(&self, message: impl Into<String>) -> Problem {
        Problem::at(self.span(), message)
    }

    fn unclosed(&mut self, what: &str, opener_bytes: usize) -> Problem {
        self.cut_short = true;
        let opener = Span { end: (self.start + opener_bytes) as u32, ..self.span() };
        Problem::at(opener, format!("unclosed {what}"))
    }

    /// The punctuation that `character` counts as.
    fn punctuation(&self, character: char) -> char {
        match character {
            _ if character.is_ascii() || self.dialect == Dialect::Data => character,
            _ if typography::is_apostrophe(character) => '\'',
            _ if typography::is_double_quote(character) => '"',
            _ => typography::narrow(character),
        }
    }

    fn token_or_comment(&mut self) -> Lexed<Option<TokenKind>> {
        let Some(first) = self.take() else { return Ok(Some(TokenKind::End)) };
        Ok(Some(match self.punctuation(first) {
            ';' => {
                self.skip_line();
                return Ok(None);
            }
            '#' => return self.after_hash(),
            '(' => TokenKind::Open(Collection::List, ')'),
            '[' => TokenKind::Open(Collection::List, ']'),
            '{' => TokenKind::Open(Collection::List, '}'),
            closer @ (')' | ']' | '}') => TokenKind::Close(closer),
            '\'' => TokenKind::Prefix(Prefix::Quote),
            '`' => TokenKind::Prefix(Prefix::Quasiquote),
            ',' if self.takes('@') => TokenKind::Prefix(Prefix::UnquoteSplicing),
            ',' => TokenKind::Prefix(Prefix::Unquote),
            '"' => TokenKind::Atom(Datum::String(self.quoted(first, "string")?)),
            '|' => symbol(&self.quoted(first, "`|` symbol")?),
            typography::TURNED_QUOTE if self.dialect == Dialect::Program => {
                TokenKind::Prefix(Prefix::TurnedQuote)
            }
            _ if first.is_control() => {
                let message = format!("unexpected control character U+{:04X}", first as u32);
                return Err(self.problem(message).help("a program must be saved as plain text"));
            }
            _ => self.number_or_symbol(first)?,
        }))
    }

    fn at_delimiter(&mut self) -> bool {
        self.peek().is_none_or(|character| {
            is_blank(character)
                || character.is_control()
                || is_separator(self.punctuation(character))
        })
    }

    /// Leaves `first` and the characters up to the next delimiter in `self.word`.
    fn read_word(&mut self, first: char) {
        self.word.clear();
        self.push_to_word(first);
        while !self.at_delimiter() {
            let Some(character) = self.take() else { break };
            if self.starts_next_datum(character) {
                self.returned = Some(character);
                self.offset -= character.len_utf8();
                self.layout.column -= 1;
                break;
            }
            self.push_to_word(character);
        }
    }

    /// `(list'a)` holds a quotation, but `x'` is a name: the mark must have a datum to apply to.
    /// In Racket's languages the mark always ends the name.
    fn starts_next_datum(&mut self, mark: char) -> bool {
        if self.is_racket && matches!(mark, '\'' | '`' | ',') {
            return true;
        }
        self.dialect == Dialect::Program
            && matches!(self.punctuation(mark), '\'' | '`' | ',')
            && self.peek().is_some_and(|next| !is_blank(next) && !")]}'".contains(next))
    }

    fn push_to_word(&mut self, character: char) {
        self.input.keep(character.len_utf8());
        match typography::plain_spelling(character) {
            Some(plain) if self.dialect == Dialect::Program => self.word.push_str(plain),
            _ => self.word.push(character),
        }
    }

    fn number_or_symbol(&mut self, first: char) -> Lexed<TokenKind> {
        self.read_word(first);
        let may_be_number = self.word.starts_with(|first| matches!(first, '0'..='9' | '+'..='.'));
        Ok(
            match may_be_number
                .then(|| Number::parse_unless(&self.word, &mut || self.input.is_interrupted()))
                .flatten()
            {
                Some(number) => TokenKind::Atom(Datum::Number(number)),
                None if may_be_number && is_integer(&self.word) => {
                    let message = format!("number too large: the limit is {MAX_INTEGER_BITS} bits");
                    let start = Span { end: (self.start + first.len_utf8()) as u32, ..self.span() };
                    return Err(Problem::new(ErrorKind::Limit, message).label(start, ""));
                }
                None if self.word == "." => TokenKind::Dot,
                None if self.folds_case => symbol(&self.word.to_lowercase()),
                None => symbol(&self.word),
            },
        )
    }

    /// The text of a string or of a symbol in bars.
    fn quoted(&mut self, opener: char, what: &str) -> Lexed<String> {
        let is_typeset = !opener.is_ascii();
        let mut text = String::new();
        loop {
            self.input.keep(1);
            match self.take() {
                None => return Err(self.unclosed_quotation(what, opener)),
                Some(closer) if closer == opener => break,
                Some(closer) if is_typeset && self.punctuation(closer) == '"' => break,
                Some('\\') => text.extend(self.escape()?),
                Some('\r') if self.dialect == Dialect::Program => {
                    self.takes('\n');
                    text.push('\n');
                }
                Some(character) => text.push(character),
            }
        }
        if std::mem::take(&mut self.layout.starts_line) {
            self.long_string = self.long_string.or(Some(self.span()));
        }
        Ok(text)
    }

    fn unclosed_quotation(&mut self, what: &str, opener: char) -> Problem {
        let problem = self.unclosed(what, opener.len_utf8());
        match self.long_string {
            Some(earlier) => {
                problem.label(earlier, "this one spans lines, and may be what lacks its end")
            }
            None => problem,
        }
    }

    /// What a backslash and the text after it stand for: nothing, if they join two lines.
    fn escape(&mut self) -> Lexed<Option<char>> {
        let backslash = self.offset - 1;
        let is_indentation = |character| matches!(character, ' ' | '\t');
        let character = match self.take() {
            None => return Ok(None),
            Some('x' | 'X') => {
                let digits = self.take_while(|digit| digit.is_ascii_hexdigit());
                literal::scalar(&digits).filter(|_| self.takes(';'))
            }
            Some('u') => {
                let digits = (0..4).map_while(|_| self.take_if(|digit| digit.is_ascii_hexdigit()));
                literal::scalar(&digits.collect::<String>())
            }
            Some(first @ (' ' | '\t' | '\n' | '\r')) => {
                let mut ends_line = first == '\n';
                if !ends_line {
                    self.skip_while(is_indentation);
                    ends_line = (first == '\r' || self.takes('\r')) | self.takes('\n');
                }
                if ends_line {
                    self.skip_while(is_indentation);
                    return Ok(None);
                }
                None
            }
            Some(letter) => literal::escaped(letter),
        };
        character.map(Some).ok_or_else(|| {
            Problem::at(self.span_from(backslash), "unknown escape in a string")
                .help(r#"write `\\` for a backslash; others are `\n`, `\t`, `\"` and `\x3bb;`"#)
        })
    }

    fn after_hash(&mut self) -> Lexed<Option<TokenKind>> {
        Ok(Some(match self.peek() {
            _ if self.takes('|') => return self.block_comment().map(|()| None),
            _ if self.takes('!') => return self.directive(),
            _ if self.takes(';') => TokenKind::Prefix(Prefix::DatumComment),
            _ if self.takes('(') => TokenKind::Open(Collection::Vector, ')'),
            _ if self.takes('[') => TokenKind::Open(Collection::Vector, ']'),
            _ if self.takes('\\') => TokenKind::Atom(Datum::Character(self.character()?)),
            Some('0'..='9') => self.label()?,
            Some('\'' | '`' | ',') => {
                let problem = self.problem("`syntax-case` and its `#'` are not supported");
                return Err(problem.help("write the macro with `syntax-rules`"));
            }
            _ => self.hash_word()?,
        }))
    }

    fn block_comment(&mut self) -> Lexed<()> {
        let mut depth = 1_usize;
        while depth > 0 {
            match self.take() {
                None => return Err(self.unclosed("`#|` comment", 2)),
                Some('|') if self.takes('#') => depth -= 1,
                Some('#') if self.takes('|') => depth += 1,
                Some(_) => {}
            }
        }
        self.layout.starts_line = false;
        Ok(())
    }

    /// What follows `#!`.
    fn directive(&mut self) -> Lexed<Option<TokenKind>> {
        if matches!(self.peek(), Some('/' | ' ')) {
            self.skip_line();
            return Ok(None);
        }
        self.read_word('!');
        match &self.word[1..] {
            "fold-case" => self.folds_case = true,
            "no-fold-case" => self.folds_case = false,
            "r6rs" | "r7rs" => {}
            "eof" => return Ok(Some(TokenKind::Atom(Datum::EndOfFile))),
            "unspecific" | "default" => return Ok(Some(TokenKind::Atom(Datum::Unspecified))),
            "optional" | "rest" => return Ok(Some(symbol(&format!("#{}", self.word)))),
            _ => return Err(self.problem(format!("unknown directive `#{}`", self.word))),
        }
        Ok(None)
    }

    fn character(&mut self) -> Lexed<char> {
        let Some(first) = self.take() else {
            return Err(self.problem("expected a character after `#\\`"));
        };
        if !first.is_alphanumeric() || self.at_delimiter() {
            return Ok(first);
        }
        self.read_word(first);
        literal::character(&self.word).ok_or_else(|| {
            self.problem(format!("unknown character `#\\{}`", self.word))
                .help(r"characters are written as `#\a`, `#\space`, `#\newline` or `#\x3bb`")
        })
    }

    fn label(&mut self) -> Lexed<TokenKind> {
        match self.take_while(|digit| digit.is_ascii_digit()).parse() {
            Ok(number) if self.takes('=') => Ok(TokenKind::Label(number)),
            Ok(number) if self.takes('#') => Ok(TokenKind::Reference(number)),
            _ => Err(self.problem("expected a datum label, such as `#0=` or `#0#`")),
        }
    }

    fn hash_word(&mut self) -> Lexed<TokenKind> {
        self.read_word('#');
        let word = self.word.to_ascii_lowercase();
        Ok(match word.as_str() {
            "#t" | "#true" => TokenKind::Atom(Datum::Boolean(true)),
            "#f" | "#false" => TokenKind::Atom(Datum::Boolean(false)),
            "#u8" | "#vu8" if self.takes('(') => TokenKind::Open(Collection::Bytevector, ')'),
            "#lang" => TokenKind::Language(self.language()?),
            "#reader" => {
                let problem = self.problem("DrRacket's teaching languages are not supported");
                return Err(problem.help("replace this header with `#lang sicp`"));
            }
            "#rx" if self.peek() == Some('"') => TokenKind::Prefix(Prefix::Regexp),
            "#px" if self.peek() == Some('"') => TokenKind::Prefix(Prefix::Pregexp),
            _ if word.starts_with("#%") || word.starts_with("#:") => symbol(&self.word),
            _ => match Number::parse_unless(&word, &mut || self.input.is_interrupted()) {
                Some(number) => TokenKind::Atom(Datum::Number(number)),
                None if word[1..].starts_with(['b', 'o', 'd', 'x', 'e', 'i']) => {
                    return Err(self.problem(format!("`{}` is not a number", self.word)));
                }
                None => return Err(self.problem(format!("unknown syntax `{}`", self.word))),
            },
        })
    }

    /// What follows `#lang`.
    fn language(&mut self) -> Lexed<Language> {
        let mut name = self.next_word_on_line();
        // `s-exp` only says that the language after it is written in parentheses.
        let reader = if name == "s-exp" { "s-exp " } else { "" };
        if !reader.is_empty() {
            name = self.next_word_on_line();
        }
        let Some(language) = Language::named(&name) else {
            return Err(self
                .problem(format!("`#lang {reader}{name}` is not supported"))
                .help("use `#lang sicp` to run by value, or `#lang lazy` to run by need"));
        };
        if name.ends_with("planet") {
            self.skip_line();
        }
        self.is_racket = true;
        Ok(language)
    }

    fn next_word_on_line(&mut self) -> String {
        self.skip_while(|character| is_blank(character) && !matches!(character, '\n' | '\r'));
        self.take_while(|character| !is_blank(character) && character != ';')
    }
}

pub(super) fn is_separator(character: char) -> bool {
    matches!(character, '(' | ')' | '[' | ']' | '{' | '}' | '"' | ';' | '|')
}

fn is_blank(character: char) -> bool {
    character.is_whitespace() || typography::is_blank(character)
}

fn is_integer(word: &str) -> bool {
    let digits = word.strip_prefix(['+', '-']).unwrap_or(word);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

fn symbol(name: &str) -> TokenKind {
    TokenKind::Atom(Datum::Symbol(Identifier::plain(name)))
}
