//! Procedures and their parameters, with the declarations of SICP exercise 4.31.

use std::rc::Rc;

use super::keyword::Use;
use super::scope::{Meaning, Top};
use super::{Expanded, Expansion};
use crate::core::{Clause, Declaration, Expression, Form, Lambda, Name, Parameter, Variable};
use crate::error::Problem;
use crate::read::{Identifier, Syntax};
use crate::source::Span;

/// Parameters as written: those before the dot, and the one after.
type Formals<'a> = (&'a [Syntax], Option<&'a Syntax>);

impl Expansion<'_> {
    pub fn bind_variable(&mut self, identifier: &Identifier) -> Variable {
        let variable = Variable::new(identifier.name.clone());
        self.bind(identifier, Meaning::Local(variable.clone()));
        variable
    }

    /// Binds `name`, `(name declaration)` or `(declaration name)` in the innermost scope.
    pub fn parameter(&mut self, form: Use, written: &Syntax) -> Expanded<Parameter> {
        let (name, declaration) = match written.elements() {
            Some([name, word]) if declaration(word).is_some() => (name, declaration(word)),
            Some([word, name]) if declaration(word).is_some() => (name, declaration(word)),
            Some([_, _]) => {
                return Err(form.expected("a name", written).help(
                    "a parameter may be declared `(x lazy)`, `(x lazy-memo)` or `(x strict)`",
                ));
            }
            _ => (written, None),
        };
        Ok(Parameter { variable: self.bind_once(form, name)?, declaration })
    }

    fn bind_once(&mut self, form: Use, name: &Syntax) -> Expanded<Variable> {
        let identifier = form.identifier(name)?;
        if &*identifier.name == "#!optional" {
            return Err(Problem::at(name.span, "`#!optional` parameters are not supported")
                .help("use `case-lambda`, or a rest parameter"));
        }
        if self.scopes.innermost(identifier).is_some() {
            let message = format!("`{}` is bound twice in this `{}`", name, form.keyword.name);
            return Err(Problem::at(name.span, message));
        }
        Ok(self.bind_variable(identifier))
    }

    fn clause(
        &mut self,
        form: Use,
        formals: Formals,
        body: impl FnOnce(&mut Self) -> Expanded,
    ) -> Expanded<Clause> {
        let (required, rest) = match formals {
            ([required @ .., word, rest], None) if word.name() == Some("#!rest") => {
                (required, Some(rest))
            }
            _ => formals,
        };
        self.charge(required.len(), form.span())?;
        self.scoped(|this| {
            let parameters = required.iter().map(|written| this.parameter(form, written));
            let parameters = parameters.collect::<Expanded<_>>()?;
            let rest = rest.map(|name| this.bind_once(form, name)).transpose()?;
            Ok(Clause { parameters, rest, body: body(this)? })
        })
    }

    pub fn procedure(&self, clauses: Vec<Clause>, span: Span) -> Expression {
        make_lambda(clauses, self.top == Top::BuiltIn, span)
    }

    /// The procedure of a header such as `(f a)`, or the nested ones of `((f a) b)` and `(f a)`.
    pub fn curried(&mut self, form: Use, headers: &[&Syntax], body: &[Syntax]) -> Expanded {
        let Some((header, inner)) = headers.split_last() else {
            return self.body(body, form.span());
        };
        let (elements, rest) = header.spine();
        let clause = self.clause(form, (&elements[1..], rest), |this| {
            this.deeper(1, header.span, |this| this.curried(form, inner, body))
        })?;
        Ok(self.procedure(vec![clause], form.span()))
    }

    fn only_clause(&mut self, form: Use) -> Expanded<Vec<Clause>> {
        let (formals, body) = form.with_body("the parameters")?;
        Ok(vec![self.clause(form, formals.spine(), |this| this.body(body, form.span()))?])
    }
}

fn declaration(word: &Syntax) -> Option<Declaration> {
    match word.name()? {
        "strict" => Some(Declaration::Strict),
        "lazy" => Some(Declaration::Lazy),
        "lazy-memo" => Some(Declaration::LazyMemo),
        _ => None,
    }
}

fn make_lambda(clauses: Vec<Clause>, built_in: bool, span: Span) -> Expression {
    Form::Lambda(Rc::new(Lambda { name: None, clauses, built_in, span })).at(span)
}

/// `value`, which was just expanded, called `name` if it is a procedure that has none yet.
pub fn named(mut value: Expression, name: &Name) -> Expression {
    if let Some(Form::Lambda(lambda)) = Rc::get_mut(&mut value).map(|node| &mut node.form)
        && let Some(lambda) = Rc::get_mut(lambda)
    {
        lambda.name.get_or_insert_with(|| name.clone());
    }
    value
}

pub fn lambda(this: &mut Expansion, form: Use) -> Expanded {
    let clauses = this.only_clause(form)?;
    Ok(this.procedure(clauses, form.span()))
}

pub fn built_in_lambda(this: &mut Expansion, form: Use) -> Expanded {
    Ok(make_lambda(this.only_clause(form)?, true, form.span()))
}

pub fn named_lambda(this: &mut Expansion, form: Use) -> Expanded {
    let (header, body) = form.with_body("the name and parameters")?;
    let name = header.head().ok_or_else(|| form.expected("a name and parameters", header))?;
    Ok(named(this.curried(form, &[header], body)?, &form.identifier(name)?.name))
}

pub fn case_lambda(this: &mut Expansion, form: Use) -> Expanded {
    if form.operands.is_empty() {
        return Err(form.lacks("a clause"));
    }
    let clauses = form.operands.iter().map(|clause| match clause.elements() {
        Some([formals, body @ ..]) if !body.is_empty() => {
            this.clause(form, formals.spine(), |this| this.body(body, clause.span))
        }
        _ => Err(form.expected("parameters and a body", clause)),
    });
    let clauses = clauses.collect::<Expanded<_>>()?;
    Ok(this.procedure(clauses, form.span()))
}
