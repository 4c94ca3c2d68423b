//! Sizes, source text and allocation sites, in words.

use reduce_runtime::{Kind, Site};

use crate::core::Name;
pub use crate::figures::{UNITS, grouped, size};
use crate::inspector::Inspector;
use crate::source::Span;
pub use crate::source::{QUOTED, clipped, cut};

pub fn excerpt(inspector: Inspector, span: Span, most: usize) -> Option<String> {
    Some(clipped(inspector.files.sources.text(span)?, most))
}

/// As in "`(f x)` (a.scm:1:2)".
pub fn cited(inspector: Inspector, span: Span) -> Option<String> {
    Some(format!(
        "`{}` ({})",
        excerpt(inspector, span, QUOTED)?,
        inspector.files.sources.position(span)?
    ))
}

/// The named procedure that `site` is written in.
pub fn owner(inspector: Inspector<'_>, site: Site) -> Option<&str> {
    inspector.program.sites[site.index()].origin.owner.as_deref()
}

pub fn named(name: &str) -> String {
    format!("`{}`", clipped(name, QUOTED))
}

/// As in "a, b and c".
pub fn listed(items: impl IntoIterator<Item = String>) -> String {
    let mut items = Vec::from_iter(items);
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) }
}

/// The name through which the program reaches the library's `name`, such as `map` for `%map-two`,
/// and each place where the program uses it.
pub fn built_in(inspector: Inspector, name: &str) -> Option<(Name, Vec<Span>)> {
    let callers = inspector.callers_of_built_in(name);
    let shown =
        callers.iter().map(|(caller, _)| caller.clone()).find(|caller| !caller.starts_with('%'));
    let keyword = || {
        Some(
            inspector
                .files
                .sources
                .text(callers.first()?.1)?
                .trim_start_matches('(')
                .split_whitespace()
                .next()?
                .into(),
        )
    };
    let shown = shown
        .or_else(keyword)
        .or((!name.is_empty() && !name.starts_with('%')).then(|| name.into()))?;
    Some((shown, callers.into_iter().map(|(_, span)| span).collect()))
}

/// As in "a.scm:1:2", or "a.scm:1:2 or 3 other places".
pub fn positions(inspector: Inspector, spans: &[Span]) -> Option<String> {
    let first = inspector.files.sources.position(*spans.first()?)?;
    Some(match spans {
        [_] => first,
        [_, other] => format!("{first} or {}", inspector.files.sources.position(*other)?),
        _ => format!("{first} or {} other places", spans.len() - 1),
    })
}

pub fn pending(inspector: Inspector, site: Site) -> String {
    allocation(inspector, site, Kind::Thunk)
}

pub fn is_pending(kind: Kind) -> bool {
    kind <= Kind::Blackhole
}

pub fn plural(kind: Kind) -> &'static str {
    match kind {
        Kind::Pair => "pairs",
        Kind::Closure => "procedures",
        Kind::Vector => "vectors",
        Kind::Record => "records",
        Kind::Box => "assigned variables",
        Kind::Promise => "promises",
        Kind::Ratio | Kind::Float | Kind::Bignum => "numbers",
        Kind::Port => "ports",
        Kind::Table => "hash tables",
        Kind::Segment => "continuations",
        Kind::String => "strings",
        Kind::Bytevector => "bytevectors",
        _ => "thunks",
    }
}

/// What the nodes of one kind from one site are, as in "pairs from `from` (a.scm:1:18)".
pub fn allocation(inspector: Inspector, site: Site, kind: Kind) -> String {
    let (span, nodes) = (inspector.sites[site.index()].span, plural(kind));
    match (
        cited(inspector, span).zip(inspector.files.sources.position(span)),
        owner(inspector, site),
    ) {
        (Some((cited, _)), _) if is_pending(kind) => format!("pending {cited}"),
        (Some((_, position)), Some(owner)) => {
            format!("{nodes} from `{}` ({position})", clipped(owner, QUOTED))
        }
        (Some((cited, _)), None) => format!("{nodes} from {cited}"),
        (None, owner) => match owner.and_then(|owner| built_in(inspector, owner)) {
            Some((name, spans)) => {
                let places = positions(inspector, &spans).map(|text| format!(" ({text})"));
                format!("{nodes} from the built-in {}{}", named(&name), places.unwrap_or_default())
            }
            None => format!("{nodes} from built-in code or quoted data"),
        },
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clipping_makes_one_harmless_line() {
        assert_eq!(clipped("(a\n   b)", 5), "(a b)");
        assert_eq!(clipped("(λ \x1b[2J more)", 6), "(λ \u{fffd}[…");
    }
}
