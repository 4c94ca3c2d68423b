//! The standard library, in Scheme. The build script indexes the files in this folder by the names
//! that they define, and a form is read when its name is first used.
//!
//! An undeclared parameter here is lazy when pairs are and strict otherwise, and each non-final
//! expression of a body is forced. A name that starts with `%` is hidden from programs.

mod accumulate;
mod declarations;
mod effects;
pub mod manual;

pub use accumulate::builders_to_loops;
pub use declarations::{Declared, declaration_of, model};
pub use effects::{DerivedEffects, distance, takes_input};

/// Sorted by name.
static INDEX: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/library_index.rs"));

/// The text of the form that defines `name`.
pub fn form(name: &str) -> Option<&'static str> {
    INDEX.binary_search_by_key(&name, |&(name, _)| name).ok().map(|position| INDEX[position].1)
}

pub fn is_macro(name: &str) -> bool {
    form(name).is_some_and(|text| text.starts_with("(define-syntax"))
}

/// As `form`, for a name that is a variable and not a macro.
pub fn definition(name: &str) -> Option<&'static str> {
    form(name).filter(|_| !is_macro(name))
}

/// The definitions, such as `%racket:remove`, that `name` means in some files.
pub fn variants(name: &str) -> impl Iterator<Item = &'static str> {
    let is_variant = move |each: &&str| each.split_once(':').is_some_and(|(_, bare)| bare == name);
    INDEX.iter().map(|&(each, _)| each).filter(is_variant)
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

    use super::manual::{entries, listed_name};

    fn listed(is_srfi_41: bool) -> BTreeSet<&'static str> {
        let wanted = entries().filter(|entry| (entry.section == "SRFI 41") == is_srfi_41);
        wanted.flat_map(|entry| entry.listed).map(listed_name).collect()
    }

    fn assert_same(listed: BTreeSet<&str>, defined: BTreeSet<&str>) {
        let unlisted: Vec<_> = defined.difference(&listed).collect();
        let undefined: Vec<_> = listed.difference(&defined).collect();
        assert!(unlisted.is_empty(), "missing from docs/library.md: {unlisted:?}");
        assert!(undefined.is_empty(), "listed in docs/library.md but not defined: {undefined:?}");
    }

    #[test]
    fn the_manual_lists_exactly_the_visible_names() {
        assert_same(listed(false), super::names().collect());
        let variants = super::INDEX.iter().filter_map(|(name, _)| name.strip_prefix("%srfi-41:"));
        assert_same(listed(true), variants.collect());
    }
}
