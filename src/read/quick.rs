//! A fast path for `read`: common data are scanned straight from a port's bytes.
//!
//! It gives up at anything rare, wrong or unfinished, and the parser then starts from the same place.
//! So it reports no problems, and has only to agree with the parser on what it does accept.

use std::ops::Range;

use reduce_runtime::Number;

use super::lexer::is_separator;
use super::literal;

/// A datum is a sequence of pieces in postfix order. Each range indexes the bytes that were read.
pub enum Piece {
    Boolean(bool),
    Number(Number),
    Character(char),
    String(Range<usize>),
    Symbol(Range<usize>),
    /// What a quote mark stands for.
    Keyword(&'static str),
    /// A list of this many preceding data. In a `DottedList` the last of them is the tail.
    List(usize),
    DottedList(usize),
    Vector(usize),
}

/// Only this much is scanned, which keeps a datum far below the limits on numbers and on size.
const MAX_BYTES: usize = 1 << 18;
const MAX_DEPTH: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Open {
    List,
    /// With the count of the data before the dot.
    Dotted(usize),
    Vector,
    Prefix,
}

struct Scanner<'a> {
    bytes: &'a [u8],
    position: usize,
    pieces: Vec<Piece>,
    /// The open constructs, each with the count of its data so far.
    open: Vec<(Open, usize)>,
}

/// The first datum of `bytes`, and the text up to its end.
pub fn quick_datum(bytes: &[u8]) -> Option<(Vec<Piece>, &str)> {
    let bytes = &bytes[..bytes.len().min(MAX_BYTES)];
    let (pieces, open) = (Vec::with_capacity(24), Vec::with_capacity(8));
    let mut scanner = Scanner { bytes, position: 0, pieces, open };
    while !scanner.step()? {}
    Some((scanner.pieces, str::from_utf8(&bytes[..scanner.position]).ok()?))
}

impl Scanner<'_> {
    /// Takes a token or a blank, and says whether the datum is complete.
    #[inline]
    fn step(&mut self) -> Option<bool> {
        let start = self.position;
        self.position += 1;
        let piece = match self.bytes[start..] {
            [b' ' | b'\t'..=b'\r', ..] => return Some(false),
            [b';', ..] => return self.skip_to(|byte| matches!(byte, b'\n' | b'\r')).map(|_| false),
            [b'(', ..] => return self.begin(Open::List, start + 1),
            [b'#', b'(', ..] => return self.begin(Open::Vector, start + 2),
            [b'\'', ..] => return self.prefix("quote", start + 1),
            [b'`', ..] => return self.prefix("quasiquote", start + 1),
            [b',', b'@', ..] => return self.prefix("unquote-splicing", start + 2),
            [b',', ..] => return self.prefix("unquote", start + 1),
            [b')', ..] => match self.open.pop()? {
                (Open::List, count) => Piece::List(count),
                (Open::Vector, count) => Piece::Vector(count),
                (Open::Dotted(before), count) if count == before + 1 => Piece::DottedList(count),
                _ => return None,
            },
            [b'"', ..] => {
                let end = self.skip_to(|byte| matches!(byte, b'"' | b'\\'))?;
                self.position += 1;
                (self.bytes[end] == b'"').then_some(Piece::String(start + 1..end))?
            }
            [b'#', b'\\', first, ..] if first.is_ascii() => self.character(start + 2)?,
            [first, ..] if !ends_word(first) => match self.word(start)? {
                b"#t" | b"#true" => Piece::Boolean(true),
                b"#f" | b"#false" => Piece::Boolean(false),
                b"." => return self.dot(),
                [b'#', ..] => return None,
                word => {
                    number(word).map_or(Piece::Symbol(start..start + word.len()), Piece::Number)
                }
            },
            _ => return None,
        };
        Some(self.deliver(piece))
    }

    fn skip_to(&mut self, is_end: impl Fn(u8) -> bool) -> Option<usize> {
        self.position += self.bytes[self.position..].iter().position(|&byte| is_end(byte))?;
        Some(self.position)
    }

    /// A character outside ASCII may be a blank or a letter, and is left to the parser.
    fn word(&mut self, start: usize) -> Option<&[u8]> {
        let end = self.skip_to(ends_word)?;
        let is_quick = end - start <= reduce_runtime::number::MAX_QUICK_DIGITS;
        (self.bytes[end].is_ascii() && is_quick).then(|| &self.bytes[start..end])
    }

    fn character(&mut self, start: usize) -> Option<Piece> {
        self.position = start + 1;
        match self.bytes[start] {
            first if !first.is_ascii_alphanumeric() => Some(first.into()),
            _ => literal::character(str::from_utf8(self.word(start)?).ok()?),
        }
        .map(Piece::Character)
    }

    fn begin(&mut self, open: Open, after: usize) -> Option<bool> {
        self.position = after;
        self.open.push((open, 0));
        (self.open.len() <= MAX_DEPTH).then_some(false)
    }

    fn prefix(&mut self, keyword: &'static str, after: usize) -> Option<bool> {
        self.pieces.push(Piece::Keyword(keyword));
        self.begin(Open::Prefix, after)
    }

    fn dot(&mut self) -> Option<bool> {
        let (open @ Open::List, count @ 1..) = self.open.last_mut()? else { return None };
        *open = Open::Dotted(*count);
        Some(false)
    }

    /// Adds `piece`, and returns whether it completes the whole datum.
    #[inline]
    fn deliver(&mut self, piece: Piece) -> bool {
        self.pieces.push(piece);
        while self.open.pop_if(|(open, _)| *open == Open::Prefix).is_some() {
            self.pieces.push(Piece::List(2));
        }
        self.open.last_mut().map(|(_, count)| *count += 1).is_none()
    }
}

#[inline]
fn ends_word(byte: u8) -> bool {
    !byte.is_ascii_graphic() || is_separator(byte.into())
}

#[inline]
fn number(word: &[u8]) -> Option<Number> {
    let may_be_number = matches!(word, [b'0'..=b'9' | b'+'..=b'.', ..]);
    Number::parse(may_be_number.then(|| str::from_utf8(word).ok())??, 10)
}
