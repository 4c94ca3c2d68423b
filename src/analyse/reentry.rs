//! What may be moved past an operand that runs unknown code.
//!
//! A caller that evaluates an operand in place of a thunk puts off some work until after it: making
//! the other thunks, and whatever the receiver does before it forces that operand. Unknown code can
//! tell in two ways. It can change a global that the work looks up (`Future::can_look_up_late`). And
//! it can return twice (`Future::can_return_twice`), so that the work is done twice:
//!
//! ```scheme
//! (define (f x y) (if x y y))
//! (f (call/cc (lambda (c) (set! k c) 1)) (display "once"))
//! (k 2)  ; This must find the thunk for `y` that has been forced, and not make another.
//! ```

use reduce_runtime::code::{Effects, FastPath};

use super::{Callee, Lookup};
use crate::core::{Expression, Form, Variable};
use crate::program::BuiltIn;
use crate::usage::Storage;

/// How deep a question looks into nested calls.
const DEPTH: usize = 4;

/// Whether forcing `operand` only applies primitives to values that are already there. It may fail,
/// but then it fails again whenever it is resumed.
pub fn runs_no_code(
    lookup: &mut Lookup,
    operand: &Expression,
    is_evaluated: &dyn Fn(&Variable) -> bool,
) -> bool {
    all_parts(lookup, operand, DEPTH, &|lookup, part| match &part.form {
        Form::Constant(_) | Form::Unspecified | Form::Lambda(_) => true,
        Form::Local(variable) => !variable.is_assigned() && is_evaluated(variable),
        Form::Global(global) => lookup.known(global).is_some_and(|value| !value.is_thunk()),
        _ => primitive(lookup, part).is_some_and(is_calculation),
    })
}

/// Whether nothing could tell two thunks or values of `operand` from one that is shared.
pub fn is_repeatable(lookup: &mut Lookup, operand: &Expression) -> bool {
    all_parts(lookup, operand, DEPTH, &|lookup, part| match &part.form {
        Form::Constant(_) | Form::Unspecified => true,
        Form::Local(_) | Form::Global(_) => !lookup.can_change(part),
        // `eq?` tells two closures apart, unless they capture nothing.
        Form::Lambda(lambda) => {
            let usage = &mut lookup.linker.program.usage;
            let uses = usage.lambda_uses(lambda);
            uses.variables.iter().all(|each| usage.storage(each) == Storage::Static)
        }
        Form::Call(operator, _) if !lookup.can_change(operator) => match primitive(lookup, part) {
            Some((FastPath::Half(_), effects)) => !lookup.future.can_mutate(effects.reads),
            other => other.is_some_and(is_calculation),
        },
        _ => false,
    })
}

/// Whether `test` holds for `expression` and, if that is a call, for all that its operands call.
fn all_parts(
    lookup: &mut Lookup,
    expression: &Expression,
    depth: usize,
    test: &dyn Fn(&mut Lookup, &Expression) -> bool,
) -> bool {
    let operands = if let Form::Call(_, operands) = &expression.form { &operands[..] } else { &[] };
    test(lookup, expression)
        && operands.iter().all(|each| depth > 0 && all_parts(lookup, each, depth - 1, test))
}

fn primitive(lookup: &mut Lookup, call: &Expression) -> Option<(FastPath, Effects)> {
    let Form::Call(operator, operands) = &call.form else { return None };
    let Callee::BuiltIn(BuiltIn::Primitive(primitive)) = lookup.callee(operator, operands.len())
    else {
        return None;
    };
    Some((primitive.fast_path(operands.len())?, primitive.effects()))
}

/// Whether the primitive gives a value, never a thunk, that depends on its operands alone.
fn is_calculation((fast_path, effects): (FastPath, Effects)) -> bool {
    !fast_path.selects() && effects == Effects::NONE
}
