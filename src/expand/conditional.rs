//! `if`, and the forms that are chains of it.

use super::expression::call_built_in;
use super::keyword::Use;
use super::{Expanded, Expansion};
use crate::core::{Declaration, Expression, Form, Parameter, Variable};
use crate::read::{Datum, Syntax};
use crate::source::Span;

/// A `case` clause with more data than this calls `memv`, and one with fewer compares in line.
const MAX_COMPARISONS: usize = 32;

/// One test of a chain.
struct Link {
    /// Where the test's value is kept, if the consequent uses it.
    kept: Option<Variable>,
    test: Expression,
    consequent: Expression,
    span: Span,
}

fn chain(links: Vec<Link>, last: Expression) -> Expression {
    links.into_iter().rev().fold(last, |rest, Link { kept, test, consequent, span }| match kept {
        None => Form::If(test, consequent, rest).at(span),
        Some(variable) => {
            let choice = Form::If(local(&variable, span), consequent, rest).at(span);
            keep(variable, test, choice)
        }
    })
}

pub fn temporary() -> Variable {
    Variable::new("value".into())
}

pub fn local(variable: &Variable, span: Span) -> Expression {
    Form::Local(variable.clone()).at(span)
}

/// Forces `value` into `variable`, then evaluates `body`.
pub fn keep(variable: Variable, value: Expression, body: Expression) -> Expression {
    let (parameter, span) =
        (Parameter { variable, declaration: Some(Declaration::Strict) }, body.span);
    Form::Let(vec![(parameter, value)], body).at(span)
}

/// Forces `value` and forgets it.
pub fn discard(value: Expression) -> Expression {
    let nothing = Form::Unspecified.at(value.span);
    keep(temporary(), value, nothing)
}

fn boolean(truth: bool, span: Span) -> Expression {
    Form::Constant(Datum::Boolean(truth).at(span)).at(span)
}

/// The link that yields the value of `test` if that is true.
fn if_true(test: Expression, span: Span) -> Link {
    let variable = temporary();
    Link { consequent: local(&variable, test.span), kept: Some(variable), test, span }
}

pub fn if_(this: &mut Expansion, form: Use) -> Expanded {
    let (test, consequent, alternative) = match form.operands {
        [test, consequent] => (test, consequent, None),
        [test, consequent, alternative] => (test, consequent, Some(alternative)),
        _ => return Err(form.wrong_count("2 or 3 operands")),
    };
    let (test, consequent) = (this.expression(test)?, this.expression(consequent)?);
    let alternative = match alternative {
        Some(alternative) => this.expression(alternative)?,
        None => Form::Unspecified.at(form.span()),
    };
    Ok(Form::If(test, consequent, alternative).at(form.span()))
}

pub fn when(this: &mut Expansion, form: Use) -> Expanded {
    let (test, body) = test_and_body(this, form)?;
    Ok(Form::If(test, body, Form::Unspecified.at(form.span())).at(form.span()))
}

pub fn unless(this: &mut Expansion, form: Use) -> Expanded {
    let (test, body) = test_and_body(this, form)?;
    Ok(Form::If(test, Form::Unspecified.at(form.span()), body).at(form.span()))
}

fn test_and_body(this: &mut Expansion, form: Use) -> Expanded<(Expression, Expression)> {
    let (test, body) = form.with_body("the test")?;
    Ok((this.expression(test)?, this.body(body, form.span())?))
}

pub fn and(this: &mut Expansion, form: Use) -> Expanded {
    let span = form.span();
    let mut tests =
        this.deeper(form.operands.len(), span, |this| this.expressions(form.operands))?;
    let last = tests.pop().unwrap_or_else(|| boolean(true, span));
    let both = |rest, test| Form::If(test, rest, boolean(false, span)).at(span);
    Ok(tests.into_iter().rev().fold(last, both))
}

pub fn or(this: &mut Expansion, form: Use) -> Expanded {
    let span = form.span();
    let mut tests =
        this.deeper(form.operands.len(), span, |this| this.expressions(form.operands))?;
    let last = tests.pop().unwrap_or_else(|| boolean(false, span));
    Ok(chain(tests.into_iter().map(|test| if_true(test, span)).collect(), last))
}

/// A clause of `cond` or `case`.
struct Clause<'a> {
    head: &'a Syntax,
    body: &'a [Syntax],
    span: Span,
}

impl Expansion<'_> {
    /// Chains `clauses`. `link` makes the test of each, except for a final `else`. In a `case`,
    /// `(else => f)` calls `f` on `key`.
    fn clauses(
        &mut self,
        form: Use,
        clauses: &[Syntax],
        key: Option<&Variable>,
        mut link: impl FnMut(&mut Self, Clause) -> Expanded<Link>,
    ) -> Expanded {
        self.deeper(clauses.len(), form.span(), |this| {
            let mut links = Vec::new();
            for (index, written) in clauses.iter().enumerate() {
                let Some([head, body @ ..]) = written.elements() else {
                    return Err(form.expected("a clause in parentheses", written));
                };
                let clause = Clause { head, body, span: written.span };
                if !this.is_word(head, "else")? {
                    links.push(link(this, clause)?);
                } else if let Some(extra) = clauses.get(index + 1) {
                    let problem = form.malformed(extra.span, "this clause comes after `else`");
                    return Err(problem.label(head.span, "which must be the last"));
                } else {
                    return Ok(chain(links, this.consequent(form, &clause, key)?));
                }
            }
            Ok(chain(links, Form::Unspecified.at(form.span())))
        })
    }

    /// The receiver of a clause of the form `(head => receiver)`.
    fn receiver<'b>(&mut self, form: Use, clause: &Clause<'b>) -> Expanded<Option<&'b Syntax>> {
        match clause.body {
            [arrow, rest @ ..] if self.is_word(arrow, "=>")? => match rest {
                [receiver] => Ok(Some(receiver)),
                _ => Err(form.malformed(clause.span, "expected one procedure after `=>`")),
            },
            _ => Ok(None),
        }
    }

    fn consequent(&mut self, form: Use, clause: &Clause, value: Option<&Variable>) -> Expanded {
        let span = clause.span;
        match (self.receiver(form, clause)?, value) {
            (Some(receiver), Some(value)) => {
                Ok(Form::Call(self.expression(receiver)?, vec![local(value, span)]).at(span))
            }
            _ if clause.body.is_empty() => Err(form.malformed(span, "this clause has no body")),
            _ => self.body(clause.body, span),
        }
    }

    /// Whether `key` is one of `data`.
    fn membership(
        &mut self,
        form: Use,
        key: &Variable,
        data: &Syntax,
        by: Equivalence,
    ) -> Expanded {
        let span = data.span;
        let elements = form.list("a list of data", data)?;
        let mut call = |name, datum| {
            Ok(call_built_in(name, vec![local(key, span), self.constant(datum, span)?], span))
        };
        if elements.is_empty() || elements.len() > MAX_COMPARISONS {
            return call(by.search, data);
        }
        let tests = elements.iter().map(|datum| call(by.test, datum));
        let either = |rest, test| Form::If(test, boolean(true, span), rest).at(span);
        let tests = tests.collect::<Expanded<Vec<_>>>()?;
        Ok(tests.into_iter().rev().reduce(either).expect("there are elements"))
    }
}

pub fn cond(this: &mut Expansion, form: Use) -> Expanded {
    this.clauses(form, form.operands, None, |this, clause| {
        let test = this.expression(clause.head)?;
        if clause.body.is_empty() {
            return Ok(if_true(test, clause.span));
        }
        let kept = this.receiver(form, &clause)?.map(|_| temporary());
        let consequent = this.consequent(form, &clause, kept.as_ref())?;
        Ok(Link { kept, test, consequent, span: clause.span })
    })
    .map(|chain| respanned(chain, form))
}

/// The built-ins with which a `case` compares its key to one datum, and to a list of them.
#[derive(Clone, Copy)]
struct Equivalence {
    test: &'static str,
    search: &'static str,
}

pub fn case(this: &mut Expansion, form: Use) -> Expanded {
    case_by(this, form, Equivalence { test: "eqv?", search: "memv" })
}

/// Racket's `case`.
pub fn equal_case(this: &mut Expansion, form: Use) -> Expanded {
    case_by(this, form, Equivalence { test: "equal?", search: "member" })
}

fn case_by(this: &mut Expansion, form: Use, by: Equivalence) -> Expanded {
    let (value, clauses) = form.operands.split_first().ok_or_else(|| form.lacks("a key"))?;
    let (key, value) = (temporary(), this.expression(value)?);
    let choice = this.clauses(form, clauses, Some(&key), |this, clause| {
        let test = this.membership(form, &key, clause.head, by)?;
        let consequent = this.consequent(form, &clause, Some(&key))?;
        Ok(Link { kept: None, test, consequent, span: clause.span })
    })?;
    Ok(respanned(keep(key, value, choice), form))
}

/// The first link of a chain stands for the whole form in traces and profiles.
fn respanned(mut chain: Expression, form: Use) -> Expression {
    if let Some(node) = Expression::get_mut(&mut chain)
        && matches!(node.form, Form::If(..) | Form::Let(..))
    {
        node.span = form.span();
    }
    chain
}
