//! Turns the library's recursive list builders into loops, so that no list is too long for the stack.
//!
//! A builder is written once for both kinds of pair, as a recursion through `cons`:
//!
//! ```scheme
//! (define (double items)
//!   (if (null? items) '() (cons (* 2 (car items)) (double (cdr items)))))
//! ```
//!
//! A `cons` that does not delay its cdr would wait on the stack, once for each element. So the body
//! becomes a loop that accumulates the elements in reverse, and reverses them at the end:
//!
//! ```scheme
//! (define (double items)
//!   (define (build made items)
//!     (if (null? items) (finish made '()) (build (cons (* 2 (car items)) made) (cdr items))))
//!   (define (finish made result)
//!     (if (null? made) result (finish (cdr made) (cons (car made) result))))
//!   (build '() items))
//! ```
//!
//! Filling in each cdr by mutation, as tail recursion modulo cons does, would save the second list.
//! But then a continuation that re-entered `map` would change the list that `map` returned before.

use std::rc::Rc;

use crate::core::{
    Clause, Declaration, Expression, Form, Global, Lambda, Parameter, Statement, Variable,
};
use crate::read::Datum;
use crate::source::Span;

/// Rewrites the builders in the newly expanded `definition` of the library's `name`.
pub fn builders_to_loops(name: &str, definition: &mut Expression, lazy_pairs: bool) {
    let is_itself = |operator: &Expression| built_in_name_of(operator) == Some(name);
    rewrite_procedure(definition, &is_itself, lazy_pairs);
}

type IsItself<'a> = &'a dyn Fn(&Expression) -> bool;

fn rewrite_procedure(procedure: &mut Expression, is_itself: IsItself, lazy_pairs: bool) {
    let Form::Lambda(lambda) = form_mut(procedure) else { return };
    let Lambda { name, clauses, .. } = Rc::get_mut(lambda).expect("a new expansion is not shared");
    for clause in clauses {
        if let Form::Recursive(statements, _) = form_mut(&mut clause.body) {
            for statement in statements {
                let Statement::Define(variable, inner) = statement else { continue };
                let is_itself =
                    |each: &Expression| matches!(&each.form, Form::Local(it) if it == variable);
                rewrite_procedure(inner, &is_itself, lazy_pairs);
            }
        }
        let [build, finish] = [(); 2].map(|()| Variable::new(name.clone().unwrap_or_default()));
        let operands = clause.parameters.len();
        let builder = Builder { is_itself, operands, lazy_pairs, build, finish };
        if clause.rest.is_none() && builder.recurs(&mut clause.body, true) {
            builder.rewrite_clause(clause);
        }
    }
}

struct Builder<'a> {
    is_itself: IsItself<'a>,
    /// How many operands a recursive call has.
    operands: usize,
    lazy_pairs: bool,
    build: Variable,
    finish: Variable,
}

impl Builder<'_> {
    fn is_recursive_call(&self, form: &Form) -> bool {
        matches!(form, Form::Call(operator, operands)
            if (self.is_itself)(operator) && operands.len() == self.operands)
    }

    /// The cdr operand, if `form` makes a pair and does not delay its cdr.
    fn strict_cdr<'f>(&self, form: &'f mut Form) -> Option<&'f mut Expression> {
        let Form::Call(operator, operands) = form else { return None };
        match built_in_name_of(operator)? {
            "cons" if !self.lazy_pairs => operands.last_mut(),
            "%strict-cons" | "%spine-cons" => operands.last_mut(),
            _ => None,
        }
    }

    /// Whether `expression` can end in a recursive call; if `needs_pair`, one that gives a cdr.
    fn recurs(&self, expression: &mut Expression, needs_pair: bool) -> bool {
        let form = form_mut(expression);
        if self.is_recursive_call(form) {
            return !needs_pair;
        }
        match self.strict_cdr(form) {
            Some(cdr) => self.recurs(cdr, false),
            None => tail_positions(form).into_iter().any(|tail| self.recurs(tail, needs_pair)),
        }
    }

    fn rewrite_clause(&self, clause: &mut Clause) {
        let made = Variable::new("made".into());
        self.rewrite_tail(&mut clause.body, &made);
        let renamed = Vec::from_iter(clause.parameters.iter().map(|each| Parameter {
            variable: Variable::new(each.variable.name().clone()),
            ..*each
        }));
        let empty = hidden(Form::Constant(Datum::List(Vec::new(), None).at(Span::HIDDEN)));
        let operands = [empty].into_iter().chain(renamed.iter().map(|each| local(&each.variable)));
        let start = hidden(Form::Call(local(&self.build), operands.collect()));
        let mut parameters = std::mem::replace(&mut clause.parameters, renamed);
        parameters.insert(0, strict(&made));
        let build = define_procedure(&self.build, parameters, clause.body.clone());
        clause.body = hidden(Form::Recursive(vec![build, self.define_finish()], start));
    }

    /// Makes `expression` give the reverse of the list `made`, followed by its own value.
    fn rewrite_tail(&self, expression: &mut Expression, made: &Variable) {
        if !self.recurs(expression, false) {
            *expression = self.base_case(expression, made);
        } else if let Some(cdr) = self.strict_cdr(form_mut(expression)) {
            let longer = Variable::new("made".into());
            let mut rest = std::mem::replace(cdr, local(made));
            self.rewrite_tail(&mut rest, &longer);
            *expression = hidden(Form::Let(vec![(strict(&longer), expression.clone())], rest));
        } else if let Form::Call(operator, operands) = form_mut(expression) {
            *operator = local(&self.build);
            operands.insert(0, local(made));
        } else {
            let tails = tail_positions(form_mut(expression));
            tails.into_iter().for_each(|tail| self.rewrite_tail(tail, made));
        }
    }

    /// Only a pair forces its cdr. So if no pair was made, the result of `base` is returned unforced.
    fn base_case(&self, base: &Expression, made: &Variable) -> Expression {
        let finish = |last| hidden(Form::Call(local(&self.finish), vec![local(made), last]));
        if let Form::Constant(_) = base.form {
            return finish(base.clone());
        }
        let last = Variable::new("last".into());
        let choice = Form::If(call_built_in("pair?", &[made]), finish(local(&last)), local(&last));
        hidden(Form::Recursive(vec![Statement::Define(last, base.clone())], hidden(choice)))
    }

    /// Each builder has its own, so that a heap profile shows its cells under its own name.
    fn define_finish(&self) -> Statement {
        let [made, result, head] =
            ["made", "result", "head"].map(|name| Variable::new(name.into()));
        let longer = call_built_in("cons", &[&head, &result]);
        let next = Form::Call(local(&self.finish), vec![call_built_in("cdr", &[&made]), longer]);
        // A definition reads the car without forcing it.
        let read_head = Statement::Define(head, call_built_in("car", &[&made]));
        let step = hidden(Form::Recursive(vec![read_head], hidden(next)));
        let body = hidden(Form::If(call_built_in("pair?", &[&made]), step, local(&result)));
        define_procedure(&self.finish, vec![strict(&made), strict(&result)], body)
    }
}

fn tail_positions(form: &mut Form) -> Vec<&mut Expression> {
    match form {
        Form::If(_, yes, no) => vec![yes, no],
        Form::Sequence(expressions) => Vec::from_iter(expressions.last_mut()),
        Form::Let(_, body) | Form::Recursive(_, body) => vec![body],
        _ => Vec::new(),
    }
}

fn form_mut(expression: &mut Expression) -> &mut Form {
    &mut Rc::get_mut(expression).expect("a new expansion is not shared").form
}

fn built_in_name_of(operator: &Expression) -> Option<&str> {
    let Form::Global(global) = &operator.form else { return None };
    Some(&global.name)
}

fn hidden(form: Form) -> Expression {
    form.at(Span::HIDDEN)
}

fn local(variable: &Variable) -> Expression {
    hidden(Form::Local(variable.clone()))
}

fn strict(variable: &Variable) -> Parameter {
    Parameter { variable: variable.clone(), declaration: Some(Declaration::Strict) }
}

fn call_built_in(name: &str, operands: &[&Variable]) -> Expression {
    let operator = hidden(Form::Global(Global::built_in(name)));
    hidden(Form::Call(operator, operands.iter().copied().map(local).collect()))
}

fn define_procedure(
    variable: &Variable,
    parameters: Vec<Parameter>,
    body: Expression,
) -> Statement {
    let (name, clause) = (Some(variable.name().clone()), Clause { parameters, rest: None, body });
    let lambda = Lambda { name, clauses: vec![clause], built_in: true, span: Span::HIDDEN };
    Statement::Define(variable.clone(), hidden(Form::Lambda(Rc::new(lambda))))
}
