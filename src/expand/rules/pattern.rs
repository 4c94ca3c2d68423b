//! The left side of a rule: compiled once, and matched against each use.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Words;
use crate::expand::scope::Place;
use crate::expand::{Expanded, Expansion};
use crate::read::{Datum, Identifier, Syntax};

pub struct Pattern {
    root: Sequence,
    variable_count: usize,
}

enum Part {
    Anything,
    Variable(usize),
    Literal(Identifier),
    Constant(Syntax),
    List(Box<Sequence>),
    Vector(Box<Sequence>),
}

/// `(before ... repeated <ellipsis> after ... . tail)`
#[derive(Default)]
struct Sequence {
    before: Vec<Part>,
    /// The repeated part, and the indices of the variables inside it.
    repeated: Option<(Part, Range<usize>)>,
    after: Vec<Part>,
    tail: Option<Part>,
}

#[derive(Clone, Copy)]
pub struct Variable {
    pub index: usize,
    /// How many ellipses follow it.
    pub depth: usize,
}

pub type Variables = FxHashMap<Identifier, Variable>;

/// What a variable matched: one layer of `Many` for each ellipsis.
#[derive(Clone)]
pub enum Match {
    One(Syntax),
    Many(Vec<Match>),
}

const UNMATCHED: Match = Match::Many(Vec::new());

impl Pattern {
    /// `written` is a list. Its first element stands for the keyword, and is not matched.
    pub fn compile(
        this: &mut Expansion,
        words: &Words,
        written: &Syntax,
    ) -> Expanded<(Pattern, Variables)> {
        let mut compiler = Compiler { words, variables: Variables::default() };
        let (elements, tail) = written.spine();
        let root = compiler.sequence(this, &elements[1..], tail, 0)?;
        Ok((Pattern { root, variable_count: compiler.variables.len() }, compiler.variables))
    }

    /// What each variable matches in `form`, if the pattern does.
    pub fn matches(
        &self,
        this: &mut Expansion,
        place: Place,
        form: &Syntax,
    ) -> Expanded<Option<Vec<Match>>> {
        let mut matcher = Matcher { place, matches: vec![UNMATCHED; self.variable_count] };
        let (elements, tail) = form.spine();
        let is_match = matcher.sequence(this, &self.root, &elements[1..], tail, form)?;
        Ok(is_match.then_some(matcher.matches))
    }
}

struct Compiler<'a> {
    words: &'a Words<'a>,
    variables: Variables,
}

impl Compiler<'_> {
    fn part(&mut self, this: &mut Expansion, written: &Syntax, depth: usize) -> Expanded<Part> {
        this.charge(1, written.span)?;
        let form = self.words.form;
        this.deeper(1, written.span, |this| match written.datum() {
            _ if self.words.is_ellipsis(this.scopes, written) => {
                Err(form.malformed(written.span, "an ellipsis must follow a pattern, once a list"))
            }
            Datum::Symbol(name) if self.words.literals.contains(&name) => {
                Ok(Part::Literal(name.clone()))
            }
            Datum::Symbol(name) if this.scopes.denotes(self.words.place, name, "_") => {
                Ok(Part::Anything)
            }
            Datum::Symbol(name) => {
                let index = self.variables.len();
                if self.variables.insert(name.clone(), Variable { index, depth }).is_some() {
                    let fault = format!("`{written}` is in this pattern twice");
                    return Err(form.malformed(written.span, &fault));
                }
                Ok(Part::Variable(index))
            }
            Datum::List(elements, tail) => {
                Ok(Part::List(self.sequence(this, elements, tail.as_ref(), depth)?.into()))
            }
            Datum::Vector(elements) => {
                Ok(Part::Vector(self.sequence(this, elements, None, depth)?.into()))
            }
            _ => Ok(Part::Constant(written.clone())),
        })
    }

    fn sequence(
        &mut self,
        this: &mut Expansion,
        mut elements: &[Syntax],
        tail: Option<&Syntax>,
        depth: usize,
    ) -> Expanded<Sequence> {
        let mut sequence = Sequence::default();
        while let [element, rest @ ..] = elements {
            elements = rest;
            if sequence.repeated.is_some() {
                sequence.after.push(self.part(this, element, depth)?);
            } else if rest.first().is_some_and(|next| self.words.is_ellipsis(this.scopes, next)) {
                let first = self.variables.len();
                let part = self.part(this, element, depth + 1)?;
                sequence.repeated = Some((part, first..self.variables.len()));
                elements = &rest[1..];
            } else {
                sequence.before.push(self.part(this, element, depth)?);
            }
        }
        sequence.tail = tail.map(|tail| self.part(this, tail, depth)).transpose()?;
        Ok(sequence)
    }
}

/// The matcher recurses only as deep as the pattern, which `Compiler` has bounded.
struct Matcher {
    place: Place,
    matches: Vec<Match>,
}

impl Matcher {
    fn part(&mut self, this: &mut Expansion, part: &Part, form: &Syntax) -> Expanded<bool> {
        this.charge(1, form.span)?;
        match (part, form.datum()) {
            (Part::Anything, _) => Ok(true),
            (Part::Variable(index), _) => {
                self.matches[*index] = Match::One(form.clone());
                Ok(true)
            }
            (Part::Literal(literal), _) => this.matches(form, literal, self.place),
            (Part::Constant(constant), datum) => Ok(are_equal_atoms(constant.datum(), datum)),
            (Part::List(sequence), _) => {
                let (elements, tail) = form.spine();
                self.sequence(this, sequence, elements, tail, form)
            }
            (Part::Vector(sequence), Datum::Vector(elements)) => {
                self.sequence(this, sequence, elements, None, form)
            }
            (Part::Vector(_), _) => Ok(false),
        }
    }

    fn sequence(
        &mut self,
        this: &mut Expansion,
        sequence: &Sequence,
        elements: &[Syntax],
        tail: Option<&Syntax>,
        whole: &Syntax,
    ) -> Expanded<bool> {
        let Sequence { before, repeated, after, tail: tail_part } = sequence;
        let Some(spare) = elements.len().checked_sub(before.len() + after.len()) else {
            return Ok(false);
        };
        let repeats = if repeated.is_some() { spare } else { 0 };
        if tail_part.is_none() && (tail.is_some() || spare > repeats) {
            return Ok(false);
        }
        let (first, rest) = elements.split_at(before.len());
        let (middle, rest) = rest.split_at(repeats);
        let (last, rest) = rest.split_at(after.len());
        for (part, element) in before.iter().zip(first).chain(after.iter().zip(last)) {
            if !self.part(this, part, element)? {
                return Ok(false);
            }
        }
        if let Some((part, variables)) = repeated
            && !self.repetition(this, part, variables.clone(), middle)?
        {
            return Ok(false);
        }
        let Some(tail_part) = tail_part else { return Ok(true) };
        this.charge(rest.len(), whole.span)?;
        self.part(this, tail_part, &Syntax::dotted(rest.to_vec(), tail.cloned(), whole.span))
    }

    fn repetition(
        &mut self,
        this: &mut Expansion,
        part: &Part,
        variables: Range<usize>,
        elements: &[Syntax],
    ) -> Expanded<bool> {
        let mut columns = vec![Vec::new(); variables.len()];
        for element in elements {
            if !self.part(this, part, element)? {
                return Ok(false);
            }
            for (column, latest) in columns.iter_mut().zip(&mut self.matches[variables.clone()]) {
                column.push(std::mem::replace(latest, UNMATCHED));
            }
        }
        for (slot, column) in self.matches[variables].iter_mut().zip(columns) {
            *slot = Match::Many(column);
        }
        Ok(true)
    }
}

fn are_equal_atoms(left: &Datum, right: &Datum) -> bool {
    match (left, right) {
        (Datum::Boolean(left), Datum::Boolean(right)) => left == right,
        (Datum::Number(left), Datum::Number(right)) => left == right,
        (Datum::Character(left), Datum::Character(right)) => left == right,
        (Datum::String(left), Datum::String(right)) => left == right,
        (Datum::Bytevector(left), Datum::Bytevector(right)) => left == right,
        _ => false,
    }
}
