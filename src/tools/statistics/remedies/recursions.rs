//! Advice on a deep recursion.

use std::rc::Rc;

use reduce_runtime::code::Passing;
use reduce_runtime::inspect::Recursion;

use super::Advice;
use super::rewrite::block;
use crate::core::{Expression, Form};
use crate::program::BuiltIn;
use crate::tools::statistics::diagnosis::Diagnosis;
use crate::tools::statistics::names::{Named, Names};
use crate::tools::statistics::recursion::DeepCall;
use crate::tools::words::{grouped, named};

const AS_STREAM: &str = "in the tail of a `cons-stream`, which delays it";

pub fn advice(diagnosis: &Diagnosis, recursion: &Recursion) -> Advice {
    let Diagnosis { inspector, names, .. } = diagnosis;
    let deep = DeepCall::of(*inspector, recursion);
    let why = format!(
        "The {} was at least {} calls deep. A call that waits for another keeps its place on the \
         stack, and all that it will use afterwards.",
        deep.words(*inspector),
        grouped(deep.depth as u64)
    );
    let call = names.call_at(deep.span);
    if deep.is_in_library {
        let remedy = "That built-in waits once for each element of its list. Use `fold-left`, or \
            a loop that carries its result in a parameter.";
        Advice::new(why, remedy)
    } else if let Some(name) = call.and_then(|call| without_base_case(diagnosis, call)) {
        let name = named(name.name());
        Advice::new(
            format!("{why} This recursion is endless, since every call of {name} makes that call."),
            format!(
                "Give {name} a base case. Or, if it is meant to make an endless stream, put the recursive call {AS_STREAM}."
            ),
        )
    } else {
        let otherwise = match call.is_some_and(|call| is_consed(names, call)) {
            true => format!(
                "make the list a stream, so that it is used up as it is made. Put the recursive \
                 call {AS_STREAM}, and walk the result with `stream-car` and `stream-cdr`."
            ),
            false => as_loop(inspector.rules.strategy),
        };
        Advice::new(
            why,
            format!(
                "If the recursion should have ended by now, see that it reaches its base case.\n\
             If it is meant to go this deep, {otherwise}"
            ),
        )
    }
}

fn as_loop(strategy: Passing) -> String {
    let result = if strategy == Passing::Value { "result" } else { "(result strict)" };
    let example = format!(
        "(define (sum items {result})\n  (if (null? items) result (sum (cdr items) (+ result (car items)))))"
    );
    format!(
        "make it a loop, which carries its result in a parameter and calls itself last. For example:{}",
        block(&example)
    )
}

/// The procedure that `call` calls, if the body of that procedure is sure to make `call`.
fn without_base_case(diagnosis: &Diagnosis, call: &Expression) -> Option<Named> {
    let (names, program) = (&diagnosis.names, diagnosis.inspector.program);
    let is_primitive = |name: Named| {
        names.is_built_in(&name)
            && matches!(BuiltIn::named(name.name()), Some(BuiltIn::Primitive(_)))
    };
    // Where operands are delayed, a procedure such as the book's `unless` can be the test.
    let evaluates_its_parts = |outer: &Expression| match outer.form {
        Form::If(..) | Form::Delay(_) | Form::DelayForce(_) => false,
        Form::Sequence(_) => true,
        _ => !program.has_thunks() || Named::called(outer).is_some_and(is_primitive),
    };
    let around = Vec::from_iter(names.around(call));
    let name = Named::called(call)?;
    let [clause] = &names.procedure(&name)?.clauses[..] else { return None };
    let is_in_body = Rc::ptr_eq(&clause.body, around.last()?);
    (is_in_body && around[1..].iter().copied().all(evaluates_its_parts)).then_some(name)
}

fn is_consed(names: &Names, call: &Expression) -> bool {
    names.parent(call).and_then(Named::called).is_some_and(|operator| &**operator.name() == "cons")
}
