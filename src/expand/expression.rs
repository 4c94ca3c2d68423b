//! Expressions: variables, constants, calls, and the dispatch on keywords and macros.

use super::conditional::{keep, local, temporary};
use super::keyword::{Keyword, Role, Use};
use super::lambda::is_racket_keyword;
use super::scope::Meaning;
use super::{Expanded, Expansion};
use crate::core::{Expression, Form, Global, Namespace, Statement};
use crate::error::{ErrorKind, Problem};
use crate::read::{Datum, Identifier, Syntax};
use crate::source::Span;

/// A node of the core language takes several times the memory of an element of syntax.
const EXPRESSION_WORK: usize = 4;

impl Expansion<'_> {
    pub fn expression(&mut self, written: &Syntax) -> Expanded {
        self.charge(EXPRESSION_WORK, written.span)?;
        self.deeper(1, written.span, |this| {
            let (form, keyword) = this.expand_head(written)?;
            match keyword {
                Some(keyword) => this.special_form(keyword, &form).map_err(|problem| {
                    this.with_later_definition(problem, form.head().unwrap_or(&form))
                }),
                None => this.plain_form(&form),
            }
        })
        .or_else(|problem| self.pass_over(with_macro_use(problem, written), written.span))
    }

    /// Keeps `problem` for `--check`, and stands in for the expression at `span`. A problem in a macro's
    /// template goes on outwards, to the use of that macro.
    fn pass_over(&mut self, problem: Problem, span: Span) -> Expanded {
        let is_here = span.is_visible() && self.whole_form.contains(span);
        match &mut self.memory.errors {
            Some(errors) if is_here && problem.kind == ErrorKind::Program => errors.push(problem),
            _ => return Err(problem),
        }
        Ok(Form::Unspecified.at(span))
    }

    pub fn expressions(&mut self, forms: &[Syntax]) -> Expanded<Vec<Expression>> {
        forms.iter().map(|form| self.expression(form)).collect()
    }

    /// Expands macros at the head of `form` until none is left. Also returns the keyword there, if any.
    pub fn expand_head(&mut self, form: &Syntax) -> Expanded<(Syntax, Option<&'static Keyword>)> {
        let mut form = form.clone();
        loop {
            while let Datum::Labelled(_, inner) = form.datum() {
                form = inner.clone();
            }
            let Some((head, name)) = form.head().and_then(|head| Some((head, head.identifier()?)))
            else {
                return Ok((form, None));
            };
            match self.resolve_from(self.here(), name, head.span, true)? {
                Meaning::Macro(rules) => match self.transcribe(&rules, &form) {
                    Ok(rewritten) => form = rewritten,
                    Err(problem) if problem.kind == ErrorKind::Limit => return Err(problem),
                    // No rule matches, but this may call a procedure that is yet to be defined.
                    Err(_) if self.may_be_call(name, head.span)? => return Ok((form, None)),
                    Err(problem) => return Err(self.with_later_definition(problem, head)),
                },
                Meaning::Keyword(keyword) => return Ok((form, Some(keyword))),
                Meaning::Local(_) | Meaning::Global(_) => return Ok((form, None)),
            }
        }
    }

    /// Whether `name` is a keyword only at the head of a list, so that a program may define it as a
    /// procedure. In a Racket file it is always the keyword.
    fn may_be_call(&mut self, name: &Identifier, span: Span) -> Expanded<bool> {
        Ok(!self.is_racket(span) && !self.resolve(name, span)?.is_syntax())
    }

    /// Calls `build` on `operands`. Lazy Racket does not delay an operand that is a bare variable, so
    /// in such a file a variable that may be assigned is first read into a temporary.
    pub fn with_operands(
        &mut self,
        mut operands: Vec<Expression>,
        span: Span,
        build: impl FnOnce(Vec<Expression>) -> Expression,
    ) -> Expression {
        let mut readings = Vec::new();
        for operand in &mut operands {
            if self.is_read_at_once(operand) {
                let variable = temporary();
                let copy = local(&variable, operand.span);
                readings.push(Statement::Define(variable, std::mem::replace(operand, copy)));
            }
        }
        let built = build(operands);
        if readings.is_empty() { built } else { Form::Recursive(readings, built).at(span) }
    }

    pub fn is_read_at_once(&mut self, operand: &Expression) -> bool {
        let name = match &operand.form {
            Form::Local(variable) => variable.name(),
            Form::Global(global) => &global.name,
            _ => return false,
        };
        self.is_lazy_racket(operand.span) && self.is_assigned_anywhere(name)
    }

    fn special_form(&mut self, keyword: &'static Keyword, form: &Syntax) -> Expanded {
        let form = Use::new(keyword, form)?;
        match keyword.role {
            Role::Expression(expand) => expand(self, form),
            Role::Splice(splice) => {
                let forms = splice(self, form)?;
                self.body(&forms, form.span())
            }
            Role::Definition(_) => {
                let message = format!("expected an expression, found a `{}`", keyword.written());
                Err(Problem::at(form.span(), message).help(
                    "a definition goes at top level or in a body; a `)` may be missing before it",
                ))
            }
            Role::Auxiliary(place) => Err(misplaced(keyword, place, form.span())),
        }
    }

    fn plain_form(&mut self, form: &Syntax) -> Expanded {
        match form.datum() {
            // Racket's keywords, such as `#:key`, stand for themselves.
            Datum::Symbol(word) if is_racket_keyword(&word.name) => self.constant(form, form.span),
            Datum::Symbol(identifier) => self
                .variable(identifier, form.span)
                .map_err(|problem| self.with_later_definition(problem, form)),
            Datum::List(_, Some(tail)) => Err(Problem::at(form.span, "a call cannot have a dot")
                .label(tail.span, "after the dot")
                .help("use `apply` to pass a list of operands, or `'` to quote a pair")),
            Datum::List(elements, None) if !elements.is_empty() => {
                let operator = self.expression(&elements[0])?;
                let (operands, span) = (self.expressions(&elements[1..])?, form.span);
                Ok(self.with_operands(operands, span, |all| Form::Call(operator, all).at(span)))
            }
            Datum::Reference(_) => Err(Problem::at(form.span, "only quoted data may be circular")),
            Datum::Unspecified => Ok(Form::Unspecified.at(form.span)),
            _ => self.constant(form, form.span),
        }
    }

    fn variable(&mut self, identifier: &Identifier, span: Span) -> Expanded {
        let mut meaning = self.resolve(identifier, span)?;
        if meaning.is_syntax() {
            meaning = self.keyword_as_value(identifier, span)?.unwrap_or(meaning);
        }
        match meaning {
            Meaning::Local(variable) => Ok(Form::Local(variable).at(span)),
            Meaning::Global(global) => Ok(Form::Global(global).at(span)),
            Meaning::Keyword(keyword @ Keyword { role: Role::Auxiliary(place), .. }) => {
                Err(misplaced(keyword, place, span))
            }
            Meaning::Keyword(_) | Meaning::Macro(_) => Err(not_a_variable(identifier, span).help(
                "it can only start a form; to pass it as a procedure, wrap it in a `lambda`",
            )),
        }
    }

    /// A macro can share one part so often that a small datum is enormous as a tree. Charging for it
    /// here stops such a datum before any later pass walks it.
    pub fn constant(&mut self, datum: &Syntax, span: Span) -> Expanded {
        let mut labelled = rustc_hash::FxHashSet::default();
        let mut pending: Vec<_> = datum.datum().children().collect();
        while let Some(part) = pending.pop() {
            self.charge(1, span)?;
            if !matches!(part.datum(), Datum::Labelled(..)) || labelled.insert(part.address()) {
                pending.extend(part.datum().children());
            }
        }
        Ok(Form::Constant(datum.clone()).at(span))
    }
}

/// Adds the use of a macro to a problem that lies in its template.
pub fn with_macro_use(problem: Problem, form: &Syntax) -> Problem {
    let outer = form.span;
    let is_inside = |span: Span| {
        span.source == outer.source && outer.start <= span.start && span.end <= outer.end
    };
    match (problem.labels.as_slice(), form.head().and_then(Syntax::name)) {
        (&[(span, _)], Some(name)) if outer.is_visible() && !is_inside(span) => {
            problem.label(outer, format!("in this use of `{name}`"))
        }
        _ => problem,
    }
}

fn misplaced(keyword: &Keyword, place: &str, span: Span) -> Problem {
    let problem = Problem::at(span, format!("misplaced `{}`: it belongs {place}", keyword.name));
    match keyword.name {
        "unquote" => problem.help("operands are separated by spaces, with no commas"),
        _ => problem,
    }
}

fn not_a_variable(identifier: &Identifier, span: Span) -> Problem {
    Problem::at(span, format!("`{}` is a keyword, not a variable", identifier.name))
}

pub fn call_built_in(name: &str, operands: Vec<Expression>, span: Span) -> Expression {
    let global = Global::built_in(name);
    Form::Call(Form::Global(global).at(span), operands).at(span)
}

pub fn quote(this: &mut Expansion, form: Use) -> Expanded {
    let [datum] = form.exactly()?;
    this.constant(datum, form.span())
}

pub fn set(this: &mut Expansion, form: Use) -> Expanded {
    assign(this, form, |value| value)
}

/// Lazy Racket's `set!`, which forces the value.
pub fn forcing_set(this: &mut Expansion, form: Use) -> Expanded {
    assign(this, form, |value| {
        let (variable, span) = (temporary(), value.span);
        keep(variable.clone(), value, local(&variable, span))
    })
}

fn assign(this: &mut Expansion, form: Use, stored: fn(Expression) -> Expression) -> Expanded {
    let [target, value] = form.exactly()?;
    let identifier = form.identifier(target)?;
    // A hidden span selects no variant, so a Racket program can assign its own `remove`.
    let assignment = match this.resolve(identifier, Span::HIDDEN)? {
        Meaning::Local(variable) => {
            variable.mark_assigned();
            Form::SetLocal(variable, stored(this.expression(value)?))
        }
        Meaning::Global(global) if global.namespace == Namespace::BuiltIn => {
            let message = format!("`{}` is imported, and cannot be assigned", identifier.name);
            return Err(Problem::at(target.span, message).help("`define` it first"));
        }
        Meaning::Global(global) => Form::SetGlobal(global, stored(this.expression(value)?)),
        Meaning::Keyword(_) | Meaning::Macro(_) => {
            return Err(not_a_variable(identifier, target.span).help("`define` it first"));
        }
    };
    Ok(assignment.at(form.span()))
}

pub fn delay(this: &mut Expansion, form: Use) -> Expanded {
    let [expression] = form.exactly()?;
    Ok(Form::Delay(this.expression(expression)?).at(form.span()))
}

pub fn delay_force(this: &mut Expansion, form: Use) -> Expanded {
    let [expression] = form.exactly()?;
    Ok(Form::DelayForce(this.expression(expression)?).at(form.span()))
}

pub fn cons_stream(this: &mut Expansion, form: Use) -> Expanded {
    let [head, tail] = form.exactly()?;
    let head = this.expression(head)?;
    let promise = Form::Delay(this.expression(tail)?).at(form.span());
    Ok(call_built_in("%strict-cons", vec![head, promise], form.span()))
}
