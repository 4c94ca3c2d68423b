//! The usual slips of a newcomer to Scheme, told from the code at the place where a run failed.

use reduce_runtime::{Fault, FaultKind, Kind, Number, Value};

use super::surroundings::Surroundings;
use crate::core::{Expression, Form, Global, Name, Namespace};
use crate::read::Datum;
use crate::source::Span;
use crate::world::World;

const OPERATORS: [char; 7] = ['+', '-', '*', '/', '=', '<', '>'];

/// What was probably meant at `place`, where `fault` arose.
pub fn slip(world: &World, fault: &Fault, place: Span) -> Option<String> {
    if fault.kind == FaultKind::Error {
        return stream_as_list(world, fault);
    }
    let failure = Failure { world, around: Surroundings::of(world, place)? };
    match fault.kind {
        FaultKind::Unbound(root) => failure.unbound(&world.globals.at(root)?.global.name),
        FaultKind::NotAProcedure => failure.not_a_procedure(),
        FaultKind::OperandCount(_) => {
            let (_, operands) = call(failure.around.node())?;
            operands.iter().find_map(|operand| failure.name_before_parenthesis(operand.span))
        }
        _ => None,
    }
}

fn stream_as_list(world: &World, fault: &Fault) -> Option<String> {
    let heap = &world.machine.context.heap;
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

fn call(expression: &Expression) -> Option<(&Expression, &[Expression])> {
    match &expression.form {
        Form::Call(operator, operands) => Some((operator, operands)),
        _ => None,
    }
}

struct Failure<'a> {
    world: &'a World,
    around: Surroundings,
}

impl Failure<'_> {
    fn text(&self, span: Span) -> String {
        self.world.files.sources.quotation(span)
    }

    /// `(operator operand ...)`, as it would be written.
    fn written<'e>(
        &self,
        operator: &str,
        operands: impl IntoIterator<Item = &'e Expression>,
    ) -> String {
        let operands = operands.into_iter().map(|operand| format!(" {}", self.text(operand.span)));
        format!("({operator}{})", String::from_iter(operands))
    }

    fn is_global(&self, name: &str) -> bool {
        let global = Global { namespace: Namespace::Program, name: name.into() };
        self.world.globals.is_or_will_be_defined(&global)
            || self.world.files.has_visible_built_in(name)
    }

    fn is_bound(&self, name: &str) -> bool {
        self.around.binder_of(name).is_some() || self.is_global(name)
    }

    /// Whether the global `name` holds a procedure. A built-in that has not been fetched counts.
    fn is_procedure(&self, name: &str) -> bool {
        let global = Global { namespace: Namespace::Program, name: name.into() };
        let heap = &self.world.machine.context.heap;
        match self.world.globals.get(&global).map(|entry| heap.resolve(heap.root(entry.root))) {
            None | Some(Value::UNBOUND) => self.world.files.has_visible_built_in(name),
            Some(value) => value.is_procedure(),
        }
    }

    fn unbound(&self, name: &Name) -> Option<String> {
        if self.is_global(name) {
            return None;
        }
        self.bound_by_the_same_let(name)
            .or_else(|| self.missing_spaces(name))
            .or_else(|| self.list_of_names())
    }

    fn bound_by_the_same_let(&self, name: &Name) -> Option<String> {
        self.around.steps().find_map(|(outer, inner)| {
            let Form::Let(bindings, _) = &outer.form else { return None };
            let user =
                bindings.iter().position(|(_, operand)| Expression::ptr_eq(operand, inner))?;
            let bound = bindings.iter().position(|(each, _)| each.variable.name() == name)?;
            let cure = if bound < user { "`let*`" } else { "`letrec`, or internal definitions" };
            Some(format!(
                "this `let` binds `{name}` only in its body, not in its bindings: use {cure}"
            ))
        })
    }

    /// `n-1` or `(n-1)` for `(- n 1)`, and `(*2 x)` for `(* 2 x)`.
    fn missing_spaces(&self, name: &str) -> Option<String> {
        let is_term = |text: &str| Number::parse(text, 10).is_some() || self.is_bound(text);
        let is_value =
            |text: &str| self.around.binder_of(text).is_some() || !self.is_procedure(text);
        let operands = self.around.operands_of_this_operator();
        let meant = name.match_indices(OPERATORS).find_map(|(at, operator)| {
            let (left, right) = (&name[..at], &name[at + 1..]);
            match (left, operands) {
                _ if !(is_term(right) && is_value(right)) => None,
                ("", _) => {
                    Some(self.written(&format!("{operator} {right}"), operands.unwrap_or(&[])))
                }
                (_, None | Some([])) if is_term(left) && is_value(left) => {
                    Some(format!("({operator} {left} {right})"))
                }
                _ => None,
            }
        })?;
        Some(format!("with no spaces, `{name}` is one name: write `{meant}`"))
    }

    /// `(apples pears)`, in which no name means anything.
    fn list_of_names(&self) -> Option<String> {
        let is_unbound = |each: &Expression| matches!(&each.form, Form::Global(global) if !self.is_global(&global.name));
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
        if matches!(&operator.form, Form::Global(global) if self.is_procedure(&global.name)) {
            return None;
        }
        self.name_before_parenthesis(place)
            .or_else(|| self.infix(operator, operands))
            .or_else(|| self.hidden_procedure(operator))
            .or_else(|| self.sign_for_operator(operator, operands))
            .or_else(|| self.spare_parentheses(place, operator, operands))
    }

    /// `f(3)`, where `list` is the place of `(3)`.
    fn name_before_parenthesis(&self, list: Span) -> Option<String> {
        let before = self.world.files.sources.text(Span { start: 0, end: list.start, ..list })?;
        let name = before
            .rsplit(|each: char| each.is_whitespace() || "()[]'`,\"".contains(each))
            .next()?;
        let is_operator = before[..before.len() - name.len()].ends_with(['(', '[']);
        let inside = self.text(list).strip_prefix('(')?.replace(',', "");
        (!is_operator && self.is_bound(name)).then(|| {
            format!("a procedure's name goes inside the parentheses: write `({name} {inside}`")
        })
    }

    fn infix(&self, first: &Expression, others: &[Expression]) -> Option<String> {
        let [operator, rest @ ..] = others else { return None };
        let Form::Global(Global { name, .. }) = &operator.form else { return None };
        let is_infix = self.is_procedure(name) && (rest.len() == 1 || name.starts_with(OPERATORS));
        is_infix.then(|| match rest {
            [second] => {
                format!("the operator comes first: write `{}`", self.written(name, [first, second]))
            }
            _ => format!("the operator comes first, as in `({name} a b)`"),
        })
    }

    fn hidden_procedure(&self, operator: &Expression) -> Option<String> {
        match &operator.form {
            Form::Local(variable) if self.is_procedure(variable.name()) => {
                let (name, binder) = (variable.name(), self.around.binder_of(variable.name())?);
                let kind =
                    if matches!(binder.form, Form::Lambda(_)) { "parameter" } else { "variable" };
                let position = self.world.files.sources.position(binder.span)?;
                Some(format!(
                    "the {kind} `{name}` ({position}) hides the procedure `{name}`: rename it"
                ))
            }
            Form::Global(Global { name, .. }) if self.world.files.has_visible_built_in(name) => {
                let is_redefined =
                    self.world.globals.defined().any(|entry| entry.global.name == *name);
                is_redefined.then(|| {
                    format!("the program's `{name}` hides the built-in `{name}`: rename it")
                })
            }
            _ => None,
        }
    }

    /// `(n -1)` and `(+1 n)`.
    fn sign_for_operator(&self, first: &Expression, others: &[Expression]) -> Option<String> {
        let is_constant = |each: &Expression| matches!(each.form, Form::Constant(_));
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
        let is_atom = matches!(&operator.form, Form::Constant(datum) if !matches!(datum.datum(), Datum::List(..)));
        match operands {
            [] if is_atom => Some(format!(
                "parentheses make a call: write `{inner}`, or `'({inner})` for a list"
            )),
            [] => Some(format!(
                "parentheses make a call, so this pair is one too many: write `{inner}`"
            )),
            _ if matches!(operator.form, Form::Constant(_)) => Some(self.unquoted(place)),
            _ if is_call(operator) && operands.iter().all(is_call) => Some(format!(
                "this calls the value of `{inner}`: to run expressions in turn, start with `begin`; \
                 to gather their values, with `list`"
            )),
            _ => None,
        }
    }
}
