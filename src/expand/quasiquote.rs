//! Quasiquotation, as calls of the built-in `list`, `cons` and `append`. So with lazy pairs an
//! unquoted expression is delayed, as it would be in those calls.

use super::expression::call_built_in;
use super::keyword::Use;
use super::{Expanded, Expansion};
use crate::core::Expression;
use crate::error::Problem;
use crate::read::{Datum, Syntax};
use crate::source::Span;

/// One element of a list template.
enum Piece {
    Constant,
    Element(Expression),
    Splice(Expression),
}

#[derive(Clone, Copy, PartialEq)]
enum Marker {
    Quasiquote,
    Unquote,
    Splicing,
}

pub fn quasiquote(this: &mut Expansion, form: Use) -> Expanded {
    let [template] = form.exactly()?;
    match this.template(template, 0)? {
        Some(expression) => Ok(expression),
        None => this.constant(template, form.span()),
    }
}

impl Expansion<'_> {
    /// The code that builds `template` inside `level` further quasiquotes; `None` if it is constant.
    fn template(&mut self, template: &Syntax, level: usize) -> Expanded<Option<Expression>> {
        let span = template.span;
        match self.piece(template, level)? {
            Piece::Constant => Ok(None),
            Piece::Element(expression) => Ok(Some(expression)),
            Piece::Splice(_) => Err(Problem::at(span, "`,@` has no list to splice into here")),
        }
    }

    fn piece(&mut self, template: &Syntax, level: usize) -> Expanded<Piece> {
        let span = template.span;
        self.charge(1, span)?;
        self.deeper(1, span, |this| match template.datum() {
            Datum::List(elements, tail) => {
                let level = match (this.marker(elements)?.filter(|_| tail.is_none()), level) {
                    (Some(Marker::Unquote), 0) => {
                        return this.expression(&elements[1]).map(Piece::Element);
                    }
                    (Some(Marker::Splicing), 0) => {
                        return this.expression(&elements[1]).map(Piece::Splice);
                    }
                    (Some(Marker::Quasiquote), _) => level + 1,
                    (Some(_), _) => level - 1,
                    (None, _) => level,
                };
                let (elements, tail) = this.split_tail(template)?;
                let list = this.list_template(elements, tail, level, span)?;
                Ok(list.map_or(Piece::Constant, Piece::Element))
            }
            Datum::Vector(elements) => {
                Ok(match this.list_template(elements, None, level, span)? {
                    Some(list) => Piece::Element(call_built_in("list->vector", vec![list], span)),
                    None => Piece::Constant,
                })
            }
            _ => Ok(Piece::Constant),
        })
    }

    fn marker(&mut self, elements: &[Syntax]) -> Expanded<Option<Marker>> {
        let [head, _] = elements else { return Ok(None) };
        let Some(identifier) = head.identifier() else { return Ok(None) };
        Ok(match self.resolve(identifier, Span::HIDDEN)?.global_name() {
            Some("quasiquote") => Some(Marker::Quasiquote),
            Some("unquote") => Some(Marker::Unquote),
            Some("unquote-splicing") => Some(Marker::Splicing),
            _ => None,
        })
    }

    /// `(a . ,b)` was read as `(a unquote b)`, so the last two elements may be the tail.
    fn split_tail<'b>(&mut self, list: &'b Syntax) -> Expanded<(&'b [Syntax], Option<Syntax>)> {
        let (elements, tail) = list.spine();
        let (front, last_two) = elements.split_at(elements.len().saturating_sub(2));
        if tail.is_none() && !front.is_empty() && self.marker(last_two)?.is_some() {
            return Ok((front, Some(Syntax::list(last_two.to_vec(), last_two[0].span))));
        }
        Ok((elements, tail.cloned()))
    }

    /// Builds a list by calls with many operands, so that a long template is not a deep expression.
    fn list_template(
        &mut self,
        elements: &[Syntax],
        tail: Option<Syntax>,
        level: usize,
        span: Span,
    ) -> Expanded<Option<Expression>> {
        let pieces = elements.iter().map(|element| self.piece(element, level));
        let mut pieces = pieces.collect::<Expanded<Vec<_>>>()?;
        let mut end = tail.as_ref().map(|tail| self.template(tail, level)).transpose()?.flatten();
        if end.is_none() {
            let is_built = |piece: &Piece| !matches!(piece, Piece::Constant);
            let Some(last_built) = pieces.iter().rposition(is_built) else { return Ok(None) };
            pieces.truncate(last_built + 1);
            let rest = Syntax::dotted(elements[pieces.len()..].to_vec(), tail, span);
            if !matches!(rest.elements(), Some([])) {
                end = Some(self.constant(&rest, span)?);
            }
        }
        let (mut lists, mut run) = (Vec::new(), Vec::new());
        for (piece, element) in pieces.into_iter().zip(elements) {
            match piece {
                Piece::Constant => run.push(self.constant(element, element.span)?),
                Piece::Element(expression) => run.push(expression),
                Piece::Splice(list) => lists.push((std::mem::take(&mut run), list)),
            }
        }
        Ok(Some(join(lists, run, end, span)))
    }
}

/// Joins runs of elements that each end in a spliced list, a last run, and the tail.
fn join(
    mut segments: Vec<(Vec<Expression>, Expression)>,
    last_run: Vec<Expression>,
    tail: Option<Expression>,
    span: Span,
) -> Expression {
    let list = |run| call_built_in("list", run, span);
    match tail {
        Some(tail) => segments.push((last_run, tail)),
        None if last_run.is_empty() => {}
        None => segments.push((Vec::new(), list(last_run))),
    }
    if let [(run, rest)] = segments.as_slice() {
        match run.as_slice() {
            [] => return rest.clone(),
            [first] => return call_built_in("cons", vec![first.clone(), rest.clone()], span),
            _ => {}
        }
    }
    let operands = segments
        .into_iter()
        .flat_map(|(run, rest)| (!run.is_empty()).then(|| list(run)).into_iter().chain([rest]));
    call_built_in("append", operands.collect(), span)
}
