//! The right side of a rule: compiled once, and filled in for each use.
//!
//! # Note: which ellipsis repeats a variable
//!
//! A variable may be under more ellipses in the template than in the pattern. It then goes with the
//! outer ones, as in `((a b) ...) ...` for the pattern `(a b ...) ...`, unless an inner one would
//! have nothing else to repeat, as in `(a (b ...)) ...` for `(a ...) (b ...)`. So each occurrence
//! of a variable has a cursor of its own.

use super::Words;
use super::pattern::{Match, Variables};
use crate::error::Problem;
use crate::expand::scope::Place;
use crate::expand::{Expanded, Expansion};
use crate::read::{Datum, Identifier, Mark, Syntax};
use crate::source::Span;

pub struct Template {
    root: Part,
    /// The variable of each occurrence.
    occurrences: Vec<usize>,
}

enum Part {
    Occurrence(usize),
    Identifier(Identifier, Span),
    Constant(Syntax),
    List(Vec<Element>, Option<Box<Part>>, Span),
    Vector(Vec<Element>, Span),
}

struct Element {
    part: Part,
    /// The occurrences that each ellipsis after it steps through, the innermost first.
    repeats: Vec<Vec<usize>>,
}

impl Template {
    pub fn compile(
        this: &mut Expansion,
        words: &Words,
        variables: &Variables,
        written: &Syntax,
    ) -> Expanded<Template> {
        let mut compiler = Compiler { words, variables, occurrences: Vec::new() };
        let root = compiler.part(this, written, Some(0))?;
        if let Some(short) = compiler.occurrences.iter().find(|one| one.ellipses_wanted > 0) {
            let fault = format!("`{}` needs as many ellipses as in its pattern", short.written);
            return Err(words.form.malformed(short.written.span, &fault));
        }
        let occurrences = compiler.occurrences.iter().map(|one| one.variable).collect();
        Ok(Template { root, occurrences })
    }

    /// The expansion of the use at `span` of a macro defined at `place`.
    pub fn fill(
        &self,
        this: &mut Expansion,
        place: Place,
        matches: &[Match],
        span: Span,
    ) -> Expanded<Syntax> {
        let cursors = self.occurrences.iter().map(|&variable| &matches[variable]).collect();
        Filler { place, span, cursors, marks: Vec::new() }.part(this, &self.root)
    }
}

struct Occurrence {
    written: Syntax,
    variable: usize,
    ellipses_wanted: usize,
}

struct Compiler<'a> {
    words: &'a Words<'a>,
    variables: &'a Variables,
    occurrences: Vec<Occurrence>,
}

/// How many ellipses a part is under; `None` inside `(... template)`, where they are plain names.
type Level = Option<usize>;

impl Compiler<'_> {
    fn part(&mut self, this: &mut Expansion, written: &Syntax, level: Level) -> Expanded<Part> {
        let span = written.span;
        this.charge(1, span)?;
        let is_ellipsis = |syntax| level.is_some() && self.words.is_ellipsis(this.scopes, syntax);
        if is_ellipsis(written) {
            return Err(self.words.form.malformed(span, "an ellipsis must follow a template"));
        }
        let escaped = match written.elements() {
            Some([first, escaped]) if is_ellipsis(first) => Some(escaped),
            _ => None,
        };
        this.deeper(1, span, |this| match (escaped, written.datum()) {
            (Some(escaped), _) => self.part(this, escaped, None),
            (_, Datum::Symbol(identifier)) => Ok(self.identifier(identifier, written)),
            (_, Datum::List(elements, tail)) => {
                let elements = self.elements(this, elements, level)?;
                let tail = tail.as_ref().map(|tail| self.part(this, tail, level)).transpose()?;
                Ok(Part::List(elements, tail.map(Box::new), span))
            }
            (_, Datum::Vector(elements)) => {
                Ok(Part::Vector(self.elements(this, elements, level)?, span))
            }
            _ => Ok(Part::Constant(written.clone())),
        })
    }

    fn identifier(&mut self, identifier: &Identifier, written: &Syntax) -> Part {
        let Some(variable) = self.variables.get(identifier) else {
            return Part::Identifier(identifier.clone(), written.span);
        };
        self.occurrences.push(Occurrence {
            written: written.clone(),
            variable: variable.index,
            ellipses_wanted: variable.depth,
        });
        Part::Occurrence(self.occurrences.len() - 1)
    }

    fn elements(
        &mut self,
        this: &mut Expansion,
        mut written: &[Syntax],
        level: Level,
    ) -> Expanded<Vec<Element>> {
        let mut elements = Vec::new();
        while let [element, rest @ ..] = written {
            let is_ellipsis =
                |next: &&Syntax| level.is_some() && self.words.is_ellipsis(this.scopes, next);
            let (ellipses, rest) = rest.split_at(rest.iter().take_while(is_ellipsis).count());
            let first = self.occurrences.len();
            let inner = level.map(|level| level + ellipses.len());
            let part = self.part(this, element, inner)?;
            let levels = (1..=inner.unwrap_or(0)).rev();
            let repeats =
                ellipses.iter().zip(levels).map(|(at, level)| self.repeat(first, level, at));
            elements.push(Element { part, repeats: repeats.collect::<Expanded<_>>()? });
            written = rest;
        }
        Ok(elements)
    }

    /// The occurrences from `first` on that `ellipsis` steps through; see
    /// "Note: which ellipsis repeats a variable".
    fn repeat(&mut self, first: usize, level: usize, ellipsis: &Syntax) -> Expanded<Vec<usize>> {
        let inside = &mut self.occurrences[first..];
        let deepest = inside.iter().map(|one| one.ellipses_wanted).max().unwrap_or(0);
        if deepest == 0 {
            let fault = "no variable before this ellipsis has one in its pattern";
            return Err(self.words.form.malformed(ellipsis.span, fault));
        }
        let mut stepped = Vec::new();
        for (index, occurrence) in (first..).zip(inside) {
            if occurrence.ellipses_wanted >= deepest.min(level) {
                occurrence.ellipses_wanted -= 1;
                stepped.push(index);
            }
        }
        Ok(stepped)
    }
}

/// Recursion goes only as deep as the template and the pattern, which are both bounded.
struct Filler<'a> {
    place: Place,
    span: Span,
    cursors: Vec<&'a Match>,
    /// Each mark in the template, with the fresh mark that this use gives in its place.
    marks: Vec<(Mark, Mark)>,
}

impl<'a> Filler<'a> {
    /// The library's templates have no span of their own, and take that of the use.
    fn shown(&self, span: Span) -> Span {
        if span.is_visible() { span } else { self.span }
    }

    fn part(&mut self, this: &mut Expansion, part: &Part) -> Expanded<Syntax> {
        this.charge(1, self.span)?;
        Ok(match part {
            Part::Occurrence(index) => match self.cursors[*index] {
                Match::One(syntax) => syntax.clone(),
                Match::Many(_) => unreachable!("an occurrence has an ellipsis for each layer"),
            },
            Part::Constant(constant) => constant.moved_to(self.shown(constant.span)),
            Part::Identifier(Identifier { name, mark }, span) => {
                let mark = self.renamed(this, *mark);
                Datum::Symbol(Identifier { name: name.clone(), mark }).at(self.shown(*span))
            }
            Part::List(elements, tail, span) => {
                let elements = self.elements(this, elements)?;
                let tail = tail.as_ref().map(|tail| self.part(this, tail)).transpose()?;
                this.charge(tail.as_ref().map_or(0, |tail| tail.spine().0.len()), self.span)?;
                Syntax::dotted(elements, tail, self.shown(*span))
            }
            Part::Vector(elements, span) => {
                Datum::Vector(self.elements(this, elements)?).at(self.shown(*span))
            }
        })
    }

    fn renamed(&mut self, this: &mut Expansion, old: Mark) -> Mark {
        if let Some(&(_, new)) = self.marks.iter().find(|(known, _)| *known == old) {
            return new;
        }
        let new = this.scopes.fresh_mark(old, self.place);
        self.marks.push((old, new));
        new
    }

    fn elements(&mut self, this: &mut Expansion, elements: &[Element]) -> Expanded<Vec<Syntax>> {
        let mut filled = Vec::with_capacity(elements.len());
        for Element { part, repeats } in elements {
            self.repeat(this, part, repeats, &mut filled)?;
        }
        Ok(filled)
    }

    fn repeat(
        &mut self,
        this: &mut Expansion,
        part: &Part,
        repeats: &[Vec<usize>],
        filled: &mut Vec<Syntax>,
    ) -> Expanded<()> {
        let Some((stepped, inner)) = repeats.split_last() else {
            filled.push(self.part(this, part)?);
            return Ok(());
        };
        let outer: Vec<&'a Match> = stepped.iter().map(|&index| self.cursors[index]).collect();
        let count = layer(outer[0]).len();
        if outer.iter().any(|other| layer(other).len() != count) {
            let message = "this macro repeats together sequences that differ in length";
            return Err(Problem::at(self.span, message));
        }
        this.charge(stepped.len(), self.span)?;
        for step in 0..count {
            for (&index, &whole) in stepped.iter().zip(&outer) {
                self.cursors[index] = &layer(whole)[step];
            }
            self.repeat(this, part, inner, filled)?;
        }
        stepped.iter().zip(outer).for_each(|(&index, whole)| self.cursors[index] = whole);
        Ok(())
    }
}

fn layer(matched: &Match) -> &[Match] {
    match matched {
        Match::Many(matches) => matches,
        Match::One(_) => unreachable!("an occurrence has a layer for each ellipsis"),
    }
}
