//! The texts that an engine has read, and places in them.

use std::path::{Path, PathBuf};
use std::rc::Rc;

/// The most characters of source that a sentence quotes.
pub const QUOTED: usize = 48;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, PartialOrd, Ord)]
pub struct SourceId(u32);

impl SourceId {
    /// The built-in library and data handed to `eval`: nothing that a user could look at.
    pub const HIDDEN: SourceId = SourceId(0);
    /// A text that is still being typed. Its spans are good only for whoever holds it.
    pub const UNSAVED: SourceId = SourceId(u32::MAX);
}

/// A range of bytes in the decoded text of a source.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, PartialOrd, Ord)]
pub struct Span {
    pub source: SourceId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub const HIDDEN: Span = Span { source: SourceId::HIDDEN, start: 0, end: 0 };

    pub fn is_visible(self) -> bool {
        self.source != SourceId::HIDDEN
    }

    pub fn contains(self, inner: Span) -> bool {
        self.source == inner.source && self.start <= inner.start && inner.end <= self.end
    }
}

pub struct Source {
    /// What messages call it.
    pub name: String,
    /// What `load` and `include` are relative to.
    pub path: Option<PathBuf>,
    pub text: Rc<str>,
}

impl Source {
    /// Of the byte at `offset`, counting from one, in characters.
    pub fn line_and_column(&self, offset: u32) -> Option<(usize, usize)> {
        let before = self.text.get(..offset as usize)?;
        let line = before.bytes().filter(|&byte| byte == b'\n').count() + 1;
        let column = before.chars().rev().take_while(|&character| character != '\n').count() + 1;
        Some((line, column))
    }
}

#[derive(Default)]
pub struct Sources(Vec<Source>);

impl Sources {
    pub fn add(&mut self, source: Source) -> SourceId {
        self.0.push(source);
        SourceId(self.0.len() as u32)
    }

    pub fn first(&self) -> Option<SourceId> {
        (!self.0.is_empty()).then_some(SourceId(1))
    }

    pub fn get(&self, id: SourceId) -> Option<&Source> {
        self.0.get((id.0 as usize).checked_sub(1)?)
    }

    /// Of those that are files.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.0.iter().filter_map(|source| source.path.as_deref())
    }

    pub fn text(&self, span: Span) -> Option<&str> {
        self.get(span.source)?.text.get(span.start as usize..span.end as usize)
    }

    /// The text at `span`, fit to be part of a sentence.
    pub fn quotation(&self, span: Span) -> String {
        clipped(self.text(span).unwrap_or_default(), QUOTED)
    }

    /// `file:line:column`.
    pub fn position(&self, span: Span) -> Option<String> {
        let source = self.get(span.source)?;
        let (line, column) = source.line_and_column(span.start)?;
        Some(format!("{}:{line}:{column}", source.name))
    }
}

/// `text` on one line of at most `most` characters, with nothing that a terminal would obey.
pub fn clipped(text: &str, most: usize) -> String {
    let words = text.split_whitespace().flat_map(|word| " ".chars().chain(word.chars())).skip(1);
    let harmless = words.map(|each| if each.is_control() { '\u{fffd}' } else { each });
    cut(&String::from_iter(harmless.take(most + 1)), most)
}

/// At most `most` characters, of which the last is `…` if any are left out.
pub fn cut(text: &str, most: usize) -> String {
    let mut characters = text.chars();
    let mut line: String = characters.by_ref().take(most).collect();
    if characters.next().is_some() {
        line.pop();
        line.push('…');
    }
    line
}
