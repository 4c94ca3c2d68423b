//! What the program itself calls things. The library's helpers have names that it never sees.

use reduce_runtime::{Site, Value};

use crate::core::{Expression, Form, Global, Lambda, Name, Namespace};
use crate::inspector::Inspector;
use crate::source::Span;
use crate::tools::words;

/// Only this many globals are searched for names, since a report does so at every step.
const MAX_GLOBALS: usize = 2000;
/// What the library adds to a procedure's name, after a `%`, for a helper that carries on its work.
const VARIANTS: [&str; 5] = ["", "-two", "-tail", "-anew", "-slowly"];

/// The program's globals that have values.
pub fn globals(inspector: Inspector<'_>) -> Vec<(&Name, Value)> {
    let heap = inspector.heap();
    let entries = inspector.program.globals.defined().take(MAX_GLOBALS);
    let globals = entries.map(|entry| (&entry.global.name, heap.root(entry.root)));
    globals.filter(|&(_, value)| value != Value::UNBOUND).collect()
}

/// Whether `name` still means the built-in, so that a view may write it.
pub fn is_built_in(inspector: Inspector, name: &str) -> bool {
    inspector.globals.get(&Global::of_program(name)).is_none_or(|entry| !entry.is_defined)
}

/// Whether the text of `lambda` is the program's to show. That of a built-in is not.
pub fn is_programs(lambda: &Lambda) -> bool {
    !lambda.built_in && (lambda.span.is_visible() || lambda.name.is_none())
}

/// `name`, or for a helper of the library's the procedure whose work it does: `map` for `%map-two`.
pub fn public_name<'n>(inspector: Inspector, name: &'n str) -> Option<&'n str> {
    let Some(helper) = name.strip_prefix('%').filter(|_| inspector.files.has_built_in(name)) else {
        return Some(name);
    };
    let helper = helper.rsplit(':').next()?;
    let mut stems = VARIANTS.iter().filter_map(|variant| helper.strip_suffix(variant));
    stems.find(|stem| inspector.files.has_visible_built_in(stem) || name.contains(':'))
}

/// The procedure that `site` is part of.
pub fn public_owner(inspector: Inspector<'_>, site: Site) -> Option<&str> {
    words::owner(inspector, site).and_then(|name| public_name(inspector, name))
}

/// The name of `operator`, if it is a helper of the library's.
pub fn hidden_name(operator: &Expression) -> Option<&str> {
    let Form::Global(global) = &operator.form else { return None };
    let is_hidden = global.namespace == Namespace::BuiltIn && global.name.starts_with('%');
    is_hidden.then_some(&global.name)
}

/// Whether this top-level form makes a type, as `struct` does, by steps that the program never wrote.
pub fn defines_type(inspector: Inspector, form: Span) -> bool {
    !form.is_visible() || keyword(inspector, form) == Some("define-record-type")
}

/// The word after the bracket with which an expression was written.
pub fn keyword(inspector: Inspector<'_>, expression: Span) -> Option<&str> {
    let inside = inspector.program.files.sources.text(expression)?.strip_prefix(['(', '['])?;
    inside.trim_start().split(|each: char| each.is_whitespace() || "()[]".contains(each)).next()
}

/// Whether the program wrote this procedure itself. Macros such as `guard` make procedures that it
/// did not.
pub fn is_written(inspector: Inspector, procedure: Site) -> bool {
    let source = words::excerpt(inspector, inspector.sites[procedure.index()].span, words::QUOTED);
    let keyword = source.as_deref().and_then(|source| source.split_whitespace().next());
    inspector.context().procedure_names.contains_key(&procedure)
        || keyword.is_none_or(|keyword| keyword.contains("lambda") || keyword.contains('λ'))
}
