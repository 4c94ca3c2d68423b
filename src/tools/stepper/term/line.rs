//! A state as text, with a `where` for what it shares, and its redex marked.

use std::ops::Range;

use reduce_runtime::Value;
use unicode_width::UnicodeWidthStr;

use super::sharing::{Shared, Sharing, Text};
use super::{ELLIPSIS, Names, Spine, State, Term};
use crate::inspector::Inspector;
use crate::tools::stepper::naming::is_built_in;

/// Beyond this many bytes, parts that are away from the redex are cut to each length in turn.
const ROOM: usize = 2000;
const CUTS: [usize; 3] = [160, 60, 0];
/// A part this short is never abbreviated.
const SHORT: usize = 16;
const MAX_BINDINGS: usize = 24;
/// A wider line has each of its bindings on a line of its own.
const WIDTH: usize = 80;
/// A longer chain of pairs is written with `cons*`.
const MAX_CONSES: usize = 4;
/// More cells of a stream than this are written with `stream`.
const MAX_STREAM_CONSES: usize = 1;

#[derive(Clone, Default, PartialEq, Debug)]
pub struct Line {
    pub text: String,
    /// In bytes, and within one line of the text.
    pub redex: Option<Range<usize>>,
}

impl Line {
    pub fn plain(text: &str) -> Line {
        Line { text: text.into(), redex: None }
    }

    /// While `result` is being printed, it is shown in place of the printer's frames.
    pub fn of(
        inspector: Inspector,
        state: &State,
        result: Option<Value>,
        names: &mut Names,
    ) -> Line {
        let whole = result.filter(|_| state.is_printing).map(|value| Term::Value(value, None));
        let mut line = |root: &Term| {
            let (sharing, text) = Sharing::of(inspector, state, root, names);
            sharing.line(&text)
        };
        let printed = whole.map(|whole| line(&whole)).filter(|line| line.redex.is_some());
        printed.unwrap_or_else(|| line(&state.root))
    }

    fn push(&mut self, other: Line) {
        let moved =
            |range: Range<usize>| self.text.len() + range.start..self.text.len() + range.end;
        self.redex = other.redex.map(moved).or(self.redex.take());
        self.text += &other.text;
    }

    fn list(parts: impl IntoIterator<Item = Line>) -> Line {
        let mut line = Line::plain("(");
        for (place, part) in parts.into_iter().enumerate() {
            line.text.extend((place > 0).then_some(' '));
            line.push(part);
        }
        line.text.push(')');
        line
    }

    /// Shortens `(f a b c)` to `(f …)`, unless it is short or holds the redex.
    fn abbreviated(self) -> Line {
        let head = self.text.strip_prefix('(').and_then(|inside| inside.split_once(' '));
        match head.filter(|_| self.redex.is_none() && self.text.len() > SHORT) {
            Some((head, _)) if !head.starts_with('(') => {
                Line::plain(&format!("({head} {ELLIPSIS})"))
            }
            Some(_) => Line::plain(&format!("({ELLIPSIS})")),
            None => self,
        }
    }

    /// About `ROOM` bytes around the start of the redex.
    fn windowed(self) -> Line {
        let centre = self.redex.as_ref().map_or(0, |redex| redex.start);
        let start = self.text.floor_char_boundary(centre.saturating_sub(ROOM / 2));
        let end = self.text.floor_char_boundary(start + ROOM);
        let mut line = Line::plain(if start > 0 { ELLIPSIS } else { "" });
        let redex = self.redex.map(|redex| redex.start - start..redex.end.min(end) - start);
        line.push(Line { text: self.text[start..end].into(), redex });
        line.text.extend((end < self.text.len()).then_some(ELLIPSIS));
        line
    }
}

impl Sharing<'_> {
    fn line(&self, root: &Text) -> Line {
        let mut line = self.with_bindings(root, usize::MAX);
        for cut in CUTS {
            if line.text.len() > ROOM {
                line = self.with_bindings(root, cut);
            }
        }
        if line.text.len() > ROOM { line.windowed() } else { line }
    }

    fn with_bindings(&self, root: &Text, cut: usize) -> Line {
        let binding = |shared: &Shared| {
            let mut binding = Line::plain(&format!("{} = ", self.name(shared).unwrap_or_default()));
            binding.push(self.write(self.text(shared), cut));
            binding
        };
        // A result that contains itself is written as `t = (cons 1 t)`, not as a bare `t`.
        let whole = bare(root).filter(|shared| self.name(shared).is_some());
        let mut line = whole.map_or_else(|| self.write(root, cut), binding);
        let bound = Vec::from_iter(self.bound().filter(|&shared| Some(shared) != whole));
        let is_shown =
            |(place, each): &(usize, Line)| *place < MAX_BINDINGS || each.redex.is_some();
        let bindings = bound.iter().copied().map(binding).enumerate().filter(is_shown);
        let mut bindings = Vec::from_iter(bindings.map(|(_, binding)| binding));
        bindings.extend((bindings.len() < bound.len()).then(|| Line::plain(ELLIPSIS)));
        let width = bindings.iter().map(|each| each.text.width() + 2).sum::<usize>();
        let is_narrow = line.text.width() + "  where".len() + width <= WIDTH;
        let joints = if is_narrow { ["  where ", ", "] } else { ["\n  where ", "\n        "] };
        for (place, binding) in bindings.into_iter().enumerate() {
            line.text += joints[place.min(1)];
            line.push(binding);
        }
        line
    }

    /// If `text` is a node with no name, the node's own text. Otherwise `text`.
    fn in_place<'t>(&'t self, text: &'t Text) -> &'t Text {
        match text {
            Text::Shared(shared) if self.name(shared).is_none() => self.text(shared),
            _ => text,
        }
    }

    /// In a list of more than `cut` bytes, the lists that do not hold the redex are abbreviated.
    fn write(&self, text: &Text, cut: usize) -> Line {
        let parts: Vec<Line> = match text {
            Text::Word(word) => return Line::plain(word),
            Text::Variable(variable) => return Line::plain(&self.scopes.spelling(variable)),
            Text::Shared(shared) if let Some(name) = self.name(shared) => return Line::plain(name),
            Text::Shared(shared) => return self.write(self.text(shared), cut),
            Text::Redex(inner) => {
                let Line { text, redex } = self.write(inner, cut.max(CUTS[0]));
                return Line { redex: redex.or(Some(0..text.len())), text };
            }
            Text::List(parts) => parts.iter().map(|part| self.write(part, cut)).collect(),
            Text::Pair(spine, _) => self.chain(*spine, text, cut),
        };
        let is_long = parts.iter().map(|part| part.text.len()).sum::<usize>() > cut;
        Line::list(parts.into_iter().map(|part| if is_long { part.abbreviated() } else { part }))
    }

    /// The parts of the call that would make these cells.
    fn chain<'t>(&'t self, spine: Spine, mut rest: &'t Text, cut: usize) -> Vec<Line> {
        let mut elements = Vec::new();
        while let Text::Pair(own, halves) = rest
            && *own == spine
        {
            elements.push(self.write(&halves[0], cut));
            rest = self.in_place(&halves[1]);
        }
        let (tail, count) = (self.write(rest, cut), elements.len());
        let can_use = |name| is_built_in(self.inspector, name) && !self.scopes.binds(name);
        let call = |name, operands| [vec![Line::plain(name)], operands].concat();
        match spine {
            Spine::List if tail.text == "'()" && can_use("list") => call("list", elements),
            Spine::List if count > MAX_CONSES && can_use("cons*") => {
                call("cons*", [elements, vec![tail]].concat())
            }
            Spine::Stream if count > MAX_STREAM_CONSES && can_use("stream") => {
                let known = call("stream", elements);
                match tail.text == "'()" {
                    true => known,
                    false => call("stream-append", vec![Line::list(known), tail]),
                }
            }
            _ => {
                let first = elements.remove(0);
                let cell = |element, rest| call(spine.constructor(), vec![element, rest]);
                let nest = |rest, element| Line::list(cell(element, rest));
                cell(first, elements.into_iter().rev().fold(tail, nest))
            }
        }
    }
}

fn bare(text: &Text) -> Option<&Shared> {
    match text {
        Text::Shared(shared) => Some(shared),
        Text::Redex(inner) => bare(inner),
        _ => None,
    }
}
