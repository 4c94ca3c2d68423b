//! Turning a named stream into a procedure, so that each reader walks a stream of its own.
//!
//! Adding parentheses to the name is enough only for the simplest stream. If `fibs` is defined from
//! itself, `(define (fibs) (cons 0 (map next (fibs))))` makes a new stream for every cell, and takes
//! quadratic time. If `evens` is made from a named stream, the procedure `(evens)` would hold that one.
//! So those definitions are copied inside the procedure, where each call makes them once.

use super::rewrite::{self, block, nested, replacement};
use crate::core::Expression;
use crate::diagnostic::printable;
use crate::source::Span;
use crate::tools::statistics::diagnosis::Diagnosis;
use crate::tools::statistics::names::{Binder, Named};
use crate::tools::words::{listed, named};

const MAX_EDITS: usize = 8;

struct Remaker<'a> {
    diagnosis: &'a Diagnosis<'a>,
    /// For each use of a parameter that becomes a procedure, the call that takes its place.
    calls: Vec<(Span, String)>,
    /// The operands that those parameters are given.
    operands: Vec<Span>,
    /// All the text that is replaced. An edit inside another is made as part of that one.
    replaced: Vec<Span>,
}

/// An expression, and where it is written.
type Written<'a> = (&'a Expression, Span);

/// The sentences that make procedures of `targets`, and of the parameters that they are made from.
pub fn remedy(diagnosis: &Diagnosis, targets: &[Named]) -> Option<String> {
    let (names, all) = (&diagnosis.names, with_parameters(diagnosis, targets)?);
    let parameters = all.iter().filter(|name| names.value(name).is_none());
    let operands = parameters.clone().flat_map(|name| values_of(diagnosis, name)).flatten();
    let operands = operands.map(|(_, span)| span).collect();
    let calls = parameters.flat_map(|name| {
        names.uses(name).iter().map(|each| (each.span, format!("({})", name.name())))
    });
    let values = all.iter().flat_map(|name| values_of(diagnosis, name)).flatten();
    let replaced = values.map(|(_, span)| span).collect();
    let remaker = Remaker { diagnosis, calls: calls.collect(), operands, replaced };
    let edits = all.iter().map(|name| remaker.edits(name)).collect::<Option<Vec<_>>>()?.concat();
    let call = |name: &Named| {
        let owner = names.bound(name).and_then(|bound| bound.owner.as_ref());
        let scope = owner.map(|owner| format!(" in {}", named(owner))).unwrap_or_default();
        format!(
            "\nThen write `({0})` for `{0}` wherever else it is used{scope}.",
            printable(name.name())
        )
    };
    (1..=MAX_EDITS).contains(&edits.len()).then(|| {
        format!(
            "Make {} {}, so that each reader gets a stream of its own.\n{}{}",
            listed(all.iter().map(|each| named(each.name()))),
            if all.len() > 1 { "procedures" } else { "a procedure" },
            edits.join("\n"),
            String::from_iter(all.iter().map(call))
        )
    })
}

/// The expressions that give `name` its value.
fn values_of<'a>(diagnosis: &'a Diagnosis, name: &Named) -> Option<Vec<Written<'a>>> {
    if let Some(value) = diagnosis.names.value(name) {
        return Some(vec![(value, diagnosis.written_value(name)?)]);
    }
    let operands = diagnosis.names.operands(name)?.into_iter();
    operands.map(|operand| Some((operand, diagnosis.written_operand(operand)?))).collect()
}

/// `targets`, and the parameters whose streams they are made from. Those cannot be copied.
fn with_parameters(diagnosis: &Diagnosis, targets: &[Named]) -> Option<Vec<Named>> {
    let (names, mut all, mut done) = (&diagnosis.names, targets.to_vec(), 0);
    while let Some(target) = all.get(done).cloned() {
        for (value, _) in values_of(diagnosis, &target)? {
            let inner = diagnosis.inner_definitions(value);
            let values = inner.iter().filter_map(|name| names.value(name)).chain([value]);
            for name in values.flat_map(|value| names.free_in(value)) {
                let is_parameter = names.value(&name).is_none();
                if is_parameter && !all.contains(&name) && diagnosis.may_be_stream(&name) {
                    all.push(name);
                }
            }
        }
        done += 1;
    }
    Some(all)
}

impl Remaker<'_> {
    /// Each change to a place where `target` gets its value.
    fn edits(&self, target: &Named) -> Option<Vec<String>> {
        let (inspector, name) = (self.diagnosis.inspector, target.name());
        let is_defined =
            matches!(self.diagnosis.names.bound(target)?.binder, Binder::Definition(_));
        let edit = |value: Written| {
            if !is_defined {
                return replacement(
                    inspector,
                    value.1,
                    &self.procedure("(lambda ()", target, value)?,
                );
            }
            let code = block(&self.procedure(&format!("(define ({name})"), target, value)?);
            let position = inspector.files.sources.position(value.1)?;
            Some(format!("Replace the definition of {} ({position}) with:{code}", named(name)))
        };
        let is_outermost = |&(_, span): &Written| {
            !self.replaced.iter().any(|&outer| outer != span && outer.contains(span))
        };
        values_of(self.diagnosis, target)?.into_iter().filter(is_outermost).map(edit).collect()
    }

    /// The text of a procedure that starts with `head` and returns `value`, which is that of `target`.
    fn procedure(&self, head: &str, target: &Named, (value, span): Written) -> Option<String> {
        let diagnosis = self.diagnosis;
        let mut inner = diagnosis.inner_definitions(value);
        let result = match &inner[..] {
            all if all.contains(target) => target.name().to_string(),
            // `(lambda () (define xs (from 0)) xs)` is better written `(lambda () (from 0))`.
            [only]
                if Named::of(value).as_ref() == Some(only)
                    && !diagnosis.is_defined_from_itself(only) =>
            {
                self.text(diagnosis.written_value(&inner.remove(0))?)?
            }
            _ => self.text(span)?,
        };
        let mut parts: Vec<_> =
            inner.iter().map(|name| self.definition(name)).collect::<Option<_>>()?;
        if parts.is_empty() && !result.contains('\n') {
            return Some(format!("{head} {result})"));
        }
        parts.push(result);
        Some(format!("{head}\n  {})", nested(&parts.join("\n"))))
    }

    fn definition(&self, name: &Named) -> Option<String> {
        Some(match self.text(self.diagnosis.written_value(name)?)? {
            text if text.starts_with("(define") => text,
            text if text.contains('\n') => format!("(define {}\n  {})", name.name(), nested(&text)),
            text => format!("(define {} {text})", name.name()),
        })
    }

    /// The text at `span`, as it has to be once the parameters are procedures.
    fn text(&self, span: Span) -> Option<String> {
        let inner =
            self.operands.iter().filter(|&&operand| operand != span && span.contains(operand));
        let wrapped =
            inner.map(|&operand| Some((operand, format!("(lambda () {})", self.text(operand)?))));
        let mut changes: Vec<_> = wrapped.collect::<Option<_>>()?;
        let is_outside = |call: &&(Span, String)| !changes.iter().any(|it| it.0.contains(call.0));
        changes.extend(Vec::from_iter(self.calls.iter().filter(is_outside).cloned()));
        rewrite::text(self.diagnosis.inspector, span, &changes)
    }
}
