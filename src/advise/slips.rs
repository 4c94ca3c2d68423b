//! The usual slips of a newcomer to Scheme, told from the code at the place where a run failed.

use reduce_runtime::{Fault, FaultKind, Kind, Number, Value, describe};

use super::surroundings::Surroundings;
use crate::core::{Expression, Form, Global};
use crate::error::Problem;
use crate::inspector::Inspector;
use crate::source::Span;

const OPERATORS: [char; 7] = ['+', '-', '*', '/', '=', '<', '>'];

/// What was probably meant where `fault` has stopped the machine.
pub fn slip(inspector: Inspector, fault: &Fault) -> Option<String> {
    match fault.kind {
        FaultKind::Error if fault.irritants.last()?.is_procedure() => {
            // A variable that is out of scope goes unnoticed until now if a built-in has its name.
            let failure = Failure::of(inspector)?;
            call(failure.around.node())?.1.iter().find_map(|operand| match &operand.form {
                Form::Global(global) => failure.bound_by_the_same_let(&global.name),
                _ => None,
            })
        }
        FaultKind::Error => {
            stream_as_list(inspector, fault).or_else(|| late_read(inspector, fault))
        }
        FaultKind::NotAProcedure => promise_as_procedure(inspector, fault)
            .or_else(|| Failure::of(inspector)?.not_a_procedure()),
        FaultKind::OperandCount(_) => {
            let failure = Failure::of(inspector)?;
            let (_, operands) = call(failure.around.node())?;
            operands.iter().find_map(|operand| failure.name_before_parenthesis(operand.span))
        }
        _ => None,
    }
}

/// What was probably meant by `name`, which is unbound where it stands.
pub fn slip_in_name(inspector: Inspector, name: &str, around: Surroundings) -> Option<String> {
    let failure = Failure { inspector, around };
    (failure.bound_by_the_same_let(name))
        .or_else(|| failure.comma(name))
        .or_else(|| failure.missing_spaces(name))
        .or_else(|| failure.list_of_names())
}

/// A form can be malformed because a call on its line is written `f(x)`, which is two operands.
pub fn with_slip_in_text(inspector: Inspector, mut problem: Problem) -> Problem {
    let slip = problem.labels.first().and_then(|&(place, _)| {
        let text = &inspector.files.sources.get(place.source)?.text;
        let start = text.get(..place.start as usize)?.rfind('\n').map_or(0, |newline| newline + 1);
        let code = text[start..].split(['\n', ';', '"']).next()?;
        let mut names = code.match_indices('(').filter_map(|(at, _)| name_that_ends(&code[..at]));
        names.find(|name| is_procedure(inspector, name)).map(|name| name_outside(name, "..."))
    });
    problem.help.extend(slip);
    problem
}

/// The name at the very end of `text`, unless it is the first thing in a list.
fn name_that_ends(text: &str) -> Option<&str> {
    let rest =
        text.trim_end_matches(|each: char| !each.is_whitespace() && !"()[]'`,\"".contains(each));
    (rest.len() < text.len() && !rest.ends_with(['(', '['])).then(|| &text[rest.len()..])
}

fn name_outside(name: &str, operands: &str) -> String {
    format!("a procedure's name goes inside the parentheses: write `({name} {operands})`")
}

fn is_global(inspector: Inspector, name: &str) -> bool {
    inspector.future.may_be_defined(&Global::of_program(name))
        || inspector.files.has_visible_built_in(name)
}

/// Whether the global `name` holds a procedure. A built-in that has not been fetched counts.
fn is_procedure(inspector: Inspector, name: &str) -> bool {
    let heap = &inspector.machine.context.heap;
    match inspector
        .globals
        .get(&Global::of_program(name))
        .map(|entry| heap.resolve(heap.root(entry.root)))
    {
        None | Some(Value::UNBOUND) => inspector.files.has_visible_built_in(name),
        Some(value) => value.is_procedure(),
    }
}

fn stream_as_list(inspector: Inspector, fault: &Fault) -> Option<String> {
    let heap = &inspector.machine.context.heap;
    let is_promise = |value: Value| heap.is(heap.resolve(value), Kind::Promise);
    let &found = fault.irritants.last()?;
    let advice = if is_promise(found) {
        "this is a promise, such as `cdr` takes from a stream: use `stream-cdr` and the other \
         `stream-` procedures on a stream, and `force` on a promise"
    } else if heap.pair(found).is_some_and(|(_, tail)| is_promise(tail)) {
        "this is a stream, whose `cdr` is a promise: take it apart with `stream-car` and `stream-cdr`"
    } else {
        return None;
    };
    Some(advice.into())
}

/// The book's `force` calls its operand, since the book's `delay` makes a procedure (SICP 3.5.1).
fn promise_as_procedure(inspector: Inspector, fault: &Fault) -> Option<String> {
    let heap = inspector.heap();
    fault.irritants.last().filter(|&&found| heap.is(heap.resolve(found), Kind::Promise))?;
    let advice = if inspector.future.may_be_defined(&Global::of_program("force")) {
        "the program's own `force` expects a procedure, but the built-in `cons-stream` and `delay` \
         make promises: remove that `force`, or define those two as well, with `define-syntax`"
    } else {
        "the built-in `cons-stream` and `delay` make promises, not procedures: use `force` on one"
    };
    Some(advice.into())
}

/// A read from a port that `call-with-input-file` has closed.
fn late_read(inspector: Inspector, fault: &Fault) -> Option<String> {
    let is_closed_input = fault.message.contains("the port is closed")
        && describe(inspector.context(), *fault.irritants.last()?).contains("input port");
    let was_lent = || !inspector.callers_of_built_in("call-with-port").is_empty();
    (is_closed_input && inspector.can_delay() && was_lent()).then(|| {
        "`call-with-input-file` closes its port when its procedure returns, and a delayed read can \
         come after that: use `(read-lines \"file\")` or `(stream-lines \"file\")`, which close the \
         file at its end, or force the whole result first with `!!`"
            .into()
    })
}

fn call(expression: &Expression) -> Option<(&Expression, &[Expression])> {
    match &expression.form {
        Form::Call(operator, operands) => Some((operator, operands)),
        _ => None,
    }
}

fn is_constant(expression: &Expression) -> bool {
    matches!(expression.form, Form::Constant(_))
}

struct Failure<'a> {
    inspector: Inspector<'a>,
    around: Surroundings,
}

impl Failure<'_> {
    fn of(inspector: Inspector<'_>) -> Option<Failure<'_>> {
        Some(Failure { inspector, around: Surroundings::of_failure(inspector)? })
    }

    fn text(&self, span: Span) -> String {
        self.inspector.files.sources.quotation(span)
    }

    fn is_bound(&self, name: &str) -> bool {
        self.around.binder_of(name).is_some() || is_global(self.inspector, name)
    }

    fn bound_by_the_same_let(&self, name: &str) -> Option<String> {
        self.around.steps().find_map(|(outer, inner)| {
            let Form::Let(bindings, _) = &outer.form else { return None };
            let user =
                bindings.iter().position(|(_, operand)| Expression::ptr_eq(operand, inner))?;
            let bound = bindings.iter().position(|(each, _)| &**each.variable.name() == name)?;
            let cure = if bound < user { "`let*`" } else { "`letrec`, or internal definitions" };
            Some(format!(
                "this `let` binds `{name}` only in its body, not in its bindings: use {cure}"
            ))
        })
    }

    /// `f(1, 2)` and `(f 1, 2)`.
    fn comma(&self, name: &str) -> Option<String> {
        let (list, _) = self.around.steps().next().filter(|_| name.ends_with(','))?;
        let advice = self.name_before_parenthesis(list.span);
        Some(advice.unwrap_or("operands are separated by spaces, with no commas".into()))
    }

    /// `n-1` or `(n-1)` for `(- n 1)`, and `(*2 x)` for `(* 2 x)`.
    fn missing_spaces(&self, name: &str) -> Option<String> {
        let is_term = |text: &str| {
            Number::parse(text, 10).is_some()
                || self.around.binder_of(text).is_some()
                || is_global(self.inspector, text) && !is_procedure(self.inspector, text)
        };
        let operands = self.around.operands_of_this_operator().unwrap_or_default();
        let others =
            String::from_iter(operands.iter().map(|each| format!(" {}", self.text(each.span))));
        let meant = name.match_indices(OPERATORS).find_map(|(at, operator)| {
            match (&name[..at], &name[at + 1..]) {
                (_, right) if !is_term(right) => None,
                ("", right) => Some(format!("({operator} {right}{others})")),
                (left, right) => (operands.is_empty() && is_term(left))
                    .then(|| format!("({operator} {left} {right})")),
            }
        })?;
        Some(format!("with no spaces, `{name}` is one name: write `{meant}`"))
    }

    /// `(apples pears)`, in which no name means anything.
    fn list_of_names(&self) -> Option<String> {
        let is_unbound = |each: &Expression| matches!(&each.form, Form::Global(global) if !is_global(self.inspector, &global.name));
        let operands = self.around.operands_of_this_operator()?;
        let (list, _) = self.around.steps().next()?;
        (!operands.is_empty() && operands.iter().all(is_unbound)).then(|| self.unquoted(list.span))
    }

    fn unquoted(&self, list: Span) -> String {
        format!(
            "parentheses make a call; for a list, quote it, `'{}`, or use `list`",
            self.text(list)
        )
    }

    fn not_a_procedure(&self) -> Option<String> {
        let place = self.around.node().span;
        let (operator, operands) = call(self.around.node())?;
        // The library's own calls are shown at the program's call of the library.
        if matches!(&operator.form, Form::Global(global) if is_procedure(self.inspector, &global.name))
        {
            return None;
        }
        self.name_before_parenthesis(place)
            .or_else(|| self.infix(operator, operands, |name| name.starts_with(OPERATORS)))
            .or_else(|| self.sign_for_operator(operator, operands))
            .or_else(|| operands.first().and_then(|_| self.hidden_procedure(operator)))
            .or_else(|| self.infix(operator, operands, |_| operands.len() == 2))
            .or_else(|| self.spare_parentheses(place, operator, operands))
    }

    /// `f(3)`, where `list` is the place of `(3)`.
    fn name_before_parenthesis(&self, list: Span) -> Option<String> {
        let before =
            self.inspector.files.sources.text(Span { start: 0, end: list.start, ..list })?;
        let name = name_that_ends(before).filter(|name| self.is_bound(name))?;
        let text = self.text(list).replace(',', "");
        Some(name_outside(name, text.strip_prefix('(')?.strip_suffix(')').unwrap_or("...")))
    }

    fn infix(
        &self,
        first: &Expression,
        others: &[Expression],
        fits: impl Fn(&str) -> bool,
    ) -> Option<String> {
        let [operator, rest @ ..] = others else { return None };
        let Form::Global(Global { name, .. }) = &operator.form else { return None };
        (is_procedure(self.inspector, name) && fits(name)).then(|| match rest {
            [second] => {
                let (first, second) = (self.text(first.span), self.text(second.span));
                format!("the operator comes first: write `({name} {first} {second})`")
            }
            _ => format!("the operator comes first, as in `({name} a b)`"),
        })
    }

    fn hidden_procedure(&self, operator: &Expression) -> Option<String> {
        match &operator.form {
            Form::Local(variable) if is_procedure(self.inspector, variable.name()) => {
                let (name, binder) = (variable.name(), self.around.binder_of(variable.name())?);
                let kind =
                    if matches!(binder.form, Form::Lambda(_)) { "parameter" } else { "variable" };
                let position = self.inspector.files.sources.position(binder.span)?;
                Some(format!(
                    "the {kind} `{name}` ({position}) hides the procedure `{name}`: rename it"
                ))
            }
            Form::Global(global @ Global { name, .. }) => {
                let is_defined = self.inspector.globals.get(global)?.is_defined;
                (is_defined && self.inspector.files.has_visible_built_in(name)).then(|| {
                    format!("the program's `{name}` hides the built-in `{name}`: rename it")
                })
            }
            _ => None,
        }
    }

    /// `(n -1)` and `(+1 n)`.
    fn sign_for_operator(&self, first: &Expression, others: &[Expression]) -> Option<String> {
        let [second] = others else { return None };
        let (number, other) = if is_constant(first) { (first, second) } else { (second, first) };
        let (signed, term) = (self.text(number.span), self.text(other.span));
        let (sign, digits) =
            signed.split_at_checked(1).filter(|(sign, _)| matches!(*sign, "+" | "-"))?;
        (is_constant(number) && !is_constant(other)).then(|| {
            format!("with no space, `{signed}` is a number: write `({sign} {term} {digits})`")
        })
    }

    fn spare_parentheses(
        &self,
        place: Span,
        operator: &Expression,
        operands: &[Expression],
    ) -> Option<String> {
        let is_call = |each: &Expression| self.text(each.span).starts_with('(');
        let inner = self.text(operator.span);
        match operands {
            [] if is_constant(operator) && !inner.starts_with('\'') => Some(format!(
                "parentheses make a call: write `{inner}`, or `'({inner})` for a list"
            )),
            [] => Some(format!(
                "parentheses make a call, so this pair is one too many: write `{inner}`"
            )),
            _ if is_constant(operator) => Some(self.unquoted(place)),
            _ if is_call(operator) && operands.iter().all(is_call) => Some(format!(
                "this calls the value of `{inner}`: to run expressions in turn, start with `begin`; \
                 to gather their values, with `list`"
            )),
            _ => None,
        }
    }
}
