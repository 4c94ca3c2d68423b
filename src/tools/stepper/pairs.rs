//! Pairs, be they built in or made of procedures as in SICP 2.1.3 and 4.2.3.
//!
//! A view may not call the program's `car`. So a procedure counts as a pair if it has captured both
//! parameters of the program's own `cons`, and those are its halves.

use reduce_runtime::{Kind, Value};

use crate::core::{Global, Variable};
use crate::inspector::Inspector;
use crate::program::Code;

/// The car and cdr of `value`, unforced: either may be a thunk or an indirection.
pub fn halves(inspector: Inspector, value: Value) -> Option<[Value; 2]> {
    let heap = inspector.heap();
    if let Some(&[head, tail]) = heap.fields(value, Kind::Pair) {
        return Some([head, tail]);
    }
    let (captured, info) =
        (heap.fields(value, Kind::Closure)?, &inspector.sites[heap.site_of(value)?.index()]);
    let variables = info.captures.iter().zip(captured.iter().copied());
    halves_among(inspector, variables).filter(|_| matches!(info.code, Code::Procedure(_)))
}

/// The values of the two parameters of the program's `cons`, if both are among `variables`.
pub fn halves_among<'v>(
    inspector: Inspector,
    variables: impl Iterator<Item = (&'v Variable, Value)> + Clone,
) -> Option<[Value; 2]> {
    let heap = inspector.heap();
    let cons = inspector.globals.get(&Global::of_program("cons"))?;
    let site = heap.site_of(heap.resolve(heap.root(cons.root))).filter(|_| cons.is_defined)?;
    let Code::Procedure(lambda) = &inspector.sites[site.index()].code else { return None };
    let [head, tail] = &lambda.clauses.first()?.parameters[..] else { return None };
    let value = |wanted: &Variable| {
        let (_, value) = variables.clone().find(|&(variable, _)| variable == wanted)?;
        Some(heap.fields(value, Kind::Box).map_or(value, |content| content[0]))
    };
    Some([value(&head.variable)?, value(&tail.variable)?])
}
