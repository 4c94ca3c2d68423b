//! Which way a conditional goes, in words: "(null? items) is false, so the else clause is taken: …".

use reduce_runtime::Value;

use super::code::{Writer, alternatives, is_unspecified};
use super::innermost::{innermost_focus, innermost_result};
use crate::core::{Expression, Form};
use crate::inspector::Inspector;
use crate::source::Span;
use crate::tools::stepper::naming;
use crate::tools::words;

const PART_ROOM: usize = 60;
const NOTHING: &str = "nothing is left to do";

/// The sentence, and where the test is written. `None` unless the innermost expression is a
/// conditional whose test has just given its value.
pub fn choice(inspector: Inspector) -> Option<(String, Span)> {
    let (level, outer) = innermost_focus(inspector)?.path.split_last()?;
    let whole = &level.expression;
    let is_true = inspector.heap().resolve(innermost_result(inspector)?) != Value::FALSE;
    let (test, outcome) = match (&whole.form, alternatives(whole)) {
        (_, Some([test, _])) if is_true => (test, "its value is the result".into()),
        (_, Some([test, rest])) => match naming::keyword(inspector, whole.span) {
            Some("or") => (test, next_test(inspector, whole, rest)),
            _ => (test, next_clause(inspector, rest)),
        },
        (Form::If(test, yes, no), _) => {
            let kept = outer.last().and_then(|level| kept_test(&level.expression));
            let kept = kept.filter(|_| test.span == whole.span);
            let branch = if is_true { yes } else { no };
            (kept.unwrap_or(test), branch_taken(inspector, whole, kept.is_some(), is_true, branch))
        }
        _ => return None,
    };
    Some((format!("{} is {is_true}, so {outcome}", written(inspector, test)), test.span))
}

/// The test of a clause such as `(test => f)`, which has been expanded to a `let` around an `if`.
fn kept_test(clause: &Expression) -> Option<&Expression> {
    let Form::Let(bindings, body) = &clause.form else { return None };
    let ([(kept, test)], Form::If(tested, ..)) = (&bindings[..], &body.form) else { return None };
    let is_kept = matches!(&tested.form, Form::Local(variable) if *variable == kept.variable);
    (is_kept && tested.span == body.span).then_some(test)
}

fn written(inspector: Inspector, expression: &Expression) -> String {
    let text = Writer::new(inspector, []).term(expression).flat(&mut |_, _| "nothing".into());
    words::cut(&text, PART_ROOM)
}

/// `rest` is what remains of the `and` or the `or` that is `whole`.
fn next_test(inspector: Inspector, whole: &Expression, rest: &Expression) -> String {
    let test = match (&rest.form, alternatives(rest)) {
        _ if rest.span != whole.span => rest,
        (Form::If(test, ..), _) | (_, Some([test, _])) => test,
        _ => rest,
    };
    format!("the next is tried: {}", written(inspector, test))
}

/// What follows a clause of `cond` whose test is false. `rest` is the remaining clauses.
fn next_clause(inspector: Inspector, rest: &Expression) -> String {
    // An `or` or a `cond` in the else clause has the shape of a clause that keeps its test's value.
    let is_form = matches!(naming::keyword(inspector, rest.span), Some("or" | "cond"));
    let test = match &rest.form {
        Form::If(test, ..) if Writer::new(inspector, []).is_clause(rest) => Some(test),
        _ => kept_test(rest).filter(|_| !is_form),
    };
    match test {
        Some(test) => format!("the next clause is tried: {}", written(inspector, test)),
        None if is_unspecified(rest) => NOTHING.into(),
        None => format!("the else clause is taken: {}", written(inspector, rest)),
    }
}

fn branch_taken(
    inspector: Inspector,
    whole: &Expression,
    has_receiver: bool,
    is_true: bool,
    branch: &Expression,
) -> String {
    let (keyword, writer) = (naming::keyword(inspector, whole.span), Writer::new(inspector, []));
    let is_clause = has_receiver || keyword == Some("cond") || writer.is_clause(whole);
    let taken = |what: &str| format!("{what} is taken: {}", written(inspector, branch));
    match keyword {
        Some("and") if is_true => next_test(inspector, whole, branch),
        Some("and") => "the whole `and` is false".into(),
        _ if is_unspecified(branch) => NOTHING.into(),
        Some("when" | "unless") => taken("the body"),
        _ if is_clause && is_true => taken("its clause"),
        _ if is_clause => next_clause(inspector, branch),
        _ if is_true => taken("the consequent"),
        _ => taken("the alternative"),
    }
}
