//! Procedures and their parameters: the declarations of SICP exercise 4.31, and optional ones.

use std::rc::Rc;

use super::conditional::local;
use super::keyword::Use;
use super::scope::{Meaning, Top};
use super::{Expanded, Expansion};
use crate::core::{
    Clause, Declaration, Expression, Form, Lambda, Name, Parameter, Statement, Variable,
};
use crate::error::Problem;
use crate::read::{Datum, Identifier, Syntax};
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
            return Err(form.malformed(name.span, "`#!optional` is not allowed here"));
        }
        if is_racket_keyword(&identifier.name) {
            return Err(Problem::at(name.span, "Racket's keyword parameters are not supported")
                .help("use an optional parameter, as in (define (f x [scale 1]) ...)"));
        }
        if self.scopes.innermost(identifier).is_some() {
            let message = format!("`{}` is bound twice in this `{}`", name, form.keyword.written());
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
        let (required, rest) = with_rest_marker(formals);
        self.charge(required.len(), form.span())?;
        self.scoped(|this| {
            let parameters = required.iter().map(|written| this.parameter(form, written));
            let parameters = parameters.collect::<Expanded<_>>()?;
            let rest = rest.map(|name| this.bind_once(form, name)).transpose()?;
            Ok(Clause { parameters, rest, body: body(this)? })
        })
    }

    /// The name and the default of `written`, if it is Racket's `[name default]`. Outside Racket files,
    /// `(x lazzy)` is more likely a misspelt declaration, so there a default may not be a bare name.
    fn with_default<'b>(&self, written: &'b Syntax) -> Option<(&'b Syntax, &'b Syntax)> {
        let [name, default] = written.elements()? else { return None };
        let is_declared = declaration(name).or(declaration(default)).is_some();
        let is_default =
            default.name().is_none() || self.is_racket(written.span) || self.top == Top::BuiltIn;
        (!is_declared && is_default).then_some((name, default))
    }

    /// Splits parameters into the required ones, and the optional ones with their defaults.
    fn optional_parameters(&self, form: Use, written: &[Syntax]) -> Expanded<Optional> {
        let (mut optional, mut is_marked) = (Optional::default(), false);
        for part in written {
            if part.name() == Some("#!optional") && !is_marked {
                is_marked = true;
            } else if let Some((name, default)) = self.with_default(part) {
                optional.add(name, default.clone(), part.span);
            } else if is_marked {
                optional.add(part, Datum::Unspecified.at(part.span), part.span);
            } else if optional.defaults.is_empty() || part.name().is_some_and(is_racket_keyword) {
                optional.parameters.push(part.clone());
            } else {
                return Err(form.expected("a default, as the parameter before it has", part));
            }
        }
        Ok(optional)
    }

    /// Optional parameters become clauses. `(lambda (a [b 1]) ...)` has a clause for `(a)`, which calls
    /// the procedure again on `a` and `1`.
    fn lambda(
        &mut self,
        form: Use,
        formals: Formals,
        body: impl FnOnce(&mut Self) -> Expanded,
    ) -> Expanded {
        let (span, (written, rest)) = (form.span(), with_rest_marker(formals));
        let Optional { parameters, defaults } = self.optional_parameters(form, written)?;
        let full = self.clause(form, (&parameters, rest), body)?;
        if defaults.is_empty() {
            return Ok(self.procedure(vec![full], span));
        }
        let itself = Variable::new(ITSELF.into());
        let mut clauses = Vec::new();
        for ((default, written), given) in defaults.iter().zip(parameters.len() - defaults.len()..)
        {
            let mut clause =
                self.clause(form, (&parameters[..given], None), |this| this.expression(default))?;
            let passed = clause.variables().map(|variable| local(variable, Span::HIDDEN));
            let operands = passed.chain([clause.body.clone()]).collect();
            clause.body = Form::Call(local(&itself, Span::HIDDEN), operands).at(*written);
            clauses.push(clause);
        }
        clauses.push(full);
        let definition = Statement::Define(itself.clone(), self.procedure(clauses, span));
        Ok(Form::Recursive(vec![definition], local(&itself, span)).at(span))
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
        self.lambda(form, (&elements[1..], rest), |this| {
            this.deeper(1, header.span, |this| this.curried(form, inner, body))
        })
    }
}

/// What a procedure with optional parameters calls itself. No program can write this name.
const ITSELF: &str = "";

/// All the parameters before the dot, and the defaults of the last few with their places.
#[derive(Default)]
struct Optional {
    parameters: Vec<Syntax>,
    defaults: Vec<(Syntax, Span)>,
}

impl Optional {
    fn add(&mut self, name: &Syntax, default: Syntax, written: Span) {
        self.parameters.push(name.clone());
        self.defaults.push((default, written));
    }
}

pub fn is_racket_keyword(name: &str) -> bool {
    name.starts_with("#:")
}

/// MIT Scheme writes the dot as `#!rest`.
fn with_rest_marker(formals: Formals) -> Formals {
    match formals {
        ([required @ .., word, rest], None) if word.name() == Some("#!rest") => {
            (required, Some(rest))
        }
        _ => formals,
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

/// Gives `name` to the newly expanded `value`, if that is a procedure with no name yet.
pub fn named(mut value: Expression, name: &Name) -> Expression {
    give_name(&mut value, name);
    value
}

fn give_name(value: &mut Expression, name: &Name) {
    match Rc::get_mut(value).map(|node| &mut node.form) {
        Some(Form::Lambda(lambda)) => {
            if let Some(lambda) = Rc::get_mut(lambda) {
                lambda.name.get_or_insert_with(|| name.clone());
            }
        }
        Some(Form::Recursive(statements, _)) => {
            if let [Statement::Define(variable, procedure)] = &mut statements[..]
                && **variable.name() == *ITSELF
            {
                give_name(procedure, name);
            }
        }
        _ => {}
    }
}

pub fn lambda(this: &mut Expansion, form: Use) -> Expanded {
    let (formals, body) = form.with_body("the parameters")?;
    this.lambda(form, formals.spine(), |this| this.body(body, form.span()))
}

pub fn built_in_lambda(this: &mut Expansion, form: Use) -> Expanded {
    let (formals, body) = form.with_body("the parameters")?;
    let clause = this.clause(form, formals.spine(), |this| this.body(body, form.span()))?;
    Ok(make_lambda(vec![clause], true, form.span()))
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
