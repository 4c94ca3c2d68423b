//! The expression at a place in the source, and those that are written around it.

use std::cmp::Reverse;

use crate::core::{Expression, Form, Name, Statement, Variable};
use crate::inspector::Inspector;
use crate::program::Code;
use crate::source::Span;

/// From the outside in, and never empty.
#[derive(Clone)]
pub struct Surroundings(pub Vec<Expression>);

impl Surroundings {
    /// Around the innermost place in the program at which the machine has stopped.
    pub fn of_failure(inspector: Inspector) -> Option<Surroundings> {
        let place = super::innermost_place(inspector)?;
        let mut sites =
            Vec::from_iter(inspector.sites.iter().filter(|info| info.span.contains(place)));
        sites.sort_by_key(|info| Reverse(info.span.end - info.span.start));
        sites.into_iter().find_map(|info| {
            let outermost = match &info.code {
                Code::Procedure(lambda) => Form::Lambda(lambda.clone()).at(lambda.span),
                Code::TopLevel(form) | Code::Delayed(form) => form.clone(),
                Code::None => return None,
            };
            let mut path = Vec::new();
            descend(&outermost, place, &mut path).then_some(Surroundings(path))
        })
    }

    pub fn node(&self) -> &Expression {
        &self.0[self.0.len() - 1]
    }

    /// Each expression with its part that holds the place, from the inside out.
    pub fn steps(&self) -> impl Iterator<Item = (&Expression, &Expression)> {
        self.0.windows(2).rev().map(|step| (&step[0], &step[1]))
    }

    /// The operands, if the place is the operator of a call.
    pub fn operands_of_this_operator(&self) -> Option<&[Expression]> {
        let (outer, inner) = self.steps().next()?;
        let Form::Call(operator, operands) = &outer.form else { return None };
        Expression::ptr_eq(operator, inner).then_some(operands)
    }

    /// The innermost form that gives `name` a local meaning here.
    pub fn binder_of(&self, name: &str) -> Option<&Expression> {
        let binds =
            |&(outer, inner): &_| bound(outer, inner).iter().any(|each| &**each.name() == name);
        self.steps().find(binds).map(|(outer, _)| outer)
    }

    /// The local variables that are in scope, from the inside out.
    pub fn locals(&self) -> Vec<Name> {
        let variables = self.steps().flat_map(|(outer, inner)| bound(outer, inner));
        variables.map(|variable| variable.name().clone()).collect()
    }
}

/// What `outer` binds in its part `inner`.
fn bound<'a>(outer: &'a Expression, inner: &Expression) -> Vec<&'a Variable> {
    match &outer.form {
        Form::Lambda(lambda) => {
            let clauses =
                lambda.clauses.iter().filter(|each| Expression::ptr_eq(&each.body, inner));
            clauses.flat_map(|clause| clause.variables()).collect()
        }
        Form::Let(bindings, body) if Expression::ptr_eq(body, inner) => {
            bindings.iter().map(|(parameter, _)| &parameter.variable).collect()
        }
        Form::Recursive(statements, _) => {
            statements.iter().filter_map(Statement::variable).collect()
        }
        _ => Vec::new(),
    }
}

/// Extends `path` to the innermost expression at `place`. A macro's parts may be written anywhere,
/// so every part is searched.
fn descend(expression: &Expression, place: Span, path: &mut Vec<Expression>) -> bool {
    path.push(expression.clone());
    let is_found = super::parts(expression).into_iter().any(|part| descend(part, place, path))
        || expression.span == place;
    if !is_found {
        path.pop();
    }
    is_found
}
