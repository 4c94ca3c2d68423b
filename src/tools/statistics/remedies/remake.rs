//! Turning a named stream into a procedure, so that each reader walks a stream of its own.
//!
//! Adding parentheses to the name is enough only for the simplest stream. If `fibs` is defined from
//! itself, `(define (fibs) (cons 0 (map next (fibs))))` makes a new stream for every cell, and takes
//! quadratic time. If `evens` is made from a named stream, the procedure `(evens)` would hold that one.
//! So those definitions are copied inside the procedure, where each call makes them once.

use super::rewrite::{self, block, nested, replacement};
use crate::core::{Expression, Form};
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
}

/// The sentences that make procedures of `targets`, and of the parameters that they are made from.
pub fn remedy(diagnosis: &Diagnosis, targets: &[Named]) -> Option<String> {
    let (names, all) = (&diagnosis.names, with_parameters(diagnosis, targets)?);
    let parameters = all.iter().filter(|name| names.value(name).is_none());
    let calls = parameters.flat_map(|name| {
        names.uses(name).iter().map(|each| (each.span, format!("({})", name.name())))
    });
    let remaker = Remaker { diagnosis, calls: calls.collect() };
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
fn values_of<'a>(diagnosis: &'a Diagnosis, name: &Named) -> Option<Vec<&'a Expression>> {
    diagnosis.names.value(name).map(|value| vec![value]).or_else(|| diagnosis.names.operands(name))
}

/// `targets`, and the parameters whose streams they are made from. Those cannot be copied.
fn with_parameters(diagnosis: &Diagnosis, targets: &[Named]) -> Option<Vec<Named>> {
    let (names, mut all, mut done) = (&diagnosis.names, targets.to_vec(), 0);
    while let Some(target) = all.get(done).cloned() {
        for value in values_of(diagnosis, &target)? {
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
        let inspector = self.diagnosis.inspector;
        if let Binder::Definition(value) = &self.diagnosis.names.bound(target)?.binder {
            let procedure =
                self.procedure(&format!("(define ({})", target.name()), Some(target), value)?;
            let (name, position) =
                (named(target.name()), inspector.files.sources.position(value.span)?);
            return Some(vec![format!(
                "Replace the definition of {name} ({position}) with:{}",
                block(&procedure)
            )]);
        }
        let wrapped = |value: &Expression| {
            replacement(inspector, value.span, &self.procedure("(lambda ()", Some(target), value)?)
        };
        values_of(self.diagnosis, target)?.into_iter().map(wrapped).collect()
    }

    /// The text of a procedure that starts with `head` and returns `value`, which is that of `target`.
    fn procedure(&self, head: &str, target: Option<&Named>, value: &Expression) -> Option<String> {
        let diagnosis = self.diagnosis;
        let inner = diagnosis.inner_definitions(value);
        // `(lambda () (define xs (from 0)) xs)` is better written `(lambda () (from 0))`.
        if let [only] = &inner[..]
            && Named::of(value).as_ref() == Some(only)
            && let Some(value) = diagnosis.names.value(only)
            && diagnosis.inner_definitions(value).is_empty()
        {
            return self.procedure(head, None, value);
        }
        let result = match target.filter(|target| inner.contains(target)) {
            Some(target) => target.name().to_string(),
            None => self.text(value)?,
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
        let value = self.diagnosis.names.value(name)?;
        let whole = self.diagnosis.inspector.files.sources.text(value.span)?;
        let is_whole = matches!(value.form, Form::Lambda(_)) && whole.starts_with("(define");
        Some(match self.text(value)? {
            text if is_whole => text,
            text if text.contains('\n') => format!("(define {}\n  {})", name.name(), nested(&text)),
            text => format!("(define {} {text})", name.name()),
        })
    }

    fn text(&self, value: &Expression) -> Option<String> {
        rewrite::text(self.diagnosis.inspector, value.span, &self.calls)
    }
}
