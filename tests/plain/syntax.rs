//! The plain evaluator's syntax tree, and the derived forms that reduce to it.
//!
//! Every function gives `None` for a malformed form, which is how the shrinker's wilder
//! proposals are turned down.

use std::rc::Rc;

use crate::datum::Datum;
use crate::value::Value;

pub type Name = Rc<str>;
pub type Code = Rc<Expression>;

pub enum Expression {
    Constant(Datum),
    /// A value that no definition can change, such as a built-in that a derived form calls.
    Known(Value),
    Variable(Name),
    Set(Name, Code),
    Define(Name, Code),
    If(Code, Code, Code),
    Or(Code, Code),
    /// Statements, and the names that the definitions among them bind.
    Body(Vec<Name>, Vec<Code>),
    /// Passed as the strategy passes an operand. `letrec` binds these.
    Operand(Code),
    Lambda(Rc<Lambda>),
    Call(Code, Vec<Code>),
    Delay(Code),
    DelayForce(Code),
}

impl Expression {
    /// Whether `name` occurs free.
    pub fn mentions(&self, name: &Name) -> bool {
        use Expression::*;
        let any = |parts: &[Code]| parts.iter().any(|part| part.mentions(name));
        match self {
            Constant(_) | Known(_) => false,
            Variable(variable) => variable == name,
            Set(variable, value) => variable == name || value.mentions(name),
            Define(_, part) | Operand(part) | Delay(part) | DelayForce(part) => part.mentions(name),
            If(test, yes, no) => [test, yes, no].iter().any(|part| part.mentions(name)),
            Or(first, second) => first.mentions(name) || second.mentions(name),
            Body(names, statements) => !names.contains(name) && any(statements),
            Lambda(lambda) => lambda.names().all(|each| each != name) && lambda.body.mentions(name),
            Call(operator, operands) => operator.mentions(name) || any(operands),
        }
    }
}

/// How an operand reaches its parameter.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Passing {
    Value,
    Name,
    Need,
}

pub struct Lambda {
    pub parameters: Vec<(Name, Option<Passing>)>,
    pub rest: Option<Name>,
    pub body: Code,
}

impl Lambda {
    fn names(&self) -> impl Iterator<Item = &Name> {
        self.parameters.iter().map(|(name, _)| name).chain(&self.rest)
    }
}

const KEYWORDS: &str = "quote if set! define lambda begin let let* letrec do cond else when and \
                        or delay delay-force cons-stream guard lazy lazy-memo strict";

pub fn top_level(form: &Datum) -> Option<Code> {
    // A `begin` here would make top-level forms of its parts.
    operands_of(form, "begin").is_none().then(|| statement(form))?
}

fn statement(form: &Datum) -> Option<Code> {
    let (target, value) = match operands_of(form, "define") {
        None => return expression(form),
        Some([Datum::List(header), forms @ ..]) => (header.first()?, lambda(&header[1..], forms)?),
        Some([target, value]) => (target, expression(value)?),
        Some(_) => return None,
    };
    Some(Rc::new(Expression::Define(name(target)?, value)))
}

fn operands_of<'a>(form: &'a Datum, keyword: &str) -> Option<&'a [Datum]> {
    let (head, operands) = form.list()?.split_first()?;
    head.is(keyword).then_some(operands)
}

fn is_literal(word: &str) -> bool {
    word.starts_with(['#', '"']) || word.parse::<f64>().is_ok()
}

pub fn name(form: &Datum) -> Option<Name> {
    let word = form.word()?;
    let is_reserved = form.is(".") || KEYWORDS.split(' ').any(|keyword| form.is(keyword));
    (!is_reserved && !is_literal(word)).then(|| word.clone())
}

fn expression(form: &Datum) -> Option<Code> {
    match form {
        Datum::Word(word) if is_literal(word) => Some(Rc::new(Expression::Constant(form.clone()))),
        Datum::Word(_) => Some(Rc::new(Expression::Variable(name(form)?))),
        Datum::List(items) => combination(items.first()?, &items[1..]),
    }
}

fn expressions(forms: &[Datum]) -> Option<Vec<Code>> {
    forms.iter().map(expression).collect()
}

fn combination(head: &Datum, operands: &[Datum]) -> Option<Code> {
    use Expression::{Call, Constant, Delay, DelayForce, If, Or, Set};
    let keyword = head.word().map_or("", |word| word);
    Some(Rc::new(match (keyword, operands) {
        ("quote", [datum]) => Constant(datum.clone()),
        ("if", [test, yes, no]) => If(expression(test)?, expression(yes)?, expression(no)?),
        ("when", [test, forms @ ..]) => {
            If(expression(test)?, begin(forms)?, known(Value::Unspecified))
        }
        ("and", [first, second]) => {
            If(expression(first)?, expression(second)?, expression(&Datum::Word("#f".into()))?)
        }
        ("or", [first, second]) => Or(expression(first)?, expression(second)?),
        ("cond", clauses) => return cond(clauses, None),
        ("set!", [target, value]) => Set(name(target)?, expression(value)?),
        ("begin", forms) => return begin(forms),
        ("lambda", [Datum::List(parameters), forms @ ..]) => return lambda(parameters, forms),
        ("let", [Datum::List(pairs), forms @ ..]) => return bind(bindings(pairs)?, body(forms)?),
        ("let", [label, Datum::List(pairs), forms @ ..]) => {
            return named_let(name(label)?, bindings(pairs)?, body(forms)?);
        }
        ("let*", [Datum::List(pairs), forms @ ..]) => {
            let mut inside_out = bindings(pairs)?.into_iter().rev();
            return inside_out.try_fold(body(forms)?, |inner, binding| bind(vec![binding], inner));
        }
        ("letrec", [Datum::List(pairs), forms @ ..]) => letrec(bindings(pairs)?, body(forms)?),
        ("do", [Datum::List(steps), Datum::List(end), commands @ ..]) => {
            return do_loop(steps, end, commands);
        }
        ("delay", [value]) => Delay(expression(value)?),
        ("delay-force", [promise]) => DelayForce(expression(promise)?),
        ("cons-stream", [head, tail]) => {
            let operands = vec![expression(head)?, Rc::new(Delay(expression(tail)?))];
            Call(known(Value::BuiltIn("strict cons")), operands)
        }
        ("guard", [Datum::List(handler), forms @ ..]) => guard(handler, forms)?,
        _ => Call(expression(head)?, expressions(operands)?),
    }))
}

pub fn known(value: Value) -> Code {
    Rc::new(Expression::Known(value))
}

/// `otherwise` stands for a missing `else` clause.
fn cond(clauses: &[Datum], otherwise: Option<Code>) -> Option<Code> {
    let Some((clause, others)) = clauses.split_first() else { return otherwise };
    let (test, forms) = clause.list()?.split_first()?;
    if test.is("else") && others.is_empty() {
        return begin(forms);
    }
    Some(Rc::new(Expression::If(expression(test)?, begin(forms)?, cond(others, otherwise)?)))
}

/// A call of `%guard`, which is in `library.scm`.
fn guard(handler: &[Datum], forms: &[Datum]) -> Option<Expression> {
    let [condition, clauses @ ..] = handler else { return None };
    let variable = |name: &str| Rc::new(Expression::Variable(name.into()));
    let body = cond(clauses, Some(Rc::new(Expression::Call(variable("%reraise"), Vec::new()))))?;
    let parameters = [name(condition)?, "%reraise".into()].map(|name| (name, Some(Passing::Value)));
    let choose = procedure(Lambda { parameters: parameters.into(), rest: None, body })?;
    Some(Expression::Call(variable("%guard"), vec![lambda(&[], forms)?, choose]))
}

fn letrec(bindings: Vec<(Name, Code)>, body: Code) -> Expression {
    let names = bindings.iter().map(|(name, _)| name.clone()).collect();
    let define = |(name, value)| Expression::Define(name, Rc::new(Expression::Operand(value)));
    Expression::Body(names, bindings.into_iter().map(define).map(Rc::new).chain([body]).collect())
}

fn begin(forms: &[Datum]) -> Option<Code> {
    forms.last()?;
    Some(Rc::new(Expression::Body(Vec::new(), expressions(forms)?)))
}

fn body(forms: &[Datum]) -> Option<Code> {
    let (result, before) = forms.split_last()?;
    let mut statements: Vec<_> = before.iter().map(statement).collect::<Option<_>>()?;
    statements.push(expression(result)?);
    let defined = statements.iter().filter_map(|statement| match &**statement {
        Expression::Define(name, _) => Some(name.clone()),
        _ => None,
    });
    let names: Vec<_> = defined.collect();
    are_distinct(names.iter()).then(|| Rc::new(Expression::Body(names, statements)))
}

fn are_distinct<'a>(mut names: impl Iterator<Item = &'a Name>) -> bool {
    let mut seen = std::collections::HashSet::new();
    names.all(|name| seen.insert(name))
}

fn lambda(header: &[Datum], forms: &[Datum]) -> Option<Code> {
    let (required, rest) = match header {
        [required @ .., dot, rest] if dot.is(".") && !required.is_empty() => {
            (required, Some(name(rest)?))
        }
        _ => (header, None),
    };
    let parameters = required.iter().map(parameter).collect::<Option<_>>()?;
    procedure(Lambda { parameters, rest, body: body(forms)? })
}

fn procedure(lambda: Lambda) -> Option<Code> {
    are_distinct(lambda.names()).then(|| Rc::new(Expression::Lambda(Rc::new(lambda))))
}

fn parameter(form: &Datum) -> Option<(Name, Option<Passing>)> {
    let Some(words) = form.list() else { return Some((name(form)?, None)) };
    let [first, second] = words else { return None };
    let (variable, word) = if name(first).is_some() { (first, second) } else { (second, first) };
    let passing = match &**word.word()? {
        "strict" => Passing::Value,
        "lazy" => Passing::Name,
        "lazy-memo" => Passing::Need,
        _ => return None,
    };
    Some((name(variable)?, Some(passing)))
}

fn bindings(pairs: &[Datum]) -> Option<Vec<(Name, Code)>> {
    let binding = |pair: &Datum| match pair.list()? {
        [variable, value] => Some((name(variable)?, expression(value)?)),
        _ => None,
    };
    let bindings: Vec<_> = pairs.iter().map(binding).collect::<Option<_>>()?;
    are_distinct(bindings.iter().map(|(name, _)| name)).then_some(bindings)
}

/// The procedure and the operands of a `let`.
fn application(bindings: Vec<(Name, Code)>, body: Code) -> Option<(Code, Vec<Code>)> {
    let (parameters, operands) =
        bindings.into_iter().map(|(name, value)| ((name, None), value)).unzip();
    Some((procedure(Lambda { parameters, rest: None, body })?, operands))
}

fn bind(bindings: Vec<(Name, Code)>, body: Code) -> Option<Code> {
    let (operator, operands) = application(bindings, body)?;
    Some(Rc::new(Expression::Call(operator, operands)))
}

fn named_let(label: Name, bindings: Vec<(Name, Code)>, body: Code) -> Option<Code> {
    let (procedure, operands) = application(bindings, body)?;
    let result = Rc::new(Expression::Variable(label.clone()));
    let operator = Rc::new(letrec(vec![(label, procedure)], result));
    Some(Rc::new(Expression::Call(operator, operands)))
}

fn do_loop(steps: &[Datum], end: &[Datum], commands: &[Datum]) -> Option<Code> {
    let label = Name::from("do loop");
    let (mut starts, mut nexts) = (Vec::new(), Vec::new());
    for step in steps {
        let [variable, start, next] = step.list()? else { return None };
        starts.push((name(variable)?, expression(start)?));
        nexts.push(expression(next)?);
    }
    let mut round = expressions(commands)?;
    round.push(Rc::new(Expression::Call(Rc::new(Expression::Variable(label.clone())), nexts)));
    let round = Rc::new(Expression::Body(Vec::new(), round));
    let (test, results) = end.split_first()?;
    named_let(label, starts, Rc::new(Expression::If(expression(test)?, begin(results)?, round)))
}
