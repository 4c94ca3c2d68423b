//! An expression of the core language as Scheme again, with values in place of its variables.
//!
//! The expander has left only `if` and `let`. The source at an expression's span tells which
//! derived form it was, and that form is written where the shape still fits it.

use std::rc::Rc;

use reduce_runtime::Value;
use rustc_hash::{FxHashMap, FxHashSet};

use super::nodes::content_of;
use super::{DATUM_ROOM, ELLIPSIS, Term, WORD_ROOM};
use crate::core::{
    Clause, Declaration, Expression, Form, Lambda, Node, Parameter, Statement, Variable,
};
use crate::inspector::Inspector;
use crate::read::Datum;
use crate::source::Span;
use crate::tools::stepper::naming;
use crate::tools::words;

/// At most this many expressions are written, which also bounds the recursion.
const MAX_EXPRESSIONS: usize = 300;

pub struct Writer<'a> {
    inspector: Inspector<'a>,
    pub variables: FxHashMap<Variable, Value>,
    /// What to write in place of these expressions.
    pub parts: FxHashMap<*const Node, Term>,
    /// Statements that have run, and are left out.
    pub finished: FxHashSet<*const Node>,
    /// Whether the code is the library's. Its variables would mean nothing to a reader, so values are
    /// not labelled with their names.
    pub is_library: bool,
    /// The variables that the forms being written bind, outermost first.
    bound: Vec<Variable>,
    room: usize,
}

/// The two operands of `or`, if that is what `expression` came from.
pub fn alternatives(expression: &Expression) -> Option<[&Expression; 2]> {
    let Form::Let(bindings, body) = &expression.form else { return None };
    let ([(_, first)], Form::If(.., second)) = (&bindings[..], &body.form) else { return None };
    (tested_and_returned(body) == Some(&bindings[0].0.variable)).then_some([first, second])
}

/// The `x` of `(if x x ...)`.
pub fn tested_and_returned(expression: &Expression) -> Option<&Variable> {
    let Form::If(test, yes, _) = &expression.form else { return None };
    let (Form::Local(tested), Form::Local(returned)) = (&test.form, &yes.form) else { return None };
    // In the expansion of `or`, the test has the span of the whole `if`. A written `(if x x y)`
    // does not.
    (tested == returned && test.span == expression.span).then_some(tested)
}

pub fn is_unspecified(expression: &Expression) -> bool {
    matches!(expression.form, Form::Unspecified)
}

impl<'a> Writer<'a> {
    pub fn new(
        inspector: Inspector<'a>,
        known: impl IntoIterator<Item = (Variable, Value)>,
    ) -> Self {
        let (parts, finished, bound) = Default::default();
        let variables = known.into_iter().collect();
        Writer {
            inspector,
            variables,
            parts,
            finished,
            is_library: false,
            bound,
            room: MAX_EXPRESSIONS,
        }
    }

    pub fn term(&mut self, expression: &Expression) -> Term {
        if let Some(term) = self.parts.remove(&Rc::as_ptr(expression)) {
            return term;
        }
        let Some(room) = self.room.checked_sub(1) else { return Term::word(ELLIPSIS) };
        self.room = room;
        self.form(expression)
    }

    /// As `term`, but the outermost form is always written.
    pub fn form(&mut self, expression: &Expression) -> Term {
        match &expression.form {
            Form::Constant(datum) => {
                let is_quoted = matches!(
                    datum.datum(),
                    Datum::Symbol(_) | Datum::List(..) | Datum::Labelled(..)
                );
                let quote = if is_quoted { "'" } else { "" };
                let text =
                    datum.written_within(DATUM_ROOM).unwrap_or_else(|start| start + ELLIPSIS);
                Term::Word(format!("{quote}{text}"))
            }
            Form::Unspecified => Term::Value(Value::UNSPECIFIED, None),
            Form::Local(variable) => self.variable(variable),
            Form::Global(global) => {
                let name = naming::public_name(self.inspector, &global.name);
                Term::Word(words::clipped(
                    name.unwrap_or(global.name.trim_start_matches('%')),
                    WORD_ROOM,
                ))
            }
            Form::SetLocal(variable, value) => {
                Term::form("set!", [self.variable(variable), self.term(value)])
            }
            Form::SetGlobal(global, value) => {
                Term::form("set!", [Term::word(&global.name), self.term(value)])
            }
            Form::Define(global, value) => {
                Term::form("define", [Term::word(&global.name), self.term(value)])
            }
            Form::If(..) => self.scope(|this| this.conditional(expression)),
            Form::Sequence(_) => Term::form("begin", self.spliced(expression)),
            Form::Lambda(lambda) => self.lambda(lambda),
            Form::Call(operator, operands) => self.call(expression, operator, operands),
            Form::Let(..) if alternatives(expression).is_some() => self.disjunction(expression),
            Form::Let(bindings, body) => self.scope(|this| {
                let bindings = this.bindings(bindings.iter().map(|(one, other)| (one, other)));
                Term::form("let", [vec![bindings], this.body(body)].concat())
            }),
            Form::Recursive(statements, body) => self.scope(|this| {
                this.named_let(statements, body).unwrap_or_else(|| {
                    let no_bindings = vec![Term::List(Vec::new())];
                    Term::form("let", [no_bindings, this.spliced(expression)].concat())
                })
            }),
            Form::Delay(inner) => Term::form("delay", [self.term(inner)]),
            Form::DelayForce(inner) => Term::form("delay-force", [self.term(inner)]),
        }
    }

    fn terms<'e>(&mut self, expressions: impl IntoIterator<Item = &'e Expression>) -> Vec<Term> {
        let mut terms = Vec::from_iter(expressions.into_iter().map(|each| self.term(each)));
        let is_gap = |term: &Term| matches!(term, Term::Word(word) if word == ELLIPSIS);
        terms.dedup_by(|one, other| is_gap(one) && is_gap(other));
        terms
    }

    /// A variable that is bound in the term, or has no value that will be used, keeps its name.
    fn variable(&self, variable: &Variable) -> Term {
        match self.variables.get(variable) {
            Some(&value) => Term::Value(value, (!self.is_library).then(|| variable.name().clone())),
            None => Term::Variable(variable.clone()),
        }
    }

    /// The form that `write` gives, with the variables that it binds. The body of a `cond` clause or
    /// a `when` can have definitions too.
    fn scope(&mut self, write: impl FnOnce(&mut Self) -> Term) -> Term {
        let outer = self.bound.len();
        let form = write(self);
        Term::Scope(self.bound.split_off(outer), Box::new(form))
    }

    /// The name of a variable that is being bound here. Any known value is from an earlier run of
    /// the same code, and is forgotten.
    fn binder(&mut self, variable: &Variable) -> Term {
        self.variables.remove(variable);
        self.bound.push(variable.clone());
        Term::Variable(variable.clone())
    }

    fn bindings<'e>(&mut self, all: impl Iterator<Item = (&'e Parameter, &'e Expression)>) -> Term {
        let binding = |(parameter, operand): (&Parameter, _)| {
            Term::List(vec![self.binder(&parameter.variable), self.term(operand)])
        };
        Term::List(all.map(binding).collect())
    }

    /// The forms of a body, with no `begin` around them.
    fn body(&mut self, body: &Expression) -> Vec<Term> {
        let is_spliced = match &body.form {
            Form::Recursive(statements, call) => looping(statements, call).is_none(),
            form => matches!(form, Form::Sequence(_)),
        };
        if is_spliced { self.spliced(body) } else { vec![self.term(body)] }
    }

    fn spliced(&mut self, body: &Expression) -> Vec<Term> {
        let is_left = |each: &Expression| !self.finished.contains(&Rc::as_ptr(each));
        let Form::Recursive(statements, result) = &body.form else {
            let left =
                Vec::from_iter(body.form.children().into_iter().filter(|each| is_left(each)));
            return self.terms(left);
        };
        // Defining an inner procedure takes no step, so every statement before the hole counts as
        // finished.
        let hole = statements
            .iter()
            .rposition(|each| self.parts.contains_key(&Rc::as_ptr(each.expression())));
        let left = &statements[hole.unwrap_or_default()..];
        let names =
            Vec::from_iter(left.iter().map(|each| each.variable().map(|it| self.binder(it))));
        let statement = |(statement, name): (&Statement, Option<Term>)| {
            let term = self.term(statement.expression());
            match name {
                Some(name) => Term::form("define", [name, term]),
                None => term,
            }
        };
        let statements = Vec::from_iter(left.iter().zip(names).map(statement));
        [statements, self.body(result)].concat()
    }

    fn named_let(&mut self, statements: &[Statement], call: &Expression) -> Option<Term> {
        let (variable, clause, operands) = looping(statements, call)?;
        let head =
            vec![self.binder(variable), self.bindings(clause.parameters.iter().zip(operands))];
        Some(Term::form("let", [head, self.body(&clause.body)].concat()))
    }

    pub fn lambda(&mut self, lambda: &Lambda) -> Term {
        self.scope(|this| match &lambda.clauses[..] {
            [clause] => Term::form("lambda", this.clause(clause)),
            all => Term::form("case-lambda", all.iter().map(|each| Term::List(this.clause(each)))),
        })
    }

    fn clause(&mut self, clause: &Clause) -> Vec<Term> {
        let required = Vec::from_iter(clause.parameters.iter().map(|each| self.parameter(each)));
        let parameters = match clause.rest.as_ref().map(|rest| self.binder(rest)) {
            None => Term::List(required),
            Some(rest) if required.is_empty() => rest,
            Some(rest) => Term::List([required, vec![Term::word("."), rest]].concat()),
        };
        [vec![parameters], self.body(&clause.body)].concat()
    }

    fn parameter(&mut self, parameter: &Parameter) -> Term {
        let name = self.binder(&parameter.variable);
        let declaration = match parameter.declaration {
            None => return name,
            Some(Declaration::Strict) => "strict",
            Some(Declaration::Lazy) => "lazy",
            Some(Declaration::LazyMemo) => "lazy-memo",
        };
        Term::List(vec![name, Term::word(declaration)])
    }

    fn call(&mut self, call: &Expression, operator: &Expression, operands: &[Expression]) -> Term {
        let hidden = naming::hidden_name(operator);
        if let (Some("%strict-cons"), [head, tail]) = (hidden, operands)
            && let Form::Delay(delayed) = &tail.form
        {
            let rest = match self.parts.remove(&Rc::as_ptr(tail)) {
                Some(under_way) if under_way.is_under_way() => under_way,
                _ => self.term(delayed),
            };
            return Term::form("cons-stream", [self.term(head), rest]);
        }
        // A form such as `guard` is a call of something that the program never wrote.
        if let Some(keyword) = hidden.and_then(|_| naming::keyword(self.inspector, call.span)) {
            let active = self.terms(operands).into_iter().find(Term::is_under_way);
            let source = words::excerpt(self.inspector, call.span, WORD_ROOM).unwrap_or_default();
            let waiting = |active| Term::form(keyword, [Term::word(ELLIPSIS), active]);
            return active.map_or(Term::Word(source), waiting);
        }
        // Many of the library's helpers take a name to blame for errors as their first operand.
        // Leave that out.
        let is_blame = |first: &Expression| match &first.form {
            Form::Local(variable) => &**variable.name() == "who",
            Form::Constant(datum) => datum.name().is_some(),
            _ => false,
        };
        let skipped = usize::from(hidden.is_some() && operands.first().is_some_and(is_blame));
        let parts = self.terms(std::iter::once(operator).chain(&operands[skipped..]));
        if self.is_library {
            self.past_promises(parts, hidden.is_some())
        } else {
            Term::List(parts)
        }
    }

    /// The library walks a stream by its promises, which the program never sees. So a call such as
    /// `(%stream-map-two + (force left) right)` is written with the streams that they stand for.
    fn past_promises(&self, parts: Vec<Term>, is_helper: bool) -> Term {
        let stream = |part: &Term| match part {
            Term::Value(value, _) => content_of(self.inspector, *value),
            _ => None,
        };
        match &parts[..] {
            [Term::Word(operator), promise]
                if operator == "force"
                    && let Some(stream) = stream(promise) =>
            {
                stream
            }
            _ if is_helper => {
                Term::List(parts.into_iter().map(|part| stream(&part).unwrap_or(part)).collect())
            }
            _ => Term::List(parts),
        }
    }

    fn conditional(&mut self, expression: &Expression) -> Term {
        let Form::If(test, yes, no) = &expression.form else { return self.term(expression) };
        match naming::keyword(self.inspector, expression.span) {
            Some("and") => self.conjunction(expression),
            Some("when") => Term::form("when", [vec![self.term(test)], self.body(yes)].concat()),
            Some("unless") => Term::form("unless", [vec![self.term(test)], self.body(no)].concat()),
            Some("cond") => self.clauses(expression),
            _ if self.is_clause(expression) => self.clauses(expression),
            _ if is_unspecified(no) => Term::form("if", self.terms([test, yes])),
            _ => Term::form("if", self.terms([test, yes, no])),
        }
    }

    /// Whether this `if` came from a `cond` clause, where the test directly follows the bracket.
    pub fn is_clause(&self, expression: &Expression) -> bool {
        let Form::If(test, ..) = &expression.form else { return false };
        let before = Span { end: test.span.start, ..expression.span };
        let before = self.inspector.files.sources.text(before);
        test.span.source == expression.span.source
            && before.is_some_and(|text| matches!(text.trim(), "(" | "["))
    }

    fn clauses(&mut self, mut rest: &Expression) -> Term {
        let mut clauses = Vec::new();
        while let Form::If(test, yes, no) = &rest.form
            && (clauses.is_empty() || (self.is_clause(rest) && self.room > 0))
        {
            clauses.push(Term::List([vec![self.term(test)], self.body(yes)].concat()));
            rest = no;
        }
        clauses.extend((!is_unspecified(rest)).then(|| Term::form("else", self.body(rest))));
        Term::form("cond", clauses)
    }

    fn conjunction(&mut self, whole: &Expression) -> Term {
        let (mut tests, mut rest) = (Vec::new(), whole);
        while let (Form::If(test, others, _), true) = (&rest.form, rest.span == whole.span) {
            tests.push(test);
            rest = others;
        }
        Term::form("and", self.terms(tests.into_iter().chain([rest])))
    }

    fn disjunction(&mut self, whole: &Expression) -> Term {
        let (mut tests, mut rest) = (Vec::new(), whole);
        while let Some([test, others]) = alternatives(rest).filter(|_| rest.span == whole.span) {
            tests.push(test);
            rest = others;
        }
        Term::form("or", self.terms(tests.into_iter().chain([rest])))
    }
}

/// The name, the procedure and the first operands of a named `let` or a `do`.
fn looping<'e>(
    statements: &'e [Statement],
    call: &'e Expression,
) -> Option<(&'e Variable, &'e Clause, &'e [Expression])> {
    let ([Statement::Define(variable, procedure)], Form::Call(_, operands)) =
        (statements, &call.form)
    else {
        return None;
    };
    let Form::Lambda(lambda) = &procedure.form else { return None };
    let is_one_form = call.span.is_visible() && procedure.span == call.span;
    is_one_form.then(|| (variable, &lambda.clauses[0], &operands[..]))
}
