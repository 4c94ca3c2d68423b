//! The standard library, in Scheme. The build script indexes the files in this folder by the names
//! that they define, and a form is read when its name is first used.
//!
//! An undeclared parameter here is lazy when pairs are and strict otherwise, and each non-final
//! expression of a body is forced. A name that starts with `%` is hidden from programs.

mod effects;

pub use effects::{DerivedEffects, distance};

/// Sorted by name.
static INDEX: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/library_index.rs"));

/// The text of the form that defines `name`.
pub fn form(name: &str) -> Option<&'static str> {
    INDEX.binary_search_by_key(&name, |&(name, _)| name).ok().map(|position| INDEX[position].1)
}

/// Every built-in name that a program can see, except the expander's own keywords.
pub fn names() -> impl Iterator<Item = &'static str> {
    let primitives = reduce_runtime::primitives::all().map(|primitive| primitive.name);
    let names = INDEX.iter().map(|&(name, _)| name).chain(primitives).chain(["cons"]);
    names.map(|name| name.trim_start_matches("%keyword:")).filter(|name| !name.starts_with('%'))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    const MANUAL: &str = include_str!("../../docs/library.md");

    /// The names in the first column of the tables headed `names`, where `(f x)` stands for `f`.
    fn listed(text: &str) -> BTreeSet<&str> {
        let tables = text.split("\n\n").filter(|block| block.starts_with("| names |"));
        let cells = tables.flat_map(str::lines).filter_map(|row| row.split('|').nth(1));
        let spans = cells.flat_map(|cell| cell.split('`').skip(1).step_by(2));
        spans.filter_map(|span| span.trim_start_matches('(').split(' ').next()).collect()
    }

    fn assert_same(listed: BTreeSet<&str>, defined: BTreeSet<&str>) {
        let unlisted: Vec<_> = defined.difference(&listed).collect();
        let undefined: Vec<_> = listed.difference(&defined).collect();
        assert!(unlisted.is_empty(), "missing from docs/library.md: {unlisted:?}");
        assert!(undefined.is_empty(), "listed in docs/library.md but not defined: {undefined:?}");
    }

    #[test]
    fn the_manual_lists_exactly_the_visible_names() {
        let (default, srfi_41) = MANUAL.split_once("## SRFI 41").expect("SRFI 41 has a section");
        assert_same(listed(default), super::names().collect());
        let variants = super::INDEX.iter().filter_map(|(name, _)| name.strip_prefix("%srfi-41:"));
        assert_same(listed(srfi_41), variants.collect());
    }
}
