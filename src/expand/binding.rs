//! The `let` family and `do`. All of them bind as applications do.

use super::keyword::Use;
use super::lambda::named;
use super::{Expanded, Expansion};
use crate::core::{Clause, Expression, Form, Parameter, Statement, Variable};
use crate::read::Syntax;
use crate::source::Span;

/// A parameter and its value, as written.
pub type Binding<'a> = (&'a Syntax, &'a Syntax);

/// The bindings in the first of `operands`, and the body after it.
pub fn bindings_and_body<'a>(form: Use<'a>) -> Expanded<(Vec<Binding<'a>>, &'a [Syntax])> {
    let (list, body) = form.with_body("the bindings")?;
    let binding = |binding: &'a Syntax| match binding.elements() {
        Some([name, value]) => Ok((name, value)),
        _ => Err(form.expected("a name and a value in parentheses", binding)),
    };
    let bindings = form.list("a list of bindings", list)?.iter().map(binding);
    Ok((bindings.collect::<Expanded<_>>()?, body))
}

impl Expansion<'_> {
    fn values(&mut self, bindings: &[Binding]) -> Expanded<Vec<Expression>> {
        let value = |&(name, value): &Binding| {
            let value = self.expression(value)?;
            Ok(match name.identifier() {
                Some(identifier) => named(value, &identifier.name),
                None => value,
            })
        };
        bindings.iter().map(value).collect()
    }

    fn parameters(&mut self, form: Use, bindings: &[Binding]) -> Expanded<Vec<Parameter>> {
        bindings.iter().map(|(name, _)| self.parameter(form, name)).collect()
    }

    /// A procedure called `name`, applied to `values`.
    fn looping(
        &self,
        name: Variable,
        clause: Clause,
        values: Vec<Expression>,
        span: Span,
    ) -> Expression {
        let procedure = named(self.procedure(vec![clause], span), name.name());
        let call = Form::Call(Form::Local(name.clone()).at(span), values).at(span);
        Form::Recursive(vec![Statement::Define(name, procedure)], call).at(span)
    }

    fn make_let(
        &mut self,
        parameters: Vec<Parameter>,
        values: Vec<Expression>,
        body: Expression,
        span: Span,
    ) -> Expression {
        if parameters.is_empty() {
            return body;
        }
        self.with_operands(values, span, |values| {
            Form::Let(parameters.into_iter().zip(values).collect(), body).at(span)
        })
    }
}

pub fn let_(this: &mut Expansion, form: Use) -> Expanded {
    if form.operands.first().is_some_and(|first| first.identifier().is_some()) {
        return named_let(this, form);
    }
    let (bindings, body) = bindings_and_body(form)?;
    let values = this.values(&bindings)?;
    this.scoped(|this| {
        let parameters = this.parameters(form, &bindings)?;
        let body = this.body(body, form.span())?;
        Ok(this.make_let(parameters, values, body, form.span()))
    })
}

fn named_let(this: &mut Expansion, form: Use) -> Expanded {
    let name = form.identifier(&form.operands[0])?;
    let (bindings, body) = bindings_and_body(Use { operands: &form.operands[1..], ..form })?;
    let values = this.values(&bindings)?;
    this.scoped(|this| {
        let name = this.bind_variable(name);
        this.scopes.open();
        let parameters = this.parameters(form, &bindings)?;
        let clause = Clause { parameters, rest: None, body: this.body(body, form.span())? };
        Ok(this.looping(name, clause, values, form.span()))
    })
}

pub fn let_star(this: &mut Expansion, form: Use) -> Expanded {
    let (bindings, body) = bindings_and_body(form)?;
    let expand = |this: &mut Expansion| {
        let mut layers = Vec::new();
        for binding in bindings.chunks(1) {
            let values = this.values(binding)?;
            this.scopes.open();
            layers.push((this.parameters(form, binding)?, values));
        }
        let body = this.body(body, form.span())?;
        Ok(layers.into_iter().rev().fold(body, |inner, (parameters, values)| {
            this.make_let(parameters, values, inner, form.span())
        }))
    };
    this.deeper(bindings.len(), form.span(), |this| this.scoped(expand))
}

/// Also `letrec*`, since bindings are made in order.
pub fn letrec(this: &mut Expansion, form: Use) -> Expanded {
    let (bindings, body) = bindings_and_body(form)?;
    this.scoped(|this| {
        let parameters = this.parameters(form, &bindings)?;
        let pairs = parameters.into_iter().zip(this.values(&bindings)?);
        let statements = pairs.map(|(parameter, value)| Statement::Bind(parameter, value));
        Ok(Form::Recursive(statements.collect(), this.body(body, form.span())?).at(form.span()))
    })
}

pub fn do_(this: &mut Expansion, form: Use) -> Expanded {
    let span = form.span();
    let [variables, exit, commands @ ..] = form.operands else {
        return Err(form.lacks("variables and a test"));
    };
    let Some([test, results @ ..]) = exit.elements() else {
        return Err(form.expected("a test and results in parentheses", exit));
    };
    let variables = form.list("a list of variables", variables)?.iter();
    let variables = variables.map(|variable| match variable.elements() {
        Some([name, start, step @ ..]) if step.len() <= 1 => Ok(((name, start), step.first())),
        _ => Err(form.expected("a name, a start and a step in parentheses", variable)),
    });
    let (bindings, steps): (Vec<_>, Vec<_>) = variables.collect::<Expanded<_>>()?;
    let values = this.values(&bindings)?;
    this.scoped(|this| {
        let name = Variable::new("do".into());
        let parameters = this.parameters(form, &bindings)?;
        let (test, result) = (this.expression(test)?, this.body(results, exit.span)?);
        let steps = steps.iter().zip(&parameters).map(|(step, parameter)| match step {
            Some(step) => this.expression(step),
            None => Ok(Form::Local(parameter.variable.clone()).at(span)),
        });
        let steps = steps.collect::<Expanded<_>>()?;
        let mut again = Form::Call(Form::Local(name.clone()).at(span), steps).at(span);
        if !commands.is_empty() {
            again = Form::Sequence(vec![this.body(commands, span)?, again]).at(span);
        }
        let body = Form::If(test, result, again).at(span);
        Ok(this.looping(name, Clause { parameters, rest: None, body }, values, span))
    })
}
