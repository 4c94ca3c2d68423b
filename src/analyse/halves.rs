//! Whether an operand needs only one half of a variable's pair.
//!
//! A pending `(rest-of-work (cdr items))` holds all of `items`, and so its first element. Where the
//! optimiser can see the pair, it lets the thunk hold the one half.

use reduce_runtime::code::{Container, FastPath, Selection};

use super::{Callee, Lookup};
use crate::core::{Expression, Form, Variable};
use crate::program::BuiltIn;

/// A larger operand is not looked at, so that nested ones take linear time.
const MAX_NODES: usize = 48;

/// The half, if each mention of `variable` in `operand` takes that one.
pub fn only_half(
    lookup: &mut Lookup,
    operand: &Expression,
    variable: &Variable,
) -> Option<Selection> {
    let is_small = lookup.linker.program.usage.uses(operand).size <= MAX_NODES;
    (is_small && lookup.future.is_closed() && !variable.is_assigned()).then_some(())?;
    let (mut pending, mut found) = (vec![operand], None);
    while let Some(expression) = pending.pop() {
        match &expression.form {
            Form::Call(operator, operands) if is_only(operands, variable) => {
                let half = half_taken(lookup, operator)?;
                (*found.get_or_insert(half) == half).then_some(())?;
            }
            Form::Local(local) if local == variable => return None,
            Form::Lambda(lambda) => pending.extend(lambda.clauses.iter().map(|each| &each.body)),
            form => pending.extend(form.children()),
        }
    }
    found
}

fn is_only(operands: &[Expression], variable: &Variable) -> bool {
    matches!(operands, [only] if matches!(&only.form, Form::Local(local) if local == variable))
}

fn half_taken(lookup: &mut Lookup, operator: &Expression) -> Option<Selection> {
    let Form::Global(global) = &operator.form else { return None };
    let callee = lookup.is_final(global).then(|| lookup.callee(operator, 1))?;
    let Callee::BuiltIn(BuiltIn::Primitive(primitive)) = callee else { return None };
    let FastPath::Half(half) = primitive.fast_path(1)? else { return None };
    let needs = lookup.future.mutable(primitive.effects().reads);
    Some(Selection { container: Container::Pair, field: half, needs })
}
